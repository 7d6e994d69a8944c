"""Several differently configured searches in forked processes, which share what they find.

The network is loaded once, before the fork. The parent only relays: a worker sends its news, and gets
the others' in reply. A worker that loses its parent exits at its next poll.
"""

import os
import signal
import time
from array import array
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import inf
from multiprocessing.connection import Connection, Pipe, wait
from typing import NamedTuple, NoReturn, cast

from xcsp_solver.errors import InternalError, XcspError
from xcsp_solver.model.atoms import Atom, at_least
from xcsp_solver.posting.network import Network
from xcsp_solver.search.counters import Counters, FailLimitError
from xcsp_solver.search.incumbent import Found
from xcsp_solver.search.search import Search
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.worker import Worker

SHARED_GLUE = 2
MOST_WAITING_CLAUSES = 20_000
FORKED_SHARE = 0.5  # of the memory limit, that the copies of this process may take up at first
EMPHASES: tuple[dict[str, float], ...] = (
    {"learning": 4, "restarts": 0.3, "lns": 0.5, "annealing": 0.5, "cores": 2, "cost-probing": 2},
    {"learning": 0.2, "restarts": 2, "lns": 3, "annealing": 3, "cores": 0.1, "cost-probing": 0.1},
)


class Message(NamedTuple):
    found: Found | None
    clauses: list[list[Atom]]  # root facts are clauses of one atom
    statistics: dict[str, float]
    bound: int | None = None
    ending: str = ""  # "exhausted", "limit", or what went wrong
    wants_reply: bool = False
    error: XcspError | None = None  # it ends every worker, as they may have shared in the mistake


