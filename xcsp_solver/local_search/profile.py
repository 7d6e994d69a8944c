"""A step function: the load of a resource over time, or the skyline of a packing. Lengths are positive."""

from cython import cclass, cfunc, exceptval, final, void
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value
from cython.cimports.xcsp_solver.local_search.profile import Step


@final
@cclass
class Profile:
    @cfunc
    @exceptval(check=False)
    def clear(self) -> void:
        self.steps.assign(2, Step(-INFINITE, 0))
        self.steps[1].first, self.cursor, self.work = INFINITE, 0, 0

    @cfunc
    @exceptval(check=False)
    def _step_at(self, point: Value) -> Index:
        """Tasks come about in the order of time, so it walks from the last answer."""
        steps = self.steps.data()
        k: Index = min(self.cursor, self.steps.size() - 2)
        while steps[k].first > point:
            k -= 1
        while steps[k + 1].first <= point:
            k += 1
        self.work += 3 + abs(k - self.cursor) // 4
        self.cursor = k
        return k

    @cfunc
    @exceptval(check=False)
    def first_gap(self, earliest: Value, length: Value, most: Value) -> Value:
        """Where the level first stays at or below `most` for so long; if it never does, its last step."""
        steps, last = self.steps.data(), self.steps.size() - 2
        first = k = self._step_at(earliest)
        while k < last and steps[k].first < earliest + length:
            k += 1
            earliest = steps[k].first if steps[k - 1].level > most else earliest
        self.work += (k - first) // 2
        return earliest

    @cfunc
    @exceptval(check=False)
    def highest(self, first: Value, length: Value) -> Value:
        level: Value = -INFINITE
        k = self._step_at(first)
        while self.steps[k].first < first + length:
            level = max(level, self.steps[k].level)
            k += 1
        return level

    @cfunc
    @exceptval(check=False)
    def lowest_place(self, earliest: Value, latest: Value, length: Value) -> Value:
        """The first at which `highest` is least."""
        best, lowest = earliest, self.highest(earliest, length)
        k = self._step_at(earliest) + 1
        while self.steps[k].first <= latest:
            if self.steps[k].level < lowest and (level := self.highest(self.steps[k].first, length)) < lowest:
                best, lowest = self.steps[k].first, level
            k += 1
        self.work += k
        return best

    @cfunc
    @exceptval(check=False)
    def lift(self, first: Value, length: Value, amount: Value, least: Value) -> void:
        """Each level in the stretch rises by the amount, and to `least` if it is still lower."""
        start = self._cut(first)
        end = self._cut(first + length)
        kept = start
        for k in range(start, end + 1):
            step = self.steps[k]
            step.level = max(step.level + amount, least) if k < end else step.level
            if step.level != self.steps[kept - 1].level:
                self.steps[kept] = step
                kept += 1
        for _ in range(end + 1 - kept):
            self.steps.erase_at(kept)
        self.work += 8 + end - start + (self.steps.size() - end) // 8

    @cfunc
    @exceptval(check=False)
    def _cut(self, point: Value) -> Index:
        """The step that begins there."""
        k = self._step_at(point)
        if self.steps[k].first == point:
            return k
        self.steps.insert_at(k + 1, Step(point, self.steps[k].level))
        return k + 1
