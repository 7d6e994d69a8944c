"""A clause goes if it holds another, and loses an atom if it holds another but for that atom's negation.

Subsumption and self-subsuming resolution, as in Eén and Biere, SAT 2005.
"""

from collections import defaultdict

from xcsp_solver.model.atoms import Atom, negation
from xcsp_solver.model.constraints import Clause
from xcsp_solver.presolve.workspace import Workspace

MEMBERS_PER_STEP = 16  # set operations are that much cheaper than a step


def apply(workspace: Workspace) -> None:
    clauses = {place: clause.atoms for place, clause in workspace.of_kind(Clause)}
    holders: dict[Atom, set[int]] = defaultdict(set)
    for place, clause in clauses.items():
        for atom in clause:
            holders[atom].add(place)
    nobody: set[int] = set()
    fresh = [place for place in workspace.touched(__name__) if place in clauses]
    for place in sorted(fresh, key=lambda place: len(clauses[place])):
        if workspace.constraints[place] is None:
            continue
        atoms = sorted(clauses[place], key=lambda atom: len(holders[atom]))
        sets = [holders[atom] for atom in atoms]
        if not workspace.spend(len(atoms) + (len(sets[0]) + len(sets[1])) // MEMBERS_PER_STEP):
            return
        # A clause that lacks at most one of the atoms has one of the rarest two.
        opposed = [holders.get(negation(atom), nobody) for atom in atoms[:2]]
        for larger in sorted(sets[0] & sets[1] | sets[0] & opposed[1] | sets[1] & opposed[0]):
            if larger != place and workspace.constraints[larger] is not None:
                _reduce(workspace, place, larger, [atom for atom in atoms if larger not in holders[atom]])


def _reduce(workspace: Workspace, smaller: int, larger: int, lacking: list[Atom]) -> None:
    atoms = workspace.constraints[larger].atoms
    workspace.spend(len(atoms))
    if not lacking:
        workspace.remove(larger)
    elif len(lacking) == 1 and negation(lacking[0]) in atoms:
        workspace.remove(larger)
        workspace.origin = workspace.origin_of([smaller, larger])
        workspace.clause([atom for atom in atoms if atom != negation(lacking[0])])