class Portfolio(Search):
    def __init__(
        self,
        network: Network,
        setup: Setup,
        n_workers: int,
        prepare: Callable[[Worker], None],
        warn: Callable[[str], None],
    ) -> None:
        self.network = network
        self.setup = setup
        self.n_workers = (
            max(min(n_workers, FORKED_SHARE * setup.mem_limit // setup.resident_mib() - 1), 1)
            if setup.mem_limit < inf
            else n_workers
        )
        self.objective = network.model.objective
        self.prepare = prepare
        self.pids: dict[Connection, int] = {}
        self.counts: dict[Connection, dict[str, float]] = {}
        self.mail: dict[Connection, list[list[Atom]]] = {}
        self.best: array[int] | None = None
        self.bound: int | None = None
        self.to_shed: set[Connection] = set()
        self.warn = warn

    def solutions(self) -> Iterator[Found | None]:
        """As `Worker.solutions`, without enumeration."""
        try:
            for number in range(int(self.n_workers)):
                self._fork(number)
            limited = False
            while self.pids:
                for connection in cast(
                    list[Connection],
                    wait(list(self.pids), self.setup.parameters.parallel.seconds_between_messages),
                ):
                    message = self._receive(connection)
                    if message.found is not None and self._improves(message.found.solution):
                        self.best = message.found.solution
                        yield message.found
                    if message.ending == "exhausted":
                        return
                    limited |= message.ending == "limit"
                    self._answer(connection, message)
                yield None
            if limited:
                raise FailLimitError
            raise InternalError("every worker has died")
        finally:
            self.close()

    def _improves(self, solution: "array[int]") -> bool:
        goal = self.objective
        return self.best is None or (goal is not None and goal.cost_of(solution) < goal.cost_of(self.best))

    def _receive(self, connection: Connection) -> Message:
        try:
            message: Message = connection.recv()
        except (EOFError, OSError):
            return Message(None, [], {}, ending="it was killed or crashed")
        if message.error is not None:
            raise message.error
        self.counts[connection] = message.statistics or self.counts.get(connection, {})
        if message.bound is not None:
            self.bound = message.bound if self.bound is None else max(self.bound, message.bound)
        for other, waiting in self.mail.items():
            if other is not connection and len(waiting) < MOST_WAITING_CLAUSES:
                waiting += message.clauses
        return message

    def _answer(self, connection: Connection, message: Message) -> None:
        if message.ending:
            if message.ending != "limit":
                self.warn(f"a worker has stopped, and the others go on: {message.ending}")
            self._dismiss(connection)
        elif message.wants_reply:
            with suppress(OSError):  # a dead worker shows at the next read
                connection.send((self.best, self.mail[connection], connection in self.to_shed))
            self.to_shed.discard(connection)
            self.mail[connection] = []

    def _fork(self, number: int) -> None:
        ours, theirs = Pipe()
        parent = os.getpid()
        stops = {signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGXCPU}
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, stops)  # the child keeps them blocked
        try:
            pid = os.fork()
            if pid == 0:
                for connection in [ours, *self.pids]:
                    connection.close()
                _Member(self, number, theirs, parent).serve()
            self.pids[ours], self.mail[ours] = pid, []
        except OSError as error:
            ours.close()
            self.warn(f"a worker could not be started: {error.strerror}")
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _dismiss(self, connection: Connection) -> None:
        pid = self.pids.pop(connection)
        self.mail.pop(connection, None)
        with suppress(OSError):
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
        connection.close()

    def close(self) -> None:
        for connection in list(self.pids):
            self._dismiss(connection)

    def process_ids(self) -> list[int]:
        return list(self.pids.values())

    def shed(self) -> None:
        self.to_shed = set(self.pids)

    def lower_bound(self) -> int | None:
        goal = self.objective
        if goal is None or self.bound is None or self.best is None:
            return self.bound
        return min(self.bound, goal.cost_of(self.best))

    def statistics(self) -> dict[str, float]:
        totals: dict[str, float] = {}
        for counts in self.counts.values():
            for name, count in counts.items():
                totals[name] = totals.get(name, 0) + count
        return totals


class _Member:
    """A worker's side of the exchange."""

    def __init__(self, portfolio: Portfolio, number: int, connection: Connection, parent: int) -> None:
        self.portfolio, self.number, self.connection, self.parent = portfolio, number, connection, parent
        self.known_bounds: list[int] = []
        self.next_message = 0.0

    def serve(self) -> NoReturn:
        try:
            self._search()
        except XcspError as error:
            self.connection.send(Message(None, [], {}, error=error))
        except Exception as error:
            cause = "it ran out of memory" if isinstance(error, MemoryError) else repr(error)
            self.connection.send(Message(None, [], {}, ending=cause))
        finally:
            os._exit(0)

    def _search(self) -> None:
        network, setup, n_workers = (
            self.portfolio.network,
            self.portfolio.setup,
            int(self.portfolio.n_workers),
        )
        self.counters = Counters(setup.counters.allowed() // n_workers)
        network.engine.store.poll = self._poll
        setup = setup._replace(
            counters=self.counters,
            poll=self._poll,
            seed=setup.seed + (self.number << 32),
            mem_limit=setup.mem_limit / n_workers,
            emphasis=EMPHASES[self.number % len(EMPHASES)],
        )
        self.worker = Worker(network, setup)
        self.worker.state.main.tree.learner.outbox = []
        self.known_bounds = self._root_bounds()
        ending = "exhausted"
        try:
            self.portfolio.prepare(self.worker)
            for solution in self.worker.solutions():
                if solution is not None:
                    self.connection.send(Message(solution, [], self.counters.statistics()))
                    if network.cost is None:
                        break
                elif time.monotonic() >= self.next_message:
                    self._exchange()
        except FailLimitError:
            ending = "limit"
        self.connection.send(Message(None, [], self.counters.statistics(), ending=ending))

    def _poll(self) -> None:
        if os.getppid() != self.parent:
            os._exit(0)

    def _root_bounds(self) -> list[int]:
        state = self.worker.state
        return [state.store.bounds(view)[0] for view in range(2 * state.main.n_variables)]

    def _exchange(self) -> None:
        state, start = self.worker.state, time.process_time()
        bounds = self._root_bounds()
        clauses = [[at_least(view, new)] for view, new in enumerate(bounds) if new > self.known_bounds[view]]
        clauses += [
            atoms for atoms in state.main.tree.learner.outbox if all(x < len(bounds) for x, _, _ in atoms)
        ]
        state.main.tree.learner.outbox.clear()
        self.known_bounds = bounds
        bound = self.worker.lower_bound()
        self.connection.send(Message(None, clauses, self.counters.statistics(), bound, wants_reply=True))
        best, clauses, self.worker.short_of_memory = self.connection.recv()
        if best is not None:
            state.adopt(best)
        for atoms in clauses:
            state.engine.add_clause(atoms, SHARED_GLUE)
        self.next_message = time.monotonic() + max(
            self.portfolio.setup.parameters.parallel.seconds_between_messages,
            30 * (time.process_time() - start),
        )
