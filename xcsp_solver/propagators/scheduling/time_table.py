"""At each time, the heights of the running tasks add up to at most the capacity.

Time-table filtering on the compulsory parts, O(n log n) plus the steps that tasks are pushed over.
Reasons confine tasks to as short an interval as the atom allows, a single time when it can be (Schutt,
Feydy, Stuckey and Wallace, "Explaining the cumulative propagator", Constraints 16, 2011).
"""

from collections.abc import Sequence

import cython
from cython import bint, cclass, cfunc, declare, exceptval, final, inline, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most
from cython.cimports.xcsp_solver.engine.history import because, past_lb, past_ub
from cython.cimports.xcsp_solver.engine.propagator import COSTLY, DONE, FAILED, ON_LOWER, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Store, is_fixed, lb, must_stop, note, set_lb, set_ub, ub
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Keyed,
    Value,
    Var,
    Vector,
    first_at_least,
    keyed,
    place_in,
    side_in,
    sort_again,
    sort_by_key,
)
from cython.cimports.xcsp_solver.model.views import negated
from cython.cimports.xcsp_solver.propagators.scheduling.tasks import Task

Part = cython.struct(begin=Value, end=Value, height=Value)

ON_CAPACITY = declare(Index, 0)
ON_EARLIEST = declare(Index, 1)
ON_LATEST = declare(Index, 2)
ON_HEIGHT = declare(Index, 3)


