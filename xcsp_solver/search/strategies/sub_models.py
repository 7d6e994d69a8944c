"""Large neighbourhood search that solves each neighbourhood as a problem of its own, as CP-SAT does.

Presolve shrinks it, and it gets its own relaxation and cuts. That costs far more than a run of `lns`, and
lets the neighbourhoods be far larger. The first fixes what the relaxation makes integral: that is RENS
(Berthold, Mathematical Programming Computation 6, 2014), which needs no solution to start from.
"""

from __future__ import annotations

import gc
from array import array
from collections.abc import Callable, Generator, Iterator
from typing import TYPE_CHECKING, NamedTuple

from xcsp_solver.model.atoms import Var, at_most, equal, number_of
from xcsp_solver.posting.network import Network
from xcsp_solver.posting.poster import TooLargeError
from xcsp_solver.search.searcher import Searcher
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.neighbourhoods import neighbourhoods
from xcsp_solver.search.strategies.repertoire import Repertoire
from xcsp_solver.search.strategies.strategy import Strategy
from xcsp_solver.solving.memory import collector_paused

if TYPE_CHECKING:
    from xcsp_solver.search.worker import Worker

WORK_PER_VARIABLE = 100  # of the whole model, for finding what is left of it
WORK_PER_TERM = 2000  # of what is left, for presolving and posting it
FINISHING_FAILURES = 100


class Attempt(NamedTuple):
    is_exhausted: bool
    has_gained: bool
    work: int


class SubModelSearch(Strategy):
    name = "sub-models"

    def __init__(self, state: State, new_worker: Callable[[Network, Setup], Worker]) -> None:
        super().__init__(state)
        self.new_worker, self.parameters = new_worker, state.parameters.sub_models
        self.repertoire = Repertoire(state)
        self.runs = self._runs()
        self.is_busy = self.has_rounded = self.has_given_up = False
        self.n_idle = 0  # sub-models since one gave a better solution

    def share(self) -> float:
        state, parameters = self.state, self.parameters
        has_task = self.is_busy or state.incumbent.solution is not None or self._can_round()
        if self.has_given_up or not (has_task and state.setup.is_final and state.twin.is_affordable()):
            return 0.0
        return max(parameters.share / (1 + self.n_idle / parameters.patience), parameters.least_share)

    def step(self) -> None:
        next(self.runs)

    def _can_round(self) -> bool:
        return self.state.relaxed is not None and not self.has_rounded

    def _runs(self) -> Iterator[None]:
        from xcsp_solver.search.sub_model import Remainders

        state, searcher = self.state, self.state.twin.searcher()
        self.remainders = Remainders(state.model)
        self.brancher = searcher.brancher("wdeg")
        self.repertoire.replace(neighbourhoods(searcher))
        while True:
            self.has_given_up = not (self.repertoire.choices and state.twin.has_room())
            yield
            self.is_busy = True
            yield from self._round(searcher) if self._can_round() else self._explore(searcher)
            self.is_busy = False
            gc.collect(1)  # a search's parts refer to each other

    def _round(self, searcher: Searcher) -> Iterator[None]:
        assert self.state.relaxed is not None
        self.has_rounded = True
        values, independent = self.state.relaxed.integral_values(), searcher.network.independent
        searcher.tree.prepare(self.brancher, False)
        searcher.floor.fix([equal(x, values[x]) for x in independent if x in values])
        yield from self._solve(searcher)

    def _explore(self, searcher: Searcher) -> Iterator[None]:
        state, incumbent, choice = self.state, self.state.incumbent, self.repertoire.pick(searcher)
        assert incumbent.solution is not None and state.cost is not None
        neighbourhood, solution = choice.neighbourhood, incumbent.solution
        searcher.tree.prepare(self.brancher, False)
        searcher.floor.fix([at_most(state.cost, incumbent.cost - 1)])
        neighbourhood.keep_others(neighbourhood.freed(neighbourhood.count(choice.share), solution), solution)
        attempt = yield from self._solve(searcher)
        choice.resize(grow=attempt.is_exhausted)
        self.repertoire.record(choice, attempt.has_gained, attempt.work)

    def _solve(self, searcher: Searcher) -> Generator[None, None, Attempt]:
        """What is left above the floor."""
        from xcsp_solver.search.sub_model import SubModel

        state, parameters = self.state, self.parameters
        self.n_idle += 1
        with collector_paused():
            remainder, kept = self.remainders.left_in(searcher.store), searcher.solution()
            searcher.tree.restart()
            overhead = WORK_PER_VARIABLE * len(state.model.domains) + WORK_PER_TERM * remainder.model.size()
            state.store.spend(overhead)
            try:
                sub_model = SubModel(remainder, state.setup._replace(seed=state.random.getrandbits(63)))
            except TooLargeError:
                return Attempt(is_exhausted=False, has_gained=False, work=overhead)
        most_work, spent = parameters.least_work + parameters.work_per_overhead * overhead, 0
        for values in sub_model.solutions(self.new_worker, state.incumbent, most_work):
            state.store.spend(sub_model.work() - spent)
            spent = sub_model.work()
            if values is None:
                yield
            elif self._complete(searcher, kept, values):
                self.n_idle = 0
        state.store.spend(sub_model.work() - spent)
        return Attempt(sub_model.is_exhausted, self.n_idle == 0, overhead + sub_model.work())

    def _complete(self, searcher: Searcher, kept: array[int], values: dict[Var, int]) -> bool:
        """The whole model takes the sub-model's values, and elsewhere those that were kept."""
        for x, value in values.items():
            kept[number_of(x)] = value
        searcher.choose_values("objective")
        searcher.tree.prepare(self.brancher, False)
        searcher.floor.fix_as_in(kept, list(self.state.model.domains.variables()), set(), 0)
        return self.state.finish_run(searcher.run(FINISHING_FAILURES), searcher)
