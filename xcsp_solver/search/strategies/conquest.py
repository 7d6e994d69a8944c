"""Searches the parts that a coordinator has lent, with and without learning. A refuted cube is a nogood."""

from xcsp_solver.model.atoms import negation
from xcsp_solver.search.branching.literal_activity import LiteralActivity
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.parts import Part
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy


class Conquest(Strategy):
    name = "splitting"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        main = state.main
        self.parts: list[Part] = []
        self.by_weight = main.brancher(state.setup.var_order or "wdeg")
        self.by_literal = LiteralActivity(main.brancher("activity"), state.parameters.learning.activity_decay)
        self.run_length = state.parameters.parallel.part_run
        self.learning_work = self.refuting_work = 0

    def is_due(self) -> bool:
        return bool(self.state.store.work >= self.state.parameters.parallel.work_before_splitting)

    def share(self) -> float:
        return self.state.hope_of_proof if self.parts else 0.0

    def step(self) -> None:
        state, part, start = self.state, self.parts.pop(), self.state.store.work
        odds = state.parameters.learning.fair_glue / max(state.main.tree.learner.mean_glue, 1.0)
        learns = state.setup.search != "restarts" and self.learning_work < odds * self.refuting_work
        left = self._learn(part) if learns and part.cube else self._refute(part)
        work = state.store.work - start + 1
        if learns:
            self.learning_work += work
        else:
            self.refuting_work += work
        if left is not None:
            self.parts.append(left._replace(work=part.work + work))
            return
        state.engine.add_nogood(part.cube)
        if (outbox := state.main.tree.learner.outbox) is not None:
            outbox.append(list(map(negation, part.cube)))

    def _learn(self, part: Part) -> Part | None:
        main = self.state.main
        main.choose_values("objective", phases=True)
        main.tree.prepare(self.by_literal, True, part.cube)
        outcome = main.run(self.run_length, restarts_by_glue=True)
        self.state.finish_run(outcome)
        return None if outcome is Outcome.EXHAUSTED else part

    def _refute(self, part: Part) -> Part | None:
        main = self.state.main
        main.choose_values("objective")
        outcome = (
            main.run(self.run_length, keeps_branch=True)
            if part.enter(main, self.by_weight)
            else Outcome.EXHAUSTED
        )
        branch = tuple(main.tree.branch.decisions())
        self.state.finish_run(outcome)
        return None if outcome is Outcome.EXHAUSTED else part._replace(branch=branch)