@final
@cclass
class TimeTable(Propagator):
    tasks: Vector[Task]
    capacity: Var
    edges: Vector[Keyed]  # in their last order: an item packs a task, and whether its part ends there
    # Scratch.
    parts: Vector[Part]  # by task, its compulsory part as it entered the profile
    covering: Vector[Keyed]
    times: Vector[Value]  # step k of the profile runs from times[k] to times[k + 1]
    loads: Vector[Value]

    def __init__(self, tasks: Sequence[tuple[int, int, int]], capacity: Var) -> None:
        """A task is its start, length and height. Heights and the capacity are not negative."""
        for start, length, height in tasks:
            self.tasks.push_back(Task(start, length, height))
            self.wake_on_bounds(start)
            self.wake_on(length, ON_LOWER)
            self.wake_on(height, ON_LOWER)
        self.capacity = capacity
        self.wake_on(negated(capacity), ON_LOWER)
        self.parts.resize(self.tasks.size())
        for item in range(2 * self.tasks.size()):
            self.edges.push_back(keyed(0, item))
        self.priority = COSTLY

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        self._build_profile(store)
        peak: Index = 0
        for k in range(self.loads.size()):
            if self.loads[k] > self.loads[peak]:
                peak = k
        if not set_lb(store, self.capacity, self.loads[peak], note(store, ON_CAPACITY, -1, self.times[peak])):
            return FAILED
        for i in range(self.tasks.size()):
            task = self.tasks[i]
            if lb(store, task.length) <= 0 or ub(store, task.height) + self.loads[peak] <= ub(
                store, self.capacity
            ):
                continue
            if not (
                is_fixed(store, task.start) or (self._push_right(store, i) and self._push_left(store, i))
            ):
                return FAILED
            if not (is_fixed(store, task.height) or self._cap_height(store, i)):
                return FAILED
            if must_stop(store):
                break
        return DONE

    @cfunc
    @exceptval(check=False)
    def _build_profile(self, store: Store) -> void:
        for i in range(self.tasks.size()):
            task = self.tasks[i]
            end = lb(store, task.start) + lb(store, task.length)
            self.parts[i] = Part(ub(store, task.start), end, lb(store, task.height))
        for k in range(self.edges.size()):
            part = self.parts[place_in(self.edges[k].item)]
            if part.begin < part.end:
                self.edges[k].key = part.end if side_in(self.edges[k].item) else part.begin
        sort_again(self.edges)
        store.work += 12 * self.tasks.size()
        self.times.assign(1, -INFINITE)
        self.loads.assign(1, 0)
        load: Value = 0
        for event in self.edges:
            part = self.parts[place_in(event.item)]
            if part.begin >= part.end or part.height == 0:
                continue
            load += -part.height if side_in(event.item) else part.height
            if event.key != self.times.back():
                self.times.push_back(event.key)
                self.loads.push_back(0)
            self.loads[self.loads.size() - 1] = load
        self.times.push_back(INFINITE)

    @cfunc
    @inline
    @exceptval(check=False)
    def _blocks(self, k: Index, i: Index, room: Value) -> bint:
        """Whether the other tasks leave too little of step k to task i."""
        return self.loads[k] > max(room, 0) and not self.parts[i].begin <= self.times[k] < self.parts[i].end

    @cfunc
    @exceptval(check=False)
    def _push_right(self, store: Store, i: Index) -> bint:
        start, length = self.tasks[i].start, lb(store, self.tasks[i].length)
        room = ub(store, self.capacity) - lb(store, self.tasks[i].height)
        k = first_at_least(self.times, lb(store, start) + 1) - 1
        while self.times[k] < lb(store, start) + length:
            store.work += 1
            blocked: bint = self._blocks(k, i, room) and self.times[k + 1] > lb(store, start)
            if blocked and not set_lb(
                store, start, self.times[k + 1], note(store, ON_EARLIEST, i, self.times[k])
            ):
                return False
            k += 1
        return True

    @cfunc
    @exceptval(check=False)
    def _push_left(self, store: Store, i: Index) -> bint:
        start, length = self.tasks[i].start, lb(store, self.tasks[i].length)
        room = ub(store, self.capacity) - lb(store, self.tasks[i].height)
        k = first_at_least(self.times, ub(store, start) + length) - 1
        while self.times[k + 1] > ub(store, start):
            store.work += 1
            blocked: bint = self._blocks(k, i, room) and self.times[k] - length < ub(store, start)
            if blocked and not set_ub(
                store, start, self.times[k] - length, note(store, ON_LATEST, i, self.times[k + 1])
            ):
                return False
            k -= 1
        return True

    @cfunc
    @exceptval(check=False)
    def _cap_height(self, store: Store, i: Index) -> bint:
        part = self.parts[i]
        k = first_at_least(self.times, part.begin + 1) - 1
        while part.begin < part.end and self.times[k] < part.end:
            store.work += 1
            room = ub(store, self.capacity) - self.loads[k] + part.height
            if room < ub(store, self.tasks[i].height):
                payload = note(store, ON_HEIGHT, i, max(self.times[k], part.begin))
                if not set_ub(store, self.tasks[i].height, room, payload):
                    return False
            k += 1
        return True

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """Other tasks cover the times from `begin` to `end`, of which the task would meet at least one."""
        rule, i, time = store.notes[payload], store.notes[payload + 1], store.notes[payload + 2]
        if rule == ON_CAPACITY:
            self._because_covered(store, time, time + 1, atom.value, -1)
            return
        task = self.tasks[i]
        length, height = past_lb(store, task.length), past_lb(store, task.height)
        begin, end = time, time + 1
        if rule == ON_HEIGHT:
            height = 1 - atom.value
            self._because_covers(store, i, begin, end)
        else:
            because(store, at_least(task.length, length))
            because(store, at_least(task.height, height))
        if rule == ON_EARLIEST:
            end = max(atom.value, time + 1)
            begin = min(end, past_lb(store, task.start) + length) - 1
            because(store, at_least(task.start, begin + 1 - length))
        elif rule == ON_LATEST:
            begin = min(length - atom.value, time - 1)
            end = max(begin, past_ub(store, task.start)) + 1
            because(store, at_most(task.start, end - 1))
        load = self._because_covered(store, begin, end, past_ub(store, self.capacity) - height + 1, i)
        because(store, at_most(self.capacity, load + height - 1))

    @cfunc
    @exceptval(check=False)
    def _because_covered(
        self, store: Store, begin: Value, end: Value, needed: Value, skipped: Index
    ) -> Value:
        """Cites tasks that covered the interval, to at least the needed height, and returns theirs."""
        self.covering.clear()
        store.work += 2 * self.tasks.size()
        for i in range(self.tasks.size()):
            task = self.tasks[i]
            if (
                i == skipped
                or ub(store, task.start) > begin
                or lb(store, task.start) + lb(store, task.length) < end
            ):
                continue
            if (
                past_ub(store, task.start) <= begin
                and past_lb(store, task.start) + past_lb(store, task.length) >= end
            ):
                self.covering.push_back(keyed(-past_lb(store, task.height), i))
        sort_by_key(self.covering)
        load: Value = 0
        for event in self.covering:
            if load < needed:
                load -= event.key
                self._because_covers(store, event.item, begin, end)
                because(store, at_least(self.tasks[event.item].height, -event.key))
        return load

    @cfunc
    @exceptval(check=False)
    def _because_covers(self, store: Store, i: Index, begin: Value, end: Value) -> void:
        task = self.tasks[i]
        length = past_lb(store, task.length)
        because(store, at_least(task.length, length))
        because(store, at_least(task.start, end - length))
        because(store, at_most(task.start, begin))
