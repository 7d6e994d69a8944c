"""A worker's side of a job, whatever carries its messages."""

from array import array
from collections.abc import Iterator

from xcsp_solver.parallel.exchange import Exchange
from xcsp_solver.parallel.messages import Job, Mail, Report
from xcsp_solver.posting.network import Network
from xcsp_solver.search.counters import FailLimitError
from xcsp_solver.search.enumeration import Enumeration
from xcsp_solver.search.incumbent import Found
from xcsp_solver.search.parts import Part
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.strategies.conquest import Conquest
from xcsp_solver.search.worker import Worker

MOST_LISTED_VALUES = 1 << 18  # of one report


class Member:
    def __init__(self, network: Network, setup: Setup) -> None:
        network.engine.store.poll = setup.poll
        self.worker = Worker(network, setup)
        self.found: list[Found] = []  # since the last report
        self.has_mail = False  # that it has not answered
        self.is_at_fail_limit = False

    def read(self, mail: Mail) -> None:
        self.has_mail = True

    def has_work(self) -> bool:
        raise NotImplementedError

    def has_urgent_news(self) -> bool:
        return False

    def step(self) -> None:
        """A few milliseconds of work."""
        try:
            self._step()
        except FailLimitError:
            self.is_at_fail_limit = True

    def _step(self) -> None:
        raise NotImplementedError

    def report(self) -> Report:
        statistics = self.worker.state.setup.counters.statistics()
        # At the limit it has stopped in the middle of a run, so its parts count as lost.
        report = Report(self.found, None, is_at_fail_limit=True) if self.is_at_fail_limit else self._report()
        self.found, self.has_mail = [], False
        return report._replace(statistics=statistics, contributions=self.worker.contributions())

    def _report(self) -> Report:
        raise NotImplementedError


class PortfolioMember(Member):
    def __init__(self, network: Network, setup: Setup) -> None:
        super().__init__(network, setup._replace(enumerates=False))
        worker = self.worker
        self.exchange = Exchange(worker.state)
        self.conquest = Conquest(worker.state)
        worker.schedule.add(self.conquest)
        self.is_exhausted = self.has_answer = False
        self.bound, self.bound_finder = worker.lower_bound(), ""
        self.steps = worker.solutions()

    def read(self, mail: Mail) -> None:
        super().read(mail)
        self.conquest.parts += mail.parts
        if not self.has_work():
            return
        for solution in mail.solutions:
            self.worker.adopt(solution)
        for news in mail.news:
            self.exchange.take(news)
        self.worker.short_of_memory |= mail.is_short_of_memory

    def has_work(self) -> bool:
        return not (self.is_exhausted or self.has_answer or self.is_at_fail_limit)

    def has_urgent_news(self) -> bool:
        return bool(self.found)

    def _step(self) -> None:
        worker = self.worker
        for found in self.steps:
            if found is None:
                break
            self.found.append(found)
            self.has_answer = worker.state.cost is None and not worker.state.setup.lists
        else:
            self.is_exhausted = True
            return
        if (bound := worker.lower_bound()) != self.bound:
            self.bound, self.bound_finder = bound, worker.last_strategy()

    def _report(self) -> Report:
        parts, self.conquest.parts = self.conquest.parts, []
        return Report(
            self.found,
            parts if self.has_mail else None,
            wants_parts=self.conquest.is_due(),
            news=self.exchange.news(),
            bound=self.bound,
            bound_finder=self.bound_finder,
            is_exhausted=self.is_exhausted,
        )


class ListingMember(Member):
    def __init__(self, network: Network, setup: Setup) -> None:
        super().__init__(network, setup)
        self.enumeration = Enumeration(self.worker.state.main)
        self.parts: list[Part] = []
        self.steps: Iterator[array[int] | None] | None = None  # in the last part
        self.most_found = MOST_LISTED_VALUES // network.engine.store.n_variables + 1

    def read(self, mail: Mail) -> None:
        super().read(mail)
        self.parts += mail.parts

    def has_work(self) -> bool:
        return bool(self.parts) and len(self.found) < self.most_found and not self.is_at_fail_limit

    def _step(self) -> None:
        state, part = self.worker.state, self.parts[-1]
        start, most_work = state.store.work, state.parameters.parallel.listing_turn
        self.steps = self.steps or self.enumeration.solutions(part)
        for solution in self.steps:
            if solution is not None:
                self.found.append(Found(solution, "enumeration"))
            elif state.store.work >= start + most_work or len(self.found) >= self.most_found:
                self.parts[-1] = part._replace(work=part.work + state.store.work - start)
                return
        self.steps = None
        self.parts.pop()

    def _report(self) -> Report:
        parts, n_counted = self.parts, self.enumeration.n_counted
        if self.steps is not None:
            parts[-1] = self.enumeration.interrupt(parts[-1])
        self.parts, self.steps, self.enumeration.n_counted = [], None, 0
        return Report(self.found, parts, n_counted, wants_parts=True)


def new_member(job: Job, network: Network, setup: Setup) -> Member:
    member = (ListingMember if job.enumerates else PortfolioMember)(network, setup)
    try:
        job.start.give_to(member.worker)
    except FailLimitError:
        member.is_at_fail_limit = True
    return member
