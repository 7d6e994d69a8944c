"""Runs on the whole problem. While solutions come easily, each aims further below the incumbent."""

from xcsp_solver.model.atoms import TRUE, Atom, at_most
from xcsp_solver.search.branching.brancher import Brancher
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.state import State

AMBITIOUS_RUN = 5  # times the failures of an easy one


class Descent:
    def __init__(self, state: State) -> None:
        self.state = state
        self.step = 1  # how far below the incumbent's cost the next run aims

    def run(
        self, brancher: Brancher, learning: bool, most_failures: int, restarts_by_glue: bool = False
    ) -> tuple[Outcome, float]:
        """Also gives the logarithm of the share of the problem that it refuted."""
        state, main, parameters = self.state, self.state.main, self.state.parameters.search
        n_failures = main.tree.n_failures
        aims = self._aims()
        # A refutation under an assumption is no root fact, so only a nogood would keep it.
        forgets = parameters.forgets_refutations and state.setup.nogoods == "none" and not learning
        main.tree.prepare(brancher, learning, [TRUE] if forgets else aims)
        outcome = main.run(
            min(most_failures, AMBITIOUS_RUN * parameters.easy_run) if aims else most_failures,
            restarts_by_glue,
        )
        refuted: float = main.tree.branch.log_refuted_share()
        state.finish_run(outcome, record=not learning)
        if outcome is not Outcome.SOLUTION:
            self.step = max(self.step // 4, 1)
        elif main.tree.n_failures - n_failures <= parameters.easy_run and not parameters.plain:
            self.step *= 2
        return outcome, refuted

    def _aims(self) -> list[Atom]:
        state, incumbent, bound = self.state, self.state.incumbent, self.state.lower_bound()
        if (
            state.cost is None
            or bound is None
            or incumbent.solution is None
            or state.setup.restarts == "none"
        ):
            return []
        self.step = max(min(self.step, (incumbent.cost - bound) // 2), 1)
        return [at_most(state.cost, incumbent.cost - self.step)] if self.step > 1 else []
