"""Estimates the speed-up on more cores than this machine has. The search is real, and the clock is not.

The solver's own coordinator and workers take turns on one core. Each has a clock of its own, which goes on by
the CPU time of its turns. Cores that share caches and memory will do less well.
"""

import argparse
import heapq
import pickle
import time
from collections.abc import Iterator
from pathlib import Path

import xcsp_solver
from xcsp_solver.model.model import Model
from xcsp_solver.parallel.coordinator import Coordinator
from xcsp_solver.parallel.members import Member, new_member
from xcsp_solver.parallel.messages import Job, Mail, Report
from xcsp_solver.parallel.roles import setup_of
from xcsp_solver.parallel.workers import Workers
from xcsp_solver.parameters import DEFAULTS
from xcsp_solver.posting.post import post
from xcsp_solver.presolve.presolve import presolve
from xcsp_solver.search.counters import Counters
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.start import Start
from xcsp_solver.solving.loading import load_network
from xcsp_solver.solving.memory import collector_paused


class SimulatedWorkers(Workers):
    def __init__(self, n_workers: int) -> None:
        self.n_workers = n_workers
        self.now = 0.0  # the coordinator's clock
        self._members: list[Member] = []
        self._mails: list[tuple[int, Mail]] = []
        self._reports: list[tuple[float, int, bytes]] = []  # a heap, by the time at which each is sent

    def start(self, job: Job) -> None:
        self.close()
        for worker in range(self.n_workers):
            network = post(job.model)  # a fork would inherit it
            begun = time.process_time()
            setup = setup_of(job.setup, worker, self.n_workers)._replace(counters=Counters(None))
            self._members.append(new_member(job, network, setup))
            self._members[worker].read(Mail())
            self._report(worker, begun)

    def reports(self) -> Iterator[tuple[int, Report]]:
        sent, worker, message = heapq.heappop(self._reports)
        begun = time.process_time()
        yield worker, pickle.loads(message)
        self.now = max(self.now, sent) + time.process_time() - begun
        while self._mails:
            self._take_turn(*self._mails.pop())

    def send(self, worker: int, mail: Mail) -> None:
        self._mails.append((worker, pickle.loads(pickle.dumps(mail))))

    def _take_turn(self, worker: int, mail: Mail) -> None:
        member, begun = self._members[worker], time.process_time()
        end = begun + DEFAULTS.parallel.seconds_between_messages
        member.read(mail)
        while member.has_work() and not member.has_urgent_news() and time.process_time() < end:
            member.step()
        self._report(worker, begun)

    def _report(self, worker: int, begun: float) -> None:
        message = pickle.dumps(self._members[worker].report())
        heapq.heappush(self._reports, (self.now + time.process_time() - begun, worker, message))

    def close(self) -> None:
        self._members, self._mails, self._reports = [], [], []


def simulate(model: Model, n_workers: int, counts: bool) -> tuple[float, str]:
    """The seconds on the simulated clock, and the answer."""
    workers = SimulatedWorkers(n_workers)
    setup = Setup(DEFAULTS, Counters(None), lambda: None, lists=counts, only_counts=counts)
    coordinator = Coordinator(Job(model, setup, Start()), post(model).declared, workers, print)
    n_found, answer = 0, "unsatisfiable"
    for found in filter(None, coordinator.solutions()):
        n_found += 1
        if model.objective is not None:
            answer = f"optimum {model.objective.value_at(model.objective.cost_of(found.solution))}"
        elif not counts:
            return workers.now, "satisfiable"
    return workers.now, f"{n_found + coordinator.n_counted()} solutions" if counts else answer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2, 4, 16, 64, 256])
    parser.add_argument("--count", action="store_true", help="count the solutions")
    arguments = parser.parse_args()
    if min(arguments.workers) < 1:
        parser.error("--workers must be at least 1")
    try:
        model = load_network(xcsp_solver.load(arguments.instance)).model
    except xcsp_solver.XcspError as error:
        parser.error(str(error))
    if arguments.count and model.objective is not None:
        parser.error("--count needs an instance with no objective")
    model = presolve(model, keeps_all=arguments.count).model
    if post(model).engine.infeasible:
        parser.error("the instance is refuted without search")
    for n_workers in arguments.workers:
        with collector_paused():  # as in the command
            seconds, answer = simulate(model, n_workers, arguments.count)
        print(f"{n_workers:4} workers {seconds:8.2f} s  {answer}", flush=True)


if __name__ == "__main__":
    main()
