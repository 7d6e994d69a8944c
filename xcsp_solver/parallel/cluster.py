"""Workers on a Dask cluster. A task is one short turn of a member, from a mail to its report.

A member stays in its worker's process between turns, but nothing depends on that: Dask may run a turn again
anywhere. The model travels with the tasks, so the workers share no file system.
"""

from __future__ import annotations

import logging
import pickle
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue

from distributed import Client, Future, KilledWorker, get_worker

from xcsp_solver import __version__
from xcsp_solver.errors import ClusterError, LimitError, XcspError
from xcsp_solver.parallel.members import ListingMember, Member, new_member
from xcsp_solver.parallel.messages import Job, Loss, Mail, Report
from xcsp_solver.parallel.roles import setup_of
from xcsp_solver.parallel.workers import Workers
from xcsp_solver.posting.post import post
from xcsp_solver.search.counters import Counters
from xcsp_solver.search.incumbent import Found

CONNECTION_SECONDS = 10
LONGEST_WAIT = 0.05
SECONDS_BETWEEN_ROLL_CALLS = 0.5
TURN_GROWTH = 0.1  # a turn lasts this part of the job's age, up to a limit
IDLE_SECONDS = 30  # after which a worker lets go of its member


class Cluster(Workers):
    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        """Raises ClusterError."""
        self._address, self._warn = address, warn
        # The client logs a traceback for each connection error that it also raises.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        with self._explained("cannot be reached"):
            self._client = Client(address, timeout=CONNECTION_SECONDS, set_as_default=False)
        self._running: dict[int, Future[Report]] = {}
        self._finished: SimpleQueue[Future[Report]] = SimpleQueue()

    @contextmanager
    def _explained(self, trouble: str = "has failed") -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of large tasks, and of versions that differ
                yield
        except XcspError:
            raise
        except (Exception, CancelledError) as error:  # whatever a connection or a worker has raised
            cause = str(error) or type(error).__name__
            raise ClusterError(f"the cluster at {self._address} {trouble}: {cause}") from None

    def start(self, job: Job) -> None:
        for worker in list(self._running):
            self.dismiss(worker)
        self._parameters = job.setup.parameters.parallel
        self._name = f"xcsp-{uuid.uuid4().hex}"
        self._addresses: dict[int, str] = {}
        self._n_joined = self._n_turns = 0
        self._start = self._next_roll_call = time.monotonic()
        self._is_empty = False
        portable = job._replace(setup=job.setup._replace(counters=Counters(None), poll=_poll))
        with self._explained():
            # A task, as scattered data would be lost with the worker that holds it.
            self._job = self._client.submit(bytes, pickle.dumps(portable), key=self._name)

    def reports(self) -> Iterator[tuple[int, Report | Loss]]:
        if time.monotonic() >= self._next_roll_call:
            yield from self._call_roll()
        with suppress(Empty):
            future = self._finished.get(timeout=LONGEST_WAIT)
            for worker in [worker for worker, running in self._running.items() if running is future]:
                yield worker, self._outcome(self._running.pop(worker))

    def _call_roll(self) -> Iterator[tuple[int, Report | Loss]]:
        """A worker is a process, as its threads could not search side by side."""
        self._next_roll_call = time.monotonic() + SECONDS_BETWEEN_ROLL_CALLS
        with self._explained():
            present = self._client.nthreads()
        for worker, address in list(self._addresses.items()):
            if address not in present:
                yield worker, Loss(f"{address} has left the cluster")
        joining = dict(enumerate(sorted(present.keys() - self._addresses.values()), self._n_joined))
        self._addresses |= joining
        self._n_joined += len(joining)
        for worker in joining:
            yield worker, Report()
        if not present and not self._is_empty:
            self._warn("waiting for a worker to join the cluster")
        self._is_empty = not present

    def _outcome(self, future: Future[Report]) -> Report | Loss:
        with self._explained():
            try:
                report: Report = future.result()
            except (KilledWorker, MemoryError):
                return Loss("it was killed, or ran out of memory")
        return report

    def send(self, worker: int, mail: Mail) -> None:
        age = time.monotonic() - self._start
        seconds = min(TURN_GROWTH * age, self._parameters.longest_cluster_turn)
        self._n_turns += 1
        turn = _Turn(self._name, worker, max(len(self._addresses), worker + 1), mail, seconds)
        with self._explained():
            self._running[worker] = future = self._client.submit(
                turn.run,
                self._job,
                key=f"{self._name}-{self._n_turns}",
                workers=[self._addresses[worker]],
                allow_other_workers=True,
            )
        future.add_done_callback(self._finished.put)

    def dismiss(self, worker: int) -> None:
        del self._addresses[worker]
        if worker in self._running:
            self._running.pop(worker).release()

    def close(self) -> None:
        """The scheduler cancels the tasks of a client that has gone."""
        with suppress(Exception):
            self._client.close(timeout=LONGEST_WAIT)


class _Lodging:
    """The member that a worker's process keeps, of the last job that it has served."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.job_name = ""
        self.member: Member | None = None
        self.found: list[Found] = []  # its facts rest on these, and the report that gave them may be lost
        self.is_cancelled: Callable[[], bool] = bool
        self.eviction: threading.Timer | None = None

    def evict(self) -> None:
        with self.lock:
            self.member = None


_LODGING = _Lodging()


def _poll() -> None:
    if _LODGING.is_cancelled():
        raise LimitError("a cancellation")


class _Turn:
    def __init__(self, job_name: str, worker: int, n_workers: int, mail: Mail, seconds: float) -> None:
        self.job_name, self.worker, self.n_workers = job_name, worker, n_workers
        self.mail, self.seconds, self.version = mail, seconds, __version__

    def run(self, pickled_job: bytes) -> Report:
        if self.version != __version__:
            raise ClusterError(f"a worker has xcsp-solver {__version__}, not {self.version}")
        lodging, dask_worker = _LODGING, get_worker()
        task = dask_worker.state.tasks[dask_worker.get_current_task()]
        with lodging.lock:
            if lodging.eviction is not None:
                lodging.eviction.cancel()
            lodging.is_cancelled = lambda: task.state == "cancelled"
            member, lodging.member = lodging.member, None  # an error leaves it in no state to go on
            if member is None or lodging.job_name != self.job_name:
                member = self._new_member(pickle.loads(pickled_job), lodging)
            report = self._take(member, lodging)
            lodging.member, lodging.eviction = member, threading.Timer(IDLE_SECONDS, lodging.evict)
            lodging.eviction.daemon = True
            lodging.eviction.start()
        return report

    def _new_member(self, job: Job, lodging: _Lodging) -> Member:
        lodging.job_name, lodging.found = self.job_name, []
        setup = setup_of(job.setup, self.worker, self.n_workers)
        return new_member(job, post(job.model, setup.parameters, setup.poll), setup)

    def _take(self, member: Member, lodging: _Lodging) -> Report:
        member.read(self.mail)
        end = time.monotonic() + self.seconds
        while member.has_work():
            member.step()
            if time.monotonic() >= end:
                break
        report = member.report()
        if isinstance(member, ListingMember):
            return report
        lodging.found = [
            *(lodging.found if member.worker.state.cost is None else lodging.found[-1:]),
            *report.found,
        ]
        return report._replace(found=lodging.found)
