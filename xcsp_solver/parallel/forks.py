"""Workers in forked processes, which inherit the network. One that loses its parent soon exits."""

import os
import signal
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from math import inf
from typing import NoReturn

from xcsp_solver.errors import XcspError
from xcsp_solver.parallel.channel import Channel, wait
from xcsp_solver.parallel.members import Member, new_member
from xcsp_solver.parallel.messages import Job, Loss, Mail, Report
from xcsp_solver.parallel.roles import setup_of
from xcsp_solver.parallel.workers import Workers
from xcsp_solver.posting.network import Network
from xcsp_solver.search.counters import Counters

FORKED_SHARE = 0.6  # of the memory limit, that this process and its copies may take up at first
LONGEST_WAIT = 0.05  # seconds
WORK_PER_REPORT = 30  # times as long as the last one took to write
_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGXCPU}


def affordable_forks(wanted: int, mem_limit: float, resident_mib: float) -> int:
    return wanted if mem_limit == inf else min(wanted, int(FORKED_SHARE * mem_limit / resident_mib) - 1)


class Forks(Workers):
    def __init__(self, network: Network, n_workers: int, warn: Callable[[str], None]) -> None:
        self._network, self._n_workers, self._warn = network, n_workers, warn
        self._channels: dict[int, Channel] = {}
        self._pids: dict[int, int] = {}

    def start(self, job: Job) -> None:
        self.close()
        for worker in range(self._n_workers):
            try:
                self._fork(job, worker)
            except OSError as error:
                self._warn(f"a worker could not be started: {error.strerror}")

    def _fork(self, job: Job, worker: int) -> None:
        ours, theirs = socket.socketpair()
        parent = os.getpid()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)  # the child keeps them blocked
        try:
            pid = os.fork()
            if pid == 0:
                for end in [ours, *(channel.end for channel in self._channels.values())]:
                    end.close()
                self._serve(job, worker, Channel(theirs), parent)
            self._pids[worker], self._channels[worker] = pid, Channel(ours)
        except OSError:
            ours.close()
            raise
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _serve(self, job: Job, worker: int, channel: Channel, parent: int) -> NoReturn:
        def poll() -> None:
            if os.getppid() != parent:
                os._exit(0)

        try:
            try:
                setup = setup_of(job.setup, worker, self._n_workers)._replace(
                    counters=Counters(job.setup.counters.allowed() // self._n_workers),
                    poll=poll,
                    mem_limit=job.setup.mem_limit / self._n_workers,
                )
                interval = setup.parameters.parallel.seconds_between_messages
                _work(new_member(job, self._network, setup), channel, interval)
            except XcspError as error:  # it ends every worker, as they may have shared in the mistake
                channel.send(error)
            except Exception as error:
                channel.send(Loss("it ran out of memory" if isinstance(error, MemoryError) else repr(error)))
            while channel.unsent and channel.is_open:
                wait([channel], LONGEST_WAIT)
                channel.received()
        finally:
            os._exit(0)

    def reports(self) -> Iterator[tuple[int, Report | Loss]]:
        wait(list(self._channels.values()), LONGEST_WAIT)
        for worker, channel in list(self._channels.items()):
            for message in channel.received():
                if isinstance(message, XcspError):
                    raise message
                if worker in self._channels:
                    yield worker, message
            if not channel.is_open and worker in self._channels:
                yield worker, Loss("it was killed or crashed")

    def send(self, worker: int, mail: Mail) -> None:
        self._channels[worker].send(mail)

    def dismiss(self, worker: int) -> None:
        pid = self._pids.pop(worker)
        with suppress(OSError):
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)
        self._channels.pop(worker).end.close()

    def may_report(self) -> bool:
        return bool(self._channels)

    def process_ids(self) -> list[int]:
        return list(self._pids.values())

    def close(self) -> None:
        for pid in self._pids.values():  # all at once, as each takes a while to free its memory
            with suppress(OSError):
                os.kill(pid, signal.SIGKILL)
        for worker in list(self._pids):
            self.dismiss(worker)


def _work(member: Member, channel: Channel, interval: float) -> None:
    """A solution is reported at once, and the rest now and then."""
    member.read(Mail())
    next_report = 0.0
    while channel.is_open:
        has_worked = member.has_work() and next_report > 0
        if has_worked:
            member.step()
        is_due = member.has_mail and time.monotonic() >= next_report
        if is_due or (has_worked and (not member.has_work() or member.has_urgent_news())):
            start = time.monotonic()
            channel.send(member.report())
            next_report = start + max(interval, WORK_PER_REPORT * (time.monotonic() - start))
        if not member.has_work():
            wait([channel], LONGEST_WAIT)
        for mail in channel.received():
            member.read(mail)
