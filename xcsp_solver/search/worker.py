"""One search from start to end, on one core."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from xcsp_solver.errors import OptionError
from xcsp_solver.learning.witness import Witness
from xcsp_solver.model.atoms import Var, equal, number_of, sign_of, unequal
from xcsp_solver.posting.network import Network
from xcsp_solver.search.cutoffs import UNLIMITED
from xcsp_solver.search.incumbent import Found
from xcsp_solver.search.line_up import line_up
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.schedule import Schedule
from xcsp_solver.search.search import Contribution, Search
from xcsp_solver.search.searcher import Searcher
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.state import State

if TYPE_CHECKING:
    from xcsp_solver.search.enumeration import Enumeration

WARM_START_FAILURES = 1000


class Worker(Search):
    def __init__(self, network: Network, setup: Setup, is_part: bool = False) -> None:
        self.state = State(network, setup)
        self.schedule = Schedule(
            self.state, line_up(self.state, None if is_part else partial(Worker, is_part=True))
        )
        self.short_of_memory = False
        self.blocked: dict[tuple[int, ...], array[int]] = {}  # by the declared variables' values
        self._enumeration: Enumeration | None = None

    def solutions(self) -> Iterator[Found | None]:
        """None comes between runs, when the engine is at the root."""
        state, engine, parameters = self.state, self.state.engine, self.state.parameters.search
        while True:
            while state.incumbent.untold:
                found = state.incumbent.untold.popleft()
                if state.cost is not None or self.block(found.solution):
                    yield found
            if not engine.settle():
                return
            if state.setup.enumerates and len(self.blocked) > state.setup.most_blocked():
                yield from self._enumerate()
                return
            if self.short_of_memory:
                self.short_of_memory = False
                state.recorder.forget_beyond(parameters.kept_restarts_when_short)
                state.main.tree.learner.shed()
            yield None
            if engine.settle():
                self.schedule.step()

    def _enumerate(self) -> Iterator[Found]:
        from xcsp_solver.search.enumeration import Enumeration
        from xcsp_solver.search.parts import Part

        self._enumeration = Enumeration(self.state.main)
        for solution in filter(None, self._enumeration.solutions(Part())):
            yield Found(solution, "enumeration")

    def block(self, solution: array[int]) -> bool:
        """At the root, with no objective. False if the solution has come before."""
        declared = self.state.network.declared
        values = tuple([solution[number_of(x)] for x in declared])
        if values in self.blocked:
            return False
        self.blocked[values] = solution
        self.state.engine.add_clause(map(unequal, declared, values))
        return True

    def adopt(self, solution: array[int]) -> None:
        """At the root, with another worker's solution."""
        if self.state.cost is None:
            self.block(solution)
        else:
            self.state.adopt(solution)

    def warm_start(self, values: dict[Var, int]) -> None:
        """Looks for a solution that has as many of these values as possible, and tries them first later."""
        state, searcher = self.state, self.state.twin.unbroken()
        for each in (state.main, searcher):
            each.values.set_guide(values.items())
            each.has_guide = each.follows_warm_start = True
        state.finder = "warm start"
        state.finish_run(_complete(searcher, values, WARM_START_FAILURES)[0], searcher)
        state.finder = ""

    def watch(self, values: dict[Var, int]) -> None:
        """Makes it an error to learn a clause that excludes this solution."""
        state, main = self.state, self.state.main
        outcome, n_refused = _complete(main, values, UNLIMITED)
        if outcome is not Outcome.SOLUTION or n_refused:
            raise OptionError(
                "--known-solution: propagation rejects it, so it is no solution or a filter is wrong"
            )
        solution = main.solution()
        main.tree.restart()
        if state.cost is not None and state.model.objective is not None:
            solution[number_of(state.cost)] = sign_of(state.cost) * state.model.objective.cost_of(solution)
        main.tree.learner.witness = Witness(state.store, solution, state.cost)

    def shed(self) -> None:
        self.short_of_memory = True

    def lower_bound(self) -> int | None:
        return self.state.lower_bound()

    def last_strategy(self) -> str:
        return self.state.finder

    def n_counted(self) -> int:
        return 0 if self._enumeration is None else self._enumeration.n_counted

    def work(self) -> int:
        return int(self.state.store.work)

    def contributions(self) -> dict[str, Contribution]:
        return {account.strategy.name: account.contribution for account in self.schedule.accounts}


def _complete(searcher: Searcher, values: dict[Var, int], most_failures: int) -> tuple[Outcome, int]:
    """Also gives how many of the values were refused."""
    searcher.choose_values("objective")
    searcher.tree.prepare(searcher.brancher("wdeg"), False)
    n_refused = searcher.floor.fix(map(equal, values, values.values()))
    return searcher.run(most_failures), n_refused
