"""The two rounds of a solve: a short search of the model as it is, and then one of the presolved model.

The first round lasts about as long as presolve would, so an easy instance never pays for it, and what it
learns at the root goes into the second.
"""

from __future__ import annotations

import gc
from array import array
from collections.abc import Generator, Iterator, Sequence
from math import inf
from typing import NamedTuple

from xcsp_solver.model.model import Model
from xcsp_solver.posting.network import Network
from xcsp_solver.posting.post import post
from xcsp_solver.posting.poster import TooLargeError
from xcsp_solver.search.incumbent import Found
from xcsp_solver.search.search import Contribution, Search, summed_contributions
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.start import Start
from xcsp_solver.search.worker import Worker
from xcsp_solver.solving.hints import Hints
from xcsp_solver.solving.memory import collector_paused
from xcsp_solver.solving.observer import Observer
from xcsp_solver.solving.team import Team

SYMMETRY_SHARE = 0.5  # of the memory that is to spare


class Candidate(NamedTuple):
    """A solution that the checker has not seen yet."""

    model: Model
    solution: Sequence[int]
    objective: int | None
    finder: str


class Rounds:
    def __init__(self, network: Network, setup: Setup, team: Team, hints: Hints, observer: Observer) -> None:
        self.model, self.setup = network.model, setup
        self.team, self.hints, self.observer = team, hints, observer
        self.search: Search = Worker(network, setup._replace(is_final=False, enumerates=not team.is_parallel))
        self.best: Candidate | None = None  # or the last
        self.bound: int | None = None  # on the objective
        self.bound_finder = ""
        self._contributions: dict[str, Contribution] = {}

    def solutions(self) -> Iterator[Candidate | None]:
        """As `Worker.solutions`."""
        if (yield from self._first_round()):
            yield from self._second_round()

    def _first_round(self) -> Generator[Candidate | None, None, bool]:
        """True if it has given way to another search."""
        worker, parameters = self.search, self.setup.parameters.presolve
        assert isinstance(worker, Worker)
        self.hints.start(self.model).give_to(worker)
        end: float = parameters.first_search
        is_sized = False
        for found in worker.solutions():
            yield self._taken(found)
            if found is None and len(worker.blocked) > self.setup.most_blocked():
                return True
            if found is None and worker.work() >= end:
                if not is_sized:
                    end, is_sized = end + parameters.first_search_per_term * self.model.size(), True
                if worker.work() >= end:
                    if self._presolve(worker) or self.team.is_parallel:
                        return True
                    end, worker.state.setup = inf, self.setup
        return False

    def _presolve(self, worker: Worker) -> bool:
        """False if it changes nothing that the search has not."""
        if not self.setup.parameters.presolve.enabled or (
            self.model.objective is None and self.best is not None
        ):
            return False
        from xcsp_solver.presolve.presolve import presolve

        narrowed = self.model.copy()
        narrowed.domains = worker.state.unbounded_domains()
        keeps_all = self.setup.lists or self.hints.start(self.model).watched is not None
        setup, limits = self.setup, self.setup.parameters.presolve
        spare = max(setup.mem_limit - setup.resident_mib(), 0)
        limits.symmetry_mib = int(min(limits.symmetry_mib, SYMMETRY_SHARE * spare))
        with collector_paused():
            model, changes = presolve(narrowed, keeps_all, self.setup.parameters, self.setup.poll)
        self.observer.on_presolve(self.model, model, changes)
        if not changes.keys() - {"entailment", "bounds"} and not model.is_infeasible:
            return False
        self.model = model
        return True

    def _second_round(self) -> Iterator[Candidate | None]:
        first = self.search
        assert isinstance(first, Worker)
        work, self._contributions = first.work(), first.contributions()
        former, listed = first.state.model, list(first.blocked.values())
        del first
        self.search = Search()
        self.setup.counters.close()
        gc.collect()  # a search's parts refer to each other
        with collector_paused():
            try:
                network = post(self.model, self.setup.parameters, self.setup.poll)
            except TooLargeError:
                self.model = former
                network = post(former, self.setup.parameters, self.setup.poll)
        if network.engine.infeasible:
            return
        network.engine.store.spend(work)  # what is due after so much work is due now
        self.search = self.team.search(network, self.setup, self._start(listed))
        for found in self.search.solutions():
            yield self._taken(found)

    def _start(self, listed: list[array[int]]) -> Start:
        start = self.hints.start(self.model)
        if self.best is None:
            return start
        if self.model.objective is None:
            return start._replace(warm_start=None, listed=listed)
        earlier = self.best.model
        values = zip(earlier.variables, earlier.instance_values(self.best.solution), strict=True)
        return start._replace(warm_start=self.model.own_values(values))

    def _taken(self, found: Found | None) -> Candidate | None:
        """None too for a solution that is no better than one of the first round."""
        objective = self.model.objective
        if found is None:
            self._note_bound()
            return None
        value = None if objective is None else objective.value_at(objective.cost_of(found.solution))
        former = self.best and self.best.objective
        if objective and value is not None and former is not None and objective.sign * (value - former) >= 0:
            return None
        self.best = Candidate(self.model, found.solution, value, found.finder)
        return self.best

    def _note_bound(self) -> None:
        objective, cost = self.model.objective, self.search.lower_bound()
        if objective is not None and cost is not None:
            bound = objective.value_at(cost)
            if self.bound is None or objective.sign * bound > objective.sign * self.bound:
                self.bound, self.bound_finder = bound, self.search.last_strategy()

    def has_no_better(self) -> bool:
        """Than the last solution that it has given."""
        search = self.search
        return (
            isinstance(search, Worker)
            and search.state.engine.infeasible
            and not search.state.incumbent.untold
        )

    def work(self) -> int:
        return self.search.work()

    def contributions(self) -> dict[str, Contribution]:
        return summed_contributions([self._contributions, self.search.contributions()])
