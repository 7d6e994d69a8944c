"""Looks for a first solution without the symmetry breaking, which serves proofs and can hide solutions."""

from collections.abc import Iterator
from itertools import cycle

from xcsp_solver.model.atoms import FALSE
from xcsp_solver.search.branching.brancher import Brancher
from xcsp_solver.search.branching.literal_activity import LiteralActivity
from xcsp_solver.search.cutoffs import cutoffs
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy

ORDERS = ("wdeg", "frba", "cacd", "pick")
VALUE_ORDERS = ("objective", "max", "random")


class UnbrokenSearch(Strategy):
    name = "unbroken"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.turns: Iterator[tuple[Brancher, bool]] | None = None  # a brancher, and whether it learns
        self.value_orders = cycle(VALUE_ORDERS)
        self.limits = cutoffs("luby", 2 * state.parameters.restarts.luby_scale)

    def share(self) -> float:
        return 0.7 if self.state.incumbent.solution is None and self.state.twin.is_affordable() else 0.0

    def step(self) -> None:
        state, searcher = self.state, self.state.twin.searcher()
        if self.turns is None:
            turns = [(searcher.brancher(order, searcher.network.independent), False) for order in ORDERS]
            if state.setup.search != "restarts":
                turns += [
                    (
                        LiteralActivity(
                            searcher.brancher("activity"), state.parameters.learning.activity_decay
                        ),
                        True,
                    )
                ] * 3
            self.turns = cycle(turns)
        brancher, learning = next(self.turns)
        searcher.choose_values(
            "objective" if learning else next(self.value_orders), state.random.random() < 0.3, phases=learning
        )
        searcher.tree.prepare(brancher, learning)
        state.finish_run(searcher.run(next(self.limits), restarts_by_glue=learning), searcher)
        if searcher.engine.infeasible:
            state.engine.add_fact(FALSE)
