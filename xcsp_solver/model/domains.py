"""The domains of a model. Values are Python integers, so bounds can be tightened before they have to fit."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import cython
from cython import Py_ssize_t, bint, cclass, cfunc, exceptval, final
from cython.cimports.xcsp_solver.model.views import (
    AT_LEAST,
    EQUAL,
    is_negated,
    negated,
    number_of,
    variable_of,
)

from xcsp_solver.model.ranges import complement, intersection, members


class InfeasibleError(Exception):
    """The model has turned out to have no solution."""


@final
@cclass
class Domains:
    def __init__(self, domains: Iterable[Sequence[tuple[int, int]]] = (((1, 1),),)) -> None:
        self.lows: list[int] = []
        self.sizes: list[int] = []
        self.all_ranges: list[tuple] = []
        self.changes: list[int] = []
        for ranges in domains:
            self.add(ranges)

    def __reduce__(self) -> tuple:
        return Domains, (self.all_ranges,)

    def __len__(self) -> int:
        return len(self.sizes)

    def copy(self) -> Domains:
        copy: Domains = Domains(())
        copy.lows, copy.sizes, copy.all_ranges = self.lows.copy(), self.sizes.copy(), self.all_ranges.copy()
        return copy

    def add(self, ranges: Sequence[tuple[int, int]]) -> int:
        """A new variable."""
        if not ranges or ranges[0][0] > ranges[-1][1]:
            raise InfeasibleError
        self.all_ranges.append(tuple(ranges))
        self.sizes.append(_count(ranges))
        self.lows.append(ranges[0][0])
        self.lows.append(-ranges[-1][1])
        return len(self.lows) - 2

    # Reads.

    def variables(self) -> range:
        return range(0, len(self.lows), 2)

    def bounds(self, view: Py_ssize_t) -> tuple[int, int]:
        return self.lows[view], -self.lows[negated(view)]

    def magnitude(self, view: Py_ssize_t) -> int:
        return -min(self.lows[view], self.lows[negated(view)])

    def size(self, view: Py_ssize_t) -> int:
        return self.sizes[number_of(view)]

    def is_fixed(self, view: Py_ssize_t) -> bool:
        return self.sizes[number_of(view)] == 1

    def is_boolean(self, view: Py_ssize_t) -> bool:
        """Whether its variable is 0 or 1."""
        return self.lows[variable_of(view)] >= 0 and self.lows[negated(variable_of(view))] >= -1

    def ranges(self, x: Py_ssize_t) -> tuple[tuple[int, int], ...]:
        return self.all_ranges[number_of(x)]

    def values(self, x: Py_ssize_t) -> Iterator[int]:
        return members(self.all_ranges[number_of(x)])

    def contains(self, x: Py_ssize_t, value: Any) -> bool:
        return self.has(number_of(x), value)

    def truth_of(self, atom: tuple) -> bool | None:
        return self.truth(atom[0], atom[1], atom[2])

    @cfunc
    def truth(self, view: Py_ssize_t, kind: cython.int, value: Any) -> object:
        if kind == AT_LEAST:
            return True if self.lows[view] >= value else False if -self.lows[negated(view)] < value else None
        if not self.has(number_of(view), value):
            return kind != EQUAL
        return None if self.sizes[number_of(view)] > 1 else kind == EQUAL

    @cfunc
    @exceptval(-1, check=False)
    def has(self, number: Py_ssize_t, value: Any) -> bint:
        if not self.lows[2 * number] <= value <= -self.lows[2 * number + 1]:
            return False
        ranges: tuple = self.all_ranges[number]
        return len(ranges) == 1 or ranges[bisect_left(ranges, (value + 1,)) - 1][1] >= value

    # Writes. Each says whether it changed anything, and raises InfeasibleError if nothing is left.

    def raise_bound(self, view: Py_ssize_t, value: Any) -> bool:
        if value <= self.lows[view]:
            return False
        high = -self.lows[negated(view)]
        return self.restrict(variable_of(view), [(-high, -value) if is_negated(view) else (value, high)])

    def confine(self, view: Py_ssize_t, low: Any, high: Any) -> bool:
        return self.raise_bound(view, low) | self.raise_bound(negated(view), -high)

    def restrict(self, x: Py_ssize_t, ranges: Sequence[tuple[int, int]]) -> bool:
        return self._replace(number_of(x), tuple(intersection(self.all_ranges[number_of(x)], ranges)))

    def enforce(self, atom: tuple) -> bool:
        view, kind, value = atom
        if kind == AT_LEAST:
            return self.raise_bound(view, value)
        if kind == EQUAL:
            return self.confine(view, value, value)
        return self.has(number_of(view), value) and self.restrict(
            view, complement([(value, value)], *self.bounds(view))
        )

    @cfunc
    @exceptval(-1, check=False)
    def _replace(self, number: Py_ssize_t, ranges: tuple) -> bint:
        if not ranges:
            raise InfeasibleError
        size = _count(ranges)
        if size == self.sizes[number]:
            return False
        self.all_ranges[number], self.sizes[number] = ranges, size
        self.lows[2 * number], self.lows[2 * number + 1] = ranges[0][0], -ranges[-1][1]
        self.changes.append(2 * number)
        return True


@cfunc
def _count(ranges: object) -> object:
    total: Any = 0
    for first, last in ranges:
        total += last - first + 1
    return total
