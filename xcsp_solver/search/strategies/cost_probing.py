"""Assumes a cost a little above the lower bound: further after a success, nearer after a miss."""

from xcsp_solver.model.atoms import at_most
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.strategies.bounds import BoundSearch


class CostProbing(BoundSearch):
    name = "cost-probing"
    reach = 0

    def step(self) -> None:
        low, high = self.state.store.bounds(self.cost)
        self.reach = min(self.reach, (high - low) // 2)
        outcome = self.solve_under([at_most(self.cost, low + self.reach)], self.parameters.turn)
        self.state.finish_run(outcome)
        self.reach = self.reach // 2 if outcome is Outcome.LIMIT else 2 * self.reach + 1
        self.note_turn(outcome)
