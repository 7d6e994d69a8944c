"""Tasks of positive length run one at a time. It runs beside constraints that keep each pair apart.

Overload checking, edge finding, detectable precedences and not-last, each in O(n log n) (Vilím, "Global
constraints in scheduling", 2007). Tasks count with their least lengths, so one whose length may be 0 is
optional, and is left out where it would overload a window. Mirrored time gives the other direction.
"""

from collections.abc import Sequence

import cython
from cython import address, bint, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most
from cython.cimports.xcsp_solver.engine.history import because, because_holes, past_lb, past_ub
from cython.cimports.xcsp_solver.engine.propagator import COSTLY, DONE, FAILED, ON_LOWER, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    Store,
    after,
    fail,
    lb,
    must_stop,
    note,
    set_lb,
    set_ub,
    ub,
)
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Keyed,
    Value,
    Var,
    Vector,
    highest_bit,
    keyed,
    packed,
    place_in,
    side_in,
    sort_by_key,
)
from cython.cimports.xcsp_solver.model.views import negated_if
from cython.cimports.xcsp_solver.propagators.scheduling.theta_tree import ThetaTree, finish_of, grey_finish_of

Job = cython.struct(task=Index, earliest=Value, deadline=Value, length=Value)

OVERLOAD = declare(Index, 0)
EDGE = declare(Index, 1)
DETECTED = declare(Index, 2)
NOT_LAST = declare(Index, 3)
TOO_LONG = declare(Index, 4)
NOBODY = declare(Index, -1)


