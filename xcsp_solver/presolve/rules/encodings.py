"""Recognises an integer that is written in 0/1 variables, and ties each of them to its values.

One-hot: y = c + Σ v·b, with at most one b on. Unary: y = c + Σ b, with each b implying the one before it.
The equation sees only bounds; the ties pass every value, and let one move of y carry all the flags.
"""

from xcsp_solver.model.atoms import Atom, Flag, Var, at_least, equal, flag_atom, negated
from xcsp_solver.model.constraints import AtMostOne, Clause, Linear
from xcsp_solver.model.model import Terms
from xcsp_solver.model.ranges import ranges_of
from xcsp_solver.presolve.workspace import Workspace


def apply(workspace: Workspace) -> None:
    domains = workspace.domains
    for place, row in workspace.of_kind(Linear):
        wide = (
            [x for x in row.xs if domains.bounds(x) != (0, 1)]
            if row.is_equation() and len(row.xs) > 2
            else []
        )
        if len(wide) != 1 or abs(row.terms()[wide[0]]) != 1:
            continue
        y, terms = wide[0], row.terms()
        sign = terms.pop(y)
        values = {x: -sign * a for x, a in terms.items()}
        others = workspace.places_of(next(iter(values)))
        if not workspace.spend(len(values) + len(others)):
            return
        if not _tie_one_hot(workspace, place, y, values, sign * row.constant, others):
            _tie_unary(workspace, place, y, values, sign * row.constant)


def _tie_one_hot(
    workspace: Workspace, place: int, y: Var, values: Terms, base: int, others: list[int]
) -> bool:
    if len(set(values.values())) < len(values):
        return False
    for other in others:
        group = workspace.constraints[other]
        if type(group) is AtMostOne and values.keys() <= set(group.flags):
            covers = group.exactly and len(group.flags) == len(values)
            workspace.remove(place, *[other] * (len(group.flags) == len(values)))
            workspace.origin = workspace.origin_of([place, other])
            workspace.domains.restrict(
                y, ranges_of([base + value for value in (*values.values(), *([] if covers else [0]))])
            )
            _tie(workspace, y, {x: equal(y, base + value) for x, value in values.items()})
            return True
    return False


def _tie_unary(workspace: Workspace, place: int, y: Var, values: Terms, base: int) -> None:
    if set(values.values()) != {1}:
        return
    following: dict[Var, tuple[Var, int]] = {}  # the flag that implies this one, and the clause's place
    for x in values:
        places = workspace.places_of(x)
        workspace.spend(len(places))
        for other in places:
            clause = workspace.constraints[other]
            if type(clause) is Clause and len(clause.atoms) == 2 and flag_atom(x) in clause.atoms:
                atom = clause.atoms[clause.atoms[0] == flag_atom(x)]
                if negated(atom[0]) in values and atom == flag_atom(atom[0]):
                    following[x] = negated(atom[0]), other
    order = list(values.keys() - {later for later, _ in following.values()})
    if len(order) != 1 or len(following) != len(values) - 1:
        return
    while order[-1] in following and len(order) <= len(values):
        order.append(following[order[-1]][0])
    if len(set(order)) == len(order) == len(values):
        workspace.remove(place, *(other for _, other in following.values()))
        workspace.domains.confine(y, base, base + len(order))
        _tie(workspace, y, {x: at_least(y, value) for value, x in enumerate(order, base + 1)})


def _tie(workspace: Workspace, y: Var, atoms: dict[Flag, Atom]) -> None:
    workspace.model.computed.discard(y)
    for flag, atom in atoms.items():
        workspace.model.computed.add(flag)
        workspace.disjunction([atom], flag)
