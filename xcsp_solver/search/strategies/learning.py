"""Search with clause learning, in turns of rapid restarts on literals and longer runs on variables."""

from xcsp_solver.search.branching.literal_activity import LiteralActivity
from xcsp_solver.search.cutoffs import cutoffs
from xcsp_solver.search.descent import Descent
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy

# The shares of the runs that follow a solution, and that follow the deepest state while there is none.
GUIDED, TARGETED = 0.8, 0.4
LEAST_SHARE, GREATEST_SHARE = 0.4, 2.5


class LearningSearch(Strategy):
    name = "learning"

    def __init__(self, state: State, descent: Descent) -> None:
        super().__init__(state)
        setup = state.setup
        self.descent, self.parameters = descent, state.parameters.learning
        self.by_variable = state.main.brancher(setup.var_order or "activity")
        self.by_literal = (
            self.by_variable
            if setup.var_order
            else LiteralActivity(self.by_variable, self.parameters.activity_decay)
        )
        self.limits = cutoffs(setup.restarts or "luby", setup.restart_scale or self.parameters.luby_scale)
        self.has_policy = bool(setup.restarts or setup.restart_scale)
        self.focused_work = self.work = 0

    def share(self) -> float:
        """Clauses over few levels are the sign that learning pays."""
        glue: float = max(self.state.main.tree.learner.mean_glue, 1.0)
        return min(max(self.parameters.fair_glue / glue, LEAST_SHARE), GREATEST_SHARE)

    def step(self) -> None:
        state, main = self.state, self.state.main
        is_focused = self.focused_work < self.parameters.focused_share * (self.work + 1)
        brancher = self.by_literal if self.has_policy or is_focused else self.by_variable
        rapid = is_focused and not self.has_policy
        main.choose_values(
            "objective", state.random.random() < (GUIDED if main.has_guide else TARGETED), phases=True
        )
        start = state.store.work
        self.descent.run(
            brancher, True, self.parameters.rapid_turn if rapid else next(self.limits), restarts_by_glue=rapid
        )
        self.work += state.store.work - start
        self.focused_work += state.store.work - start if is_focused else 0