@final
@cclass
class Disjunctive(Propagator):
    starts: Vector[Var]
    lengths: Vector[Var]
    # Scratch.
    tree: ThetaTree
    jobs: Vector[Job]  # the tasks that are present, by increasing earliest start
    by_earliest: Vector[Keyed]
    by_deadline: Vector[Keyed]  # places in `jobs`, as are the next two
    by_latest_start: Vector[Keyed]
    by_earliest_end: Vector[Keyed]

    def __init__(self, tasks: Sequence[tuple[int, int]]) -> None:
        """A task is its start and its length."""
        for start, length in tasks:
            self.starts.push_back(start)
            self.lengths.push_back(length)
            self.wake_on_bounds(start)
            self.wake_on(length, ON_LOWER)
        self.tree = ThetaTree()
        self.priority = COSTLY
        self.redundant = True

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        store.work += 40 * self.starts.size() * (1 + highest_bit(self.starts.size()))
        for mirror in range(2):
            # Reasons read the domains as these rules do: as they are before any of them prunes.
            store.at = store.trail.size()
            self._read_jobs(store, mirror)
            self._sort_jobs()
            if not (
                self._find_edges(store, mirror)
                and self._detect(store, mirror)
                and self._rule_out_last(store, mirror)
            ):
                return FAILED
        return self._exclude_optional(store)

    @cfunc
    @exceptval(check=False)
    def _read_jobs(self, store: Store, mirror: Index) -> void:
        self.by_earliest.clear()
        for i in range(self.starts.size()):
            if (length := past_lb(store, self.lengths[i])) > 0:
                self.by_earliest.push_back(
                    keyed(past_lb(store, negated_if(self.starts[i], mirror)) - mirror * length, i)
                )
        sort_by_key(self.by_earliest)
        self.jobs.clear()
        for ranked in self.by_earliest:
            length = past_lb(store, self.lengths[ranked.item])
            deadline = past_ub(store, negated_if(self.starts[ranked.item], mirror)) + (1 - mirror) * length
            self.jobs.push_back(Job(ranked.item, ranked.key, deadline, length))

    @cfunc
    @exceptval(check=False)
    def _sort_jobs(self) -> void:
        self.by_deadline.clear()
        self.by_latest_start.clear()
        self.by_earliest_end.clear()
        for k in range(self.jobs.size()):
            job = self.jobs[k]
            self.by_deadline.push_back(keyed(job.deadline, k))
            self.by_latest_start.push_back(keyed(job.deadline - job.length, k))
            self.by_earliest_end.push_back(keyed(job.earliest + job.length, k))
        sort_by_key(self.by_deadline)
        sort_by_key(self.by_latest_start)
        sort_by_key(self.by_earliest_end)

    @cfunc
    @exceptval(check=False)
    def _payload(self, store: Store, rule: Index, mirror: Index, task: Index, limit: Value) -> Index:
        payload = note(store, packed(rule, mirror), task, limit)
        store.notes.push_back(store.at)
        return payload

    @cfunc
    @exceptval(check=False)
    def _delay(self, store: Store, mirror: Index, job: Job, time: Value, rule: Index, limit: Value) -> bint:  # type: ignore[valid-type]
        start, bound = negated_if(self.starts[job.task], mirror), time + mirror * job.length
        return bound <= lb(store, start) or set_lb(
            store, start, bound, self._payload(store, rule, mirror, job.task, limit)
        )

    @cfunc
    @exceptval(check=False)
    def _find_edges(self, store: Store, mirror: Index) -> bint:
        """A job that cannot fit by a deadline with those that are due by then comes after them all."""
        tree = self.tree
        tree.reset(self.jobs.size())
        for k in range(self.jobs.size()):
            tree.set_white(k, self.jobs[k].earliest, self.jobs[k].length)
        for rank in range(self.jobs.size() - 1, -1, -1):
            deadline, last = self.by_deadline[rank].key, self.by_deadline[rank].item
            if finish_of(tree) > deadline:
                return fail(store, self._payload(store, OVERLOAD, mirror, NOBODY, deadline))
            while grey_finish_of(tree) > deadline:
                late = tree.grey_culprit()
                if not self._delay(store, mirror, self.jobs[late], finish_of(tree), EDGE, deadline):
                    return False
                tree.remove(late)
            tree.set_grey(last, self.jobs[last].earliest, self.jobs[last].length)
        return True

    @cfunc
    @exceptval(check=False)
    def _finish_of_others(self, place: Index, limit: Value, n_inserted: pointer[Index]) -> Value:
        """Of the jobs that have to start before the limit, which only grows from call to call."""
        tree = self.tree
        while n_inserted[0] < self.jobs.size() and self.by_latest_start[n_inserted[0]].key < limit:
            other = self.by_latest_start[n_inserted[0]].item
            tree.set_white(other, self.jobs[other].earliest, self.jobs[other].length)
            n_inserted[0] += 1
        job = self.jobs[place]
        if job.deadline - job.length >= limit:
            return finish_of(tree)
        tree.remove(place)
        finish = finish_of(tree)
        tree.set_white(place, job.earliest, job.length)
        return finish

    @cfunc
    @exceptval(check=False)
    def _detect(self, store: Store, mirror: Index) -> bint:
        """A job comes after all those that must start before it can end."""
        self.tree.reset(self.jobs.size())
        n_inserted: Index = 0
        for end in self.by_earliest_end:
            finish = self._finish_of_others(end.item, end.key, address(n_inserted))
            if not self._delay(store, mirror, self.jobs[end.item], finish, DETECTED, end.key):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def _rule_out_last(self, store: Store, mirror: Index) -> bint:
        """If the jobs that start before its deadline cannot all be done before it, one of them follows it."""
        self.tree.reset(self.jobs.size())
        n_inserted: Index = 0
        for deadline in self.by_deadline:
            job = self.jobs[deadline.item]
            if (
                self._finish_of_others(deadline.item, job.deadline, address(n_inserted))
                > job.deadline - job.length
            ):
                follower: Index = (
                    n_inserted - 1 - (self.by_latest_start[n_inserted - 1].item == deadline.item)
                )
                end = self.by_latest_start[follower].key
                start, bound = negated_if(self.starts[job.task], mirror), end - (1 - mirror) * job.length
                if bound < ub(store, start) and not set_ub(
                    store, start, bound, self._payload(store, NOT_LAST, mirror, job.task, end + 1)
                ):
                    return False
        return True

    @cfunc
    @exceptval(check=False)
    def _exclude_optional(self, store: Store) -> Status:
        """An optional task is absent if it cannot run for its least positive length among the present."""
        has_read: bint = False
        for i in range(self.starts.size()):
            if not lb(store, self.lengths[i]) <= 0 < ub(store, self.lengths[i]):
                continue
            if not has_read:
                store.at, has_read = store.trail.size(), True
                self._read_jobs(store, False)
            store.work += self.jobs.size()
            if must_stop(store):
                break
            length = self.lengths[i]
            least = after(store, length, 0)
            deadline = ub(store, self.starts[i]) + least
            if self._overloads(lb(store, self.starts[i]), least, deadline):
                return set_ub(store, length, 0, self._payload(store, TOO_LONG, False, i, deadline))
        return DONE

    @cfunc
    @exceptval(check=False)
    def _overloads(self, earliest: Value, length: Value, deadline: Value) -> bint:
        """Whether one more job leaves too little time for those that are due by its deadline."""
        load = length
        for k in range(self.jobs.size() - 1, -1, -1):
            if self.jobs[k].deadline <= deadline:
                load += self.jobs[k].length
                if min(earliest, self.jobs[k].earliest) + load > deadline:
                    return True
        return False

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        rule, mirror = place_in(store.notes[payload]), side_in(store.notes[payload])
        task: Index = store.notes[payload + 1]
        limit = store.notes[payload + 2]
        store.at = store.notes[payload + 3]
        store.work += 10 * self.starts.size()
        self._read_jobs(store, mirror)
        self._keep_jobs_due(task, limit, rule in (DETECTED, NOT_LAST))
        if rule == OVERLOAD:
            self._because_busy(store, mirror, limit + 1, INFINITE)
            return
        start, length = negated_if(self.starts[task], mirror), past_lb(store, self.lengths[task])
        if rule == TOO_LONG:
            length = limit - past_ub(store, start)
            because_holes(store, self.lengths[task], 1, length - 1)
            because(store, at_most(start, limit - length))
            because(
                store,
                at_least(start, self._because_busy(store, False, limit + 1 - length, past_lb(store, start))),
            )
            return
        because(store, at_least(self.lengths[task], length))
        if rule == NOT_LAST:
            latest = past_ub(store, start) - mirror * length
            because(store, at_most(start, latest + mirror * length))
            self._because_busy(store, mirror, latest + 1, INFINITE)
            return
        begin = limit - length
        if rule == EDGE:
            begin = self._because_busy(
                store, mirror, limit + 1 - length, past_lb(store, start) - mirror * length
            )
        because(store, at_least(start, begin + mirror * length))
        self._because_busy(store, mirror, atom.value - mirror * length, INFINITE)

    @cfunc
    @exceptval(check=False)
    def _keep_jobs_due(self, task: Index, limit: Value, by_start: bint) -> void:
        """The other jobs that end by the limit, or start before it, each with the deadline that says so."""
        n_kept: Index = 0
        for k in range(self.jobs.size()):
            job = self.jobs[k]
            due = limit + job.length - 1 if by_start else limit
            if job.task != task and job.deadline <= due:
                job.deadline = due
                self.jobs[n_kept] = job
                n_kept += 1
        self.jobs.resize(n_kept)

    @cfunc
    @exceptval(check=False)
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
            start = negated_if(self.starts[job.task], mirror)
            because(store, at_least(self.lengths[job.task], job.length))
            because(store, at_least(start, finish - load + mirror * job.length))
            because(store, at_most(start, job.deadline - (1 - mirror) * job.length))
        return finish - load
