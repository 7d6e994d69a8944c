"""Tasks of constant length run one at a time: overload checking, edge finding, detectable precedences.

O(n²) sweeps (Baptiste, Le Pape and Nuijten,
"Constraint-Based Scheduling", 2001; Vilím, CPAIOR 2004). It runs beside the pairwise constraints.
Only earliest starts are coded; mirrored time gives the latest ones.
"""

from collections.abc import Sequence

import cython
from cython import bint, cclass, cfunc, declare, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most
from cython.cimports.xcsp_solver.engine.history import because, past_lb, past_ub
from cython.cimports.xcsp_solver.engine.propagator import COSTLY, DONE, FAILED, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Store, fail, lb, note, set_lb
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Keyed,
    Value,
    Var,
    Vector,
    keyed,
    sort_by_key,
)

Job = cython.struct(task=Index, earliest=Value, deadline=Value, length=Value)

OVERLOAD = declare(Index, 0)
EDGE = declare(Index, 1)
DETECTED = declare(Index, 2)


@final
@cclass
class Disjunctive(Propagator):
    starts: Vector[Var]
    lengths: Vector[Value]
    # Scratch.
    order: Vector[Keyed]
    jobs: Vector[Job]  # by increasing earliest start

    def __init__(self, tasks: Sequence[tuple[int, int]]) -> None:
        """A task is its start variable and a positive length."""
        for start, length in tasks:
            self.starts.push_back(start)
            self.lengths.push_back(length)
            self.wake_on_bounds(start)
        self.priority = COSTLY
        self.redundant = self.sharp = True

    @cfunc
    def propagate(self, store: Store) -> Status:
        store.work += 5 * self.starts.size() * (self.starts.size() + 6)
        for mirror in range(2):
            store.at = store.trail.size()
            self._read_jobs(store, mirror)
            for k in range(self.jobs.size()):
                if not (
                    self._find_edges(store, mirror, self.jobs[k].deadline) and self._detect(store, mirror, k)
                ):
                    return FAILED
        return DONE

    @cfunc
    def _read_jobs(self, store: Store, mirror: Index) -> void:
        self.order.clear()
        for i in range(self.starts.size()):
            self.order.push_back(keyed(past_lb(store, self.starts[i] ^ mirror) - mirror * self.lengths[i], i))
        sort_by_key(self.order)
        self.jobs.clear()
        for ranked in self.order:
            length = self.lengths[ranked.item]
            deadline = past_ub(store, self.starts[ranked.item] ^ mirror) + (1 - mirror) * length
            self.jobs.push_back(Job(ranked.item, ranked.key, deadline, length))

    @cfunc
    def _delay(
        self, store: Store, mirror: Index, job: pointer[Job], time: Value, rule: Index, limit: Value
    ) -> bint:
        start, bound = self.starts[job.task] ^ mirror, time + mirror * job.length
        return bound <= lb(store, start) or set_lb(
            store, start, bound, note(store, 2 * rule + mirror, job.task, limit)
        )

    @cfunc
    def _find_edges(self, store: Store, mirror: Index, deadline: Value) -> bint:
        """A job that cannot fit by the deadline with those that are due by then comes after them all."""
        jobs = self.jobs.data()
        load: Value = 0
        finish: Value = -INFINITE
        for k in range(self.jobs.size() - 1, -1, -1):
            if jobs[k].deadline <= deadline:
                load += jobs[k].length
                finish = max(finish, jobs[k].earliest + load)
        if finish > deadline:
            return fail(store, note(store, 2 * OVERLOAD + mirror, -1, deadline))
        earlier_finish: Value = -INFINITE
        for k in range(self.jobs.size()):
            job = jobs + k
            if job.earliest >= finish:
                break
            if job.deadline <= deadline:
                earlier_finish = max(earlier_finish, job.earliest + load)
                load -= job.length
                continue
            too_late: bint = max(earlier_finish, job.earliest + load) + job.length > deadline
            if too_late and not self._delay(store, mirror, job, finish, EDGE, deadline):
                return False
        return True

    @cfunc
    def _detect(self, store: Store, mirror: Index, place: Index) -> bint:
        """A job comes after all those that must start before it can end."""
        jobs = self.jobs.data()
        end = jobs[place].earliest + jobs[place].length
        finish: Value = -INFINITE
        for k in range(self.jobs.size()):
            if k != place and jobs[k].deadline - jobs[k].length < end:
                finish = max(finish, jobs[k].earliest) + jobs[k].length
        return self._delay(store, mirror, jobs + place, finish, DETECTED, end)

    @cfunc
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        rule: Index = store.notes[payload] >> 1
        mirror: Index = store.notes[payload] & 1
        task: Index = store.notes[payload + 1]
        limit = store.notes[payload + 2]
        store.work += 10 * self.starts.size()
        self._read_jobs(store, mirror)
        # Keep the jobs that the rule put before the task, each with the deadline that put it there.
        n_before: Index = 0
        for k in range(self.jobs.size()):
            job = self.jobs[k]
            due = limit + job.length - 1 if rule == DETECTED else limit
            if job.task != task and job.deadline <= due:
                job.deadline = due
                self.jobs[n_before] = job
                n_before += 1
        self.jobs.resize(n_before)
        if rule == OVERLOAD:
            self._because_busy(store, mirror, limit + 1, INFINITE)
            return
        start, length = self.starts[task] ^ mirror, self.lengths[task]
        begin = limit - length
        if rule == EDGE:
            begin = self._because_busy(
                store, mirror, limit + 1 - length, past_lb(store, start) - mirror * length
            )
        because(store, at_least(start, begin + mirror * length))
        self._because_busy(store, mirror, atom.value - mirror * length, INFINITE)

    @cfunc
    def _because_busy(self, store: Store, mirror: Index, finish: Value, latest_begin: Value) -> Value:
        """Cites the fewest last jobs that cannot be done before `finish`. Returns when they begin."""
        first = self.jobs.size()
        load: Value = 0
        begin = latest_begin if latest_begin < INFINITE else -INFINITE
        while begin + load < finish:
            first -= 1
            load += self.jobs[first].length
            begin = min(self.jobs[first].earliest, latest_begin)
        for k in range(first, self.jobs.size()):
            job = self.jobs[k]
            because(store, at_least(self.starts[job.task] ^ mirror, finish - load + mirror * job.length))
            because(store, at_most(self.starts[job.task] ^ mirror, job.deadline - (1 - mirror) * job.length))
        return finish - load
