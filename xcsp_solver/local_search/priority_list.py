"""Moves on a list of tasks, from which a schedule follows, so that no cell has to measure an overlap.

Each task in turn starts as early as those before it allow: the serial scheme of Kelley (1963), annealed as by
Bouleimen and Lecocq (EJOR 149, 2003). A rectangle is dropped on the lowest part of the skyline.
"""

from collections.abc import Sequence

from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final, inline, p_void, void
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, keyed, random_below, sort_by_key
from cython.cimports.xcsp_solver.local_search.moves import Moves
from cython.cimports.xcsp_solver.local_search.priority_list import NO_CELL, NO_TASK, Arc, Use
from cython.cimports.xcsp_solver.local_search.profile import Profile

from xcsp_solver.local_search.tasks import Task

N_REACH_SCALES = declare(Index, 6)  # powers of two


@final
@cclass
class PriorityList:
    def __init__(self, moves: Moves, tasks: Sequence[Task]) -> None:
        """It needs `arrange` before any move."""
        self.moves, self.cells = moves, moves.cells
        self.owned: list[Profile] = []
        self.task_of.resize(len(self.cells), NO_TASK)
        self.arcs.resize(len(tasks))
        self.uses.resize(len(tasks))
        self.relatives.resize(len(tasks))
        self.places.resize(len(tasks))
        self.order.resize(len(tasks))
        for number, task in enumerate(tasks):
            self.starts.push_back(task.start)
            self.n_fixed += task.is_fixed
            self.task_of[task.start], moves.is_led[task.start] = number, True
            for other, lag in task.predecessors + task.rivals:
                self.arcs[number].push_back(Arc(other, lag))
            for other, _ in task.predecessors:
                self.relatives[number].push_back(other)
                self.relatives[other].push_back(number)
            for resource, length, height, capacity in task.loads:
                self._add_use(number, Use(resource, length, height, capacity, NO_CELL))
            for skyline, length, width, across in task.boxes:
                self._add_use(number, Use(skyline, length, width, NO_CELL, across))
                self.task_of[across], moves.is_led[across], self.has_boxes = number, True, True

    @cfunc
    def _add_use(self, task: Index, use: Use) -> void:
        self.uses[task].push_back(use)
        while self.profiles.size() <= use.profile:
            self.owned.append(Profile())
            self.profiles.push_back(cast(p_void, self.owned[-1]))

    def arrange(self, order: Sequence[int]) -> None:
        """Tasks with a fixed start come first."""
        for place, task in enumerate(order):
            self._put(task, place)
        self.first_moved = self.n_fixed
        self.decode()
        self.keep()
        self.moves.keep()

    @cfunc
    @inline
    @exceptval(check=False)
    def _put(self, task: Index, place: Index) -> void:
        self.order[place], self.places[task] = task, place

    @cfunc
    @inline
    @exceptval(check=False)
    def _value(self, cell: Index) -> Value:
        return self.cells.cells[cell].value

    # Moves.

    @cfunc
    @exceptval(check=False)
    def shift(self, cell: Index, nearby: bint) -> bint:
        """Takes the cell's task out of the list, and puts it back in elsewhere."""
        task = self.task_of[cell]
        place, end = self.places[task], self._other_place(task, nearby)
        if end == place:
            return False
        self.first_moved = min(place, end)
        step: Index = 1 if end > place else -1
        while place != end:
            self._put(self.order[place + step], place)
            place += step
        self._put(task, end)
        return True

    @cfunc
    @exceptval(check=False)
    def swap(self, cell: Index) -> bint:
        task = self.task_of[cell]
        place = self.places[task]
        end = self._other_place(task, random_below(address(self.moves.random), 2))
        if end == place or not self._may_go(self.order[end], place):
            return False
        self.first_moved = min(place, end)
        self._put(self.order[end], place)
        self._put(task, end)
        return True

    @cfunc
    @exceptval(check=False)
    def justify(self) -> void:
        """Puts each task as late as it can go, from the last to end, and lists them as they then start.

        The makespan never grows by that (Valls, Ballestín and Quintanilla, EJOR 165, 2005).
        """
        self.ranked.clear()
        self.latest.resize(self.order.size())
        for place in range(self.order.size()):
            task = self.order[place]
            self.latest[task] = -self._duration(task)
            end = self._value(self.starts[task]) - self.latest[task]
            self.ranked.push_back(keyed(-end * self.order.size() - place, task))
        sort_by_key(self.ranked)
        self._clear_profiles()
        for k in range(self.ranked.size()):
            task = self.ranked[k].item
            start = self._fit(task, -self.latest[task], True)
            self._occupy(task, start, True)
            self.ranked[k].key = -start * self.order.size() - k
            for arc in self.arcs[task]:
                self.latest[arc.task] = min(self.latest[arc.task], -start - self._value(arc.lag))
            self.cells.work += 40 + self.arcs[task].size()
        sort_by_key(self.ranked)
        place = self.first_moved = self.n_fixed
        for ranked in self.ranked:
            if self.places[ranked.item] >= self.n_fixed:
                self._put(ranked.item, place)
                place += 1
        self.decode()

    @cfunc
    @exceptval(check=False)
    def _duration(self, task: Index) -> Value:
        duration: Value = 0
        for use in self.uses[task]:
            duration = max(duration, self._value(use.length))
        return duration

    @cfunc
    @exceptval(check=False)
    def _other_place(self, task: Index, nearby: bint) -> Index:
        """One that it reaches without passing a relative; its own if there is none."""
        random, place = address(self.moves.random), self.places[task]
        reach: Index = 1 << random_below(random, N_REACH_SCALES) if nearby else self.order.size()
        first: Index = max(place - reach, self.n_fixed)
        last: Index = min(place + reach, self.order.size() - 1)
        for other in self.relatives[task]:
            if self.places[other] < place:
                first = max(first, self.places[other] + 1)
            else:
                last = min(last, self.places[other] - 1)
        if place < self.n_fixed or first >= last:
            return place
        end: Index = first + random_below(random, last - first)
        return end + (end >= place)

    @cfunc
    @exceptval(check=False)
    def _may_go(self, task: Index, place: Index) -> bint:
        first, last = min(place, self.places[task]), max(place, self.places[task])
        for other in self.relatives[task]:  # noqa: SIM110
            if first <= self.places[other] <= last:
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def keep(self) -> void:
        """Sorts the tasks by their starts: the schedule is the same, and near places then matter."""
        for place in range(self.n_fixed + 1, 0 if self.has_boxes else self.order.size()):
            task, end = self.order[place], place
            start = self._value(self.starts[task])
            while end > self.n_fixed and self._value(self.starts[self.order[end - 1]]) > start:
                self._put(self.order[end - 1], end)
                end -= 1
            self._put(task, end)
            self.cells.work += 2 + place - end
        self.kept_order, self.first_moved = self.order, self.n_fixed

    @cfunc
    @exceptval(check=False)
    def undo(self) -> void:
        for place in range(self.first_moved, self.order.size()):
            self._put(self.kept_order[place], place)
        self.first_moved = self.n_fixed

    # From the list to the schedule.

    @cfunc
    @exceptval(check=False)
    def decode(self) -> void:
        """After the cells' `update`, as lengths and lags may have changed. It updates them again."""
        self._clear_profiles()
        for place in range(self.order.size()):
            task = self.order[place]
            if place >= self.first_moved:
                self.cells.set_value(self.starts[task], self._earliest(task))
            self._occupy(task, self._value(self.starts[task]), False)
        self.cells.update()

    @cfunc
    @exceptval(check=False)
    def _clear_profiles(self) -> void:
        for profile in self.profiles:
            self.cells.work += 4 + cast(Profile, profile).work
            cast(Profile, profile).clear()

    @cfunc
    @exceptval(check=False)
    def _earliest(self, task: Index) -> Value:
        start = self.cells.lows[self.starts[task]]
        self.cells.work += 4 + self.arcs[task].size()
        for arc in self.arcs[task]:
            if self.places[arc.task] < self.places[task]:
                start = max(start, self._value(self.starts[arc.task]) + self._value(arc.lag))
        return min(self._fit(task, start, False), self.cells.highs[self.starts[task]])

    @cfunc
    @exceptval(check=False)
    def _fit(self, task: Index, start: Value, is_mirrored: bint) -> Value:
        """The first start from this one that all its resources allow. In mirrored time, a task ends there."""
        uses, n_uses = self.uses[task].data(), self.uses[task].size()
        n_content: Index = 0  # in a row
        k: Index = 0
        while n_content < n_uses:
            use, earliest = uses[k], start
            length, height = self._value(use.length), self._value(use.height)
            if length > 0 and height > 0 and use.capacity == NO_CELL:
                earliest = max(start, self._drop(use))
            elif length > 0 and height > 0:
                lead, most = length * is_mirrored, self._value(use.capacity) - height
                earliest = (
                    cast(Profile, self.profiles[use.profile]).first_gap(start - lead, length, most) + lead
                )
            n_content = n_content + 1 if earliest == start else 1
            start, k = earliest, k + 1 if k + 1 < n_uses else 0
        return start

    @cfunc
    @exceptval(check=False)
    def _drop(self, box: Use) -> Value:
        """Sets its origin across, and returns the one along."""
        skyline, cells, width = cast(Profile, self.profiles[box.profile]), self.cells, self._value(box.height)
        domain = address(self.moves.domains[box.across])
        if not domain.empty():
            cells.set_value(box.across, skyline.lowest_place(domain[0][0], domain.back(), width))
        return skyline.highest(self._value(box.across), width)

    @cfunc
    @exceptval(check=False)
    def _occupy(self, task: Index, start: Value, is_mirrored: bint) -> void:
        for use in self.uses[task]:
            length, height, profile = (
                self._value(use.length),
                self._value(use.height),
                self.profiles[use.profile],
            )
            if length > 0 and height > 0 and use.capacity == NO_CELL:
                cast(Profile, profile).lift(self._value(use.across), height, 0, start + length)
            elif length > 0 and height > 0:
                cast(Profile, profile).lift(start - length * is_mirrored, length, height, -INFINITE)
