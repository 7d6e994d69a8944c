"""A known solution, by which a wrong learnt clause shows at once."""

from collections.abc import Sequence

from xcsp_solver.engine.store import Store
from xcsp_solver.errors import InternalError
from xcsp_solver.model.atoms import Atom, Var, holds_in, number_of, value_in


class Witness:
    def __init__(self, store: Store, solution: Sequence[int], cost: Var | None) -> None:
        self.store, self.solution, self.cost = store, solution, cost

    def check(self, clause: Sequence[Atom]) -> None:
        """A clause may exclude it only once its cost is no longer allowed."""
        solution = self.solution
        if any(number_of(atom[0]) >= len(solution) or holds_in(solution, atom) for atom in clause):
            return
        if self.cost is None or value_in(solution, self.cost) <= self.store.root_bounds(self.cost)[1]:
            raise InternalError(f"a learnt clause excludes the solution: {clause}")
