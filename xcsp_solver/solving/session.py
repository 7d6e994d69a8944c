"""One solve of one instance: it loads, searches within the limits, and checks what it will report."""

from __future__ import annotations

import gc
import os
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from math import inf
from typing import TYPE_CHECKING

from xcsp_parser import Instance, read_instance
from xcsp_parser.source import Source, name_of
from xcsp_solver.checker import Checker
from xcsp_solver.errors import InternalError, LimitError, UnsupportedError
from xcsp_solver.search.counters import Counters, FailLimitError
from xcsp_solver.search.search import Contribution
from xcsp_solver.search.setup import Setup
from xcsp_solver.solving.certification import certify, check_destination
from xcsp_solver.solving.hints import Hints
from xcsp_solver.solving.loading import load_network
from xcsp_solver.solving.memory import resident_mib
from xcsp_solver.solving.observer import Observer
from xcsp_solver.solving.options import Options, _parameters, _resolved
from xcsp_solver.solving.rounds import Candidate, Rounds
from xcsp_solver.solving.team import Team

if TYPE_CHECKING:
    from xcsp_solver.solving.result import Status

SECONDS_BETWEEN_MEMORY_CHECKS = 0.005
SHED_AT, STOP_AT = 0.8, 0.95  # of the memory limit
WORK_PER_SECOND = 3e8
SLOWEST_LAST_CHECK = 0.3  # seconds that a stop may spend on a solution that is not checked yet
CHECK_WORK_PER_ITEM = 1500  # search work owed, for each variable and constraint, between two checks
SMALL_INSTANCE = 200  # items: every solution is checked and reported
_SEARCH_OPTIONS = (
    "seed",
    "search",
    "restarts",
    "restart_scale",
    "var_order",
    "val_order",
    "nogoods",
    "shorten",
)
COUNTERS = (
    "failures",
    "decisions",
    "restarts",
    "nogoods",
    "nogood_wake_ups",
    "shortening_time",
    "learnt_clauses",
)


