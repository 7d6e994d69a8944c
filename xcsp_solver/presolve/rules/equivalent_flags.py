"""Two-valued variables that imply each other, through any chain of clauses, get an equation."""

from xcsp_solver.model.atoms import AT_LEAST, Atom, Var, is_negated, negated, sign_of, variable_of
from xcsp_solver.model.constraints import Clause, Or, Parity
from xcsp_solver.model.domains import InfeasibleError
from xcsp_solver.presolve.graphs import strong_components
from xcsp_solver.presolve.workspace import Workspace


def apply(workspace: Workspace) -> None:
    domains = workspace.domains
    successors: dict[Var, list[Var]] = {}  # a view stands for being at its higher value
    places: dict[Var, list[int]] = {}

    def note(place: int, first: Var, second: Var) -> None:
        for premise, conclusion in ((negated(first), second), (negated(second), first)):
            successors.setdefault(premise, []).append(conclusion)
            places.setdefault(premise, []).append(place)

    def is_bound(atom: Atom) -> bool:
        return atom[1] == AT_LEAST and domains.size(atom[0]) == 2 and domains.truth_of(atom) is None

    for place, (atoms,) in workspace.of_kind(Clause):
        if len(atoms) == 2 and is_bound(atoms[0]) and is_bound(atoms[1]):
            note(place, atoms[0][0], atoms[1][0])
    for place, (atoms, flag) in workspace.of_kind(Or):
        for view, _, _ in filter(is_bound, atoms if domains.size(flag) == 2 else ()):
            note(place, negated(view), flag)
            if len(atoms) == 1:
                note(place, view, negated(flag))
    for place, (flags,) in workspace.of_kind(Parity):
        if len(flags) == 2 and not any(map(domains.is_fixed, flags)):
            note(place, *flags)
            note(place, *map(negated, flags))
    for component in strong_components(successors):
        leader = min(component, key=variable_of)
        if negated(leader) in component:
            raise InfeasibleError
        if not is_negated(leader):  # the mirrored component says the same
            workspace.origin = workspace.origin_of(place for view in component for place in places[view])
            for view in component:
                _equate(workspace, leader, view)


def _equate(workspace: Workspace, first: Var, second: Var) -> None:
    (first_low, first_high), (second_low, second_high) = map(workspace.domains.bounds, (first, second))
    a, b = second_high - second_low, first_high - first_low
    if first != second and a and b:
        terms = {variable_of(first): a * sign_of(first), variable_of(second): -b * sign_of(second)}
        workspace.linear((terms, "eq", a * first_low - b * second_low))
