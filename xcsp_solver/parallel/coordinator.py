"""The search that many workers make together. The coordinator relays their news, and keeps the accounts.

It claims that nothing is left when one worker has exhausted the whole problem, or all parts are closed.
Once a listing has too many solutions to block each, the workers start again, and only enumerate parts.
"""

from __future__ import annotations

from array import array
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence

from xcsp_solver.errors import InternalError
from xcsp_solver.model.atoms import Var, number_of
from xcsp_solver.parallel.ledger import Ledger
from xcsp_solver.parallel.messages import Job, Loss, Mail, News, Report
from xcsp_solver.parallel.workers import Workers
from xcsp_solver.search.counters import FailLimitError
from xcsp_solver.search.incumbent import Found, Incumbent
from xcsp_solver.search.search import Contribution, Search, summed_contributions

MOST_WAITING_NEWS = 200


class Outbox:
    """What one worker has not been told yet."""

    def __init__(self, solutions: Sequence[array[int]]) -> None:
        self.solutions = list(solutions)
        self.news: deque[News] = deque(maxlen=MOST_WAITING_NEWS)
        self.is_short_of_memory = False


class Coordinator(Search):
    def __init__(self, job: Job, declared: list[Var], workers: Workers, warn: Callable[[str], None]) -> None:
        """Solutions are the same if they agree on the `declared` variables."""
        self._job, self._declared, self._workers, self._warn = job, declared, workers, warn
        self._incumbent = Incumbent(job.model.objective)
        self._listed = {self._key(solution): solution for solution in job.start.listed}
        self._bound: int | None = None
        self._bound_finder = ""
        self._n_counted = 0
        self._last_reports: dict[tuple[bool, int], Report] = {}  # by job and worker
        self._outboxes: dict[int, Outbox] = {}
        self._ledger = Ledger(job.setup.parameters.parallel)

    def solutions(self) -> Iterator[Found | None]:
        try:
            if self._has_too_many() or not (yield from self._run()):
                start = self._job.start._replace(warm_start=None, listed=list(self._listed.values()))
                self._job = self._job._replace(start=start, enumerates=True)
                yield from self._run()
        finally:
            self.close()

    def _has_too_many(self) -> bool:
        return not self._job.enumerates and len(self._listed) > self._job.setup.most_blocked()

    def _run(self) -> Generator[Found | None, None, bool]:
        """True if it has come to the end."""
        job, workers = self._job, self._workers
        self._outboxes, self._ledger = {}, Ledger(job.setup.parameters.parallel)
        unanswered: dict[int, Report] = {}
        has_met_limit = False
        workers.start(job)
        while workers.may_report():
            for worker, report in workers.reports():
                if isinstance(report, Loss):
                    self._warn(f"a worker has stopped, and the others go on: {report.cause}")
                else:
                    yield from self._read(worker, report)
                    if report.is_exhausted or self._ledger.is_closed():
                        return True
                if isinstance(report, Loss) or report.is_at_fail_limit:
                    has_met_limit |= isinstance(report, Report)
                    unanswered.pop(worker, None)
                    self._dismiss(worker)
                elif report.parts is not None:
                    unanswered[worker] = report
                for waiting in list(unanswered):
                    if not job.enumerates or self._ledger.has_waiting():
                        self._answer(waiting, unanswered.pop(waiting))
            if self.statistics().get("failures", 0) >= job.setup.counters.allowed():
                raise FailLimitError
            if self._has_too_many():
                return False
            yield None
        raise FailLimitError if has_met_limit else InternalError("every worker has died")

    def _read(self, worker: int, report: Report) -> Iterator[Found]:
        if worker not in self._outboxes:
            best = self._incumbent.solution
            self._outboxes[worker] = Outbox(list(self._listed.values()) if best is None else [best])
        self._last_reports[self._job.enumerates, worker] = report._replace(found=(), news=News())
        others = [outbox for other, outbox in self._outboxes.items() if other != worker]
        for found in report.found:
            if self._job.enumerates:
                yield found
            elif self._is_new(found.solution):
                for outbox in others:
                    if self._job.model.objective is not None:
                        outbox.solutions.clear()
                    outbox.solutions.append(found.solution)
                yield found
        for outbox in others if any(report.news) else ():
            outbox.news.append(report.news)
        if report.bound is not None and (self._bound is None or report.bound > self._bound):
            self._bound, self._bound_finder = report.bound, report.bound_finder
        if report.parts is not None:
            self._n_counted += report.n_counted
            self._ledger.take_back(worker, report.parts, len(self._outboxes))

    def _key(self, solution: array[int]) -> tuple[int, ...]:
        return tuple([solution[number_of(x)] for x in self._declared])

    def _is_new(self, solution: array[int]) -> bool:
        if self._job.model.objective is None:
            return self._listed.setdefault(self._key(solution), solution) is solution
        if improves := self._incumbent.improves(solution):
            self._incumbent.replace(solution)
        return improves

    def _answer(self, worker: int, report: Report) -> None:
        outbox, self._outboxes[worker] = self._outboxes[worker], Outbox(())
        parts = self._ledger.lend(worker, len(self._outboxes)) if report.wants_parts else ()
        self._workers.send(worker, Mail(outbox.solutions, outbox.news, parts, outbox.is_short_of_memory))

    def _dismiss(self, worker: int) -> None:
        self._workers.dismiss(worker)
        self._ledger.recall(worker)
        self._outboxes.pop(worker, None)

    def lower_bound(self) -> int | None:
        if self._bound is None or self._incumbent.solution is None:
            return self._bound
        return min(self._bound, self._incumbent.cost)

    def last_strategy(self) -> str:
        return self._bound_finder

    def n_counted(self) -> int:
        return self._n_counted

    def contributions(self) -> dict[str, Contribution]:
        return summed_contributions(report.contributions for report in self._last_reports.values())

    def statistics(self) -> dict[str, float]:
        totals = Counter[str]()
        for report in self._last_reports.values():
            totals.update(report.statistics)
        return dict(totals)

    def process_ids(self) -> list[int]:
        return self._workers.process_ids()

    def shed(self) -> None:
        for outbox in self._outboxes.values():
            outbox.is_short_of_memory = True

    def close(self) -> None:
        self._workers.close()