class Session:
    instance: Instance  # once it is read

    def __init__(self, options: Options, observer: Observer, start: float | None = None) -> None:
        """`start` is the `time.monotonic()` from which the time limit runs."""
        self.options = _resolved(options)
        self.observer = observer
        self.start = time.monotonic() if start is None else start
        self.start_cpu = 0.0 if start is not None else _cpu_time()
        self.wanted = options.solutions or ("all" if options.count else None)
        self.values: Sequence[int] | None = None  # the best solution, or the last one
        self.objective: int | None = None
        self.bound: int | None = None
        self.n_reported = 0  # solutions
        self.exhausted = False
        self.stop_reason: str | None = None
        self.load_time = 0.0
        self.reporting = False  # the fields above are being changed: a signal handler has to wait
        self.finder = ""  # the strategy behind the last solution or bound
        self._counters = Counters(options.fail_limit)
        self._worker_counts: dict[str, float] = {}
        self._n_counted = 0  # solutions that were not reported
        self._team: Team | None = None
        self._rounds: Rounds | None = None
        self._unchecked: Candidate | None = None
        self._owes_certificate = False
        self._check_seconds = 0.0
        self._next_check = 0
        self._next_memory_check = 0.0
        self._shed_at = SHED_AT

    @property
    def status(self) -> Status:
        if self.values is None:
            return "UNSATISFIABLE" if self.exhausted else "UNKNOWN"
        return "OPTIMUM FOUND" if self.exhausted and self.objective is not None else "SATISFIABLE"

    @property
    def n_solutions(self) -> int:
        return self.n_reported + self._n_counted + (self._rounds.search.n_counted() if self._rounds else 0)

    def gap(self) -> float | None:
        return gap_between(self.objective, self.bound)

    def steps(self, source: Instance | Source) -> Iterator[None]:
        """Solves, pausing after each solution and each run. Limits end it quietly; see `stop_reason`."""
        try:
            self._load(source)
            if self._rounds is not None:
                yield from self._follow(self._rounds)
            else:
                self._conclude()
            yield from self._certify()
        except LimitError as limit:
            self.stop_reason = limit.args[0]
        except FailLimitError:
            self.stop_reason = "the failure limit"
            if self._unchecked is not None:  # there is no hurry, and the run must not depend on the clock
                self._report_solution()
        except MemoryError:
            self.stop_reason = "a lack of memory"
        finally:
            self.stop_workers()
        self.report_last()

    def _load(self, source: Instance | Source) -> None:
        if self.options.certificate is not None:
            check_destination(self.options.certificate)
        self._team = Team(self.options, self.observer.on_warning)
        self.instance = source if isinstance(source, Instance) else read_instance(source, self.poll)
        self.observer.on_instance(self.instance)
        self._checker = Checker(self.instance)
        self._hints = Hints(self.instance, self.options, self.observer.on_warning)
        setup = self._setup()
        try:
            network = load_network(self.instance, setup.parameters, self.poll)
        except UnsupportedError as error:
            name = None if isinstance(source, Instance) else name_of(source)
            raise UnsupportedError(error.cause, error.line, name) from None
        self.load_time = time.monotonic() - self.start
        if not network.engine.infeasible:
            self._rounds = Rounds(network, setup, self._team, self._hints, self.observer)

    def _setup(self) -> Setup:
        options = self.options
        chosen = {name: getattr(options, name) for name in _SEARCH_OPTIONS}
        return Setup(
            _parameters(options),
            self._counters,
            self.poll,
            mem_limit=options.mem_limit or inf,
            resident_mib=resident_mib,
            lists=self.instance.objective is None and self.wanted not in (None, 1),
            only_counts=options.count and self.wanted == "all",
            **chosen,
        )

    def _follow(self, rounds: Rounds) -> Iterator[None]:
        optimising = self.instance.objective is not None
        wanted = self.wanted or ("all" if optimising else 1)
        for solution in rounds.solutions():
            if solution is None:
                self._report_bound(rounds)
                self._stop_at_gap()
                self.poll()
            elif self.options.count and self.values is not None and not optimising:
                self._n_counted += 1
            else:
                self._unchecked = solution
                if self.wanted or not optimising or self._check_is_due():
                    self._report_solution()
            if self.n_solutions == wanted:
                if optimising and rounds.has_no_better():
                    self._conclude()
                return
            yield
        if self._unchecked is not None:
            self._report_solution()
        self._conclude()

    def _stop_at_gap(self) -> None:
        """With none left, the search is about to end with a proof."""
        objective = self.objective if self._unchecked is None else self._unchecked.objective
        if self.options.gap is not None and 0 < (gap_between(objective, self.bound) or 0) <= self.options.gap:
            if self._unchecked is not None:
                self._report_solution()
            raise LimitError("the gap")

    def _conclude(self) -> None:
        self._hints.confirm(self.values is not None, self.objective)
        self.bound = self.objective
        self.exhausted = self.options.certificate is None or (
            self.values is not None and self.objective is None
        )
        self._owes_certificate = not self.exhausted

    def _certify(self) -> Iterator[None]:
        """With `certificate`, nothing is claimed without one."""
        if self._owes_certificate and self.options.certificate is not None:
            self.observer.on_certifying()
            self.release()
            gc.collect()
            yield from certify(
                self.instance, self.values, self.objective, self._setup(), self.options.certificate
            )
            self.exhausted = True

    def poll(self) -> None:
        """Raises LimitError at a limit."""
        self.observer.on_poll()
        now = time.monotonic()
        if self.options.time_limit is not None and now - self.start >= self.options.time_limit:
            raise LimitError("the time limit")
        if self.options.mem_limit is not None and now >= self._next_memory_check:
            self._next_memory_check = now + SECONDS_BETWEEN_MEMORY_CHECKS
            self._check_memory(self.options.mem_limit)
        if self._unchecked is not None and self._check_is_due():
            self._report_solution()

    def _check_memory(self, limit: int) -> None:
        used = resident_mib(self.worker_pids()) / limit
        if used >= STOP_AT:
            raise LimitError("the memory limit")
        if used >= self._shed_at:
            # Freed memory is reused rather than returned, so only further growth calls for more.
            self._shed_at = used + 0.02
            self.shed()

    def shed(self) -> None:
        if self._rounds is not None:
            self._rounds.search.shed()

    def worker_pids(self) -> list[int]:
        return [] if self._rounds is None else self._rounds.search.process_ids()

    def _clock(self) -> int:
        """Work on one core, so that a seed always reports the same solutions; else time, on that scale."""
        return (
            self._rounds.work()
            if self._rounds and not self._rounds.team.is_parallel
            else int(WORK_PER_SECOND * time.monotonic())
        )

    def _check_is_due(self) -> bool:
        return self._clock() >= self._next_check

    def report_last(self) -> None:
        """At a stop: checks and reports the best solution, if that is still to do and can be done in time."""
        if self._unchecked is not None and self._check_seconds <= SLOWEST_LAST_CHECK:
            self._report_solution()

    def _report_solution(self) -> None:
        candidate = self._unchecked
        assert candidate is not None
        start = time.monotonic()
        values = candidate.model.instance_values(candidate.solution)
        for violation in self._checker.violations(values):
            self._unchecked = None
            raise InternalError(f"the checker rejected a solution: {violation}")
        objective = self._checker.objective(values)
        if objective != candidate.objective:
            self._unchecked = None
            raise InternalError(f"the checker does not agree that a solution's objective is {objective}")
        self._check_seconds = time.monotonic() - start
        n_items = len(values) + len(self.instance.constraints)
        self._next_check = self._clock() + (CHECK_WORK_PER_ITEM * n_items if n_items > SMALL_INSTANCE else 0)
        self.reporting = True
        try:
            self._unchecked, self.values, self.objective = None, values, objective
            self.n_reported, self.finder = self.n_reported + 1, candidate.finder
            self.observer.on_solution(values, objective)
        finally:
            self.reporting = False

    def _report_bound(self, rounds: Rounds) -> None:
        if rounds.bound is not None and rounds.bound != self.bound:
            self.bound, self.finder = rounds.bound, rounds.bound_finder
            self.observer.on_bound(self.bound)

    def stop_workers(self) -> None:
        if self._rounds is not None:
            self._rounds.search.close()
        if self._team is not None:
            self._team.close()

    def release(self) -> None:
        """Lets go of the search, which refers back to the session."""
        self.stop_workers()
        if self._rounds is not None:
            self._n_counted += self._rounds.search.n_counted()
            self._worker_counts, self._rounds = self._rounds.search.statistics(), None
        self._counters.close()
        self._unchecked = None

    def contributions(self) -> dict[str, Contribution]:
        return self._rounds.contributions() if self._rounds else {}

    def statistics(self) -> dict[str, float]:
        counts = Counter[str]()
        counts.update(self._counters.statistics())
        counts.update(self._rounds.search.statistics() if self._rounds else self._worker_counts)
        statistics: dict[str, float] = {"found_solutions": self.n_solutions}
        statistics |= {name: counts.get(name, 0) for name in COUNTERS}
        statistics["nogood_length"] = counts.get("nogood_atoms", 0) / max(statistics["nogoods"], 1)
        statistics["load_time"] = self.load_time
        statistics["wall"] = time.monotonic() - self.start
        statistics["cpu"] = _cpu_time() - self.start_cpu
        return statistics


def gap_between(objective: int | None, bound: int | None) -> float | None:
    """In percent of the objective, as MIP solvers give it."""
    if objective is None or bound is None:
        return None
    return 100 * abs(objective - bound) / max(abs(objective), 1)


def _cpu_time() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
