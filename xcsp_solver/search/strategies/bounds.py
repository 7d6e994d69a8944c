"""What the searches for a lower bound share: they learn clauses under assumptions."""

from xcsp_solver.model.atoms import Atom
from xcsp_solver.search.branching.brancher import Brancher
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy

LEAST_SHARE, FRESH_SHARE = 0.04, 0.3
PATIENCE = 4  # idle turns, which halve the fresh share


class BoundSearch(Strategy):
    """Its share of the work fades while the bound stands still."""

    def __init__(self, state: State, brancher: Brancher) -> None:
        super().__init__(state)
        assert state.cost is not None
        self.cost = state.cost
        self.brancher = brancher
        self.parameters = state.parameters.bounds
        self.n_idle_turns = 0

    def share(self) -> float:
        return LEAST_SHARE + FRESH_SHARE / (1 + self.n_idle_turns / PATIENCE)

    def solve_under(self, assumptions: list[Atom], most_failures: int) -> Outcome:
        main = self.state.main
        main.choose_values("objective", guided=False, phases=True)
        main.tree.prepare(self.brancher, True, assumptions)
        return main.run(most_failures, restarts_by_glue=True)

    def note_turn(self, outcome: Outcome) -> None:
        self.n_idle_turns = self.n_idle_turns + 1 if outcome is Outcome.LIMIT else self.n_idle_turns // 2
