"""Sets of integers as increasing, disjoint, inclusive ranges."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, TypeAlias

from cython import Py_ssize_t

Ranges: TypeAlias = Sequence[tuple[int, int]]


def ranges_of(values: Iterable[int]) -> tuple[tuple[int, int], ...]:
    ordered: list = sorted(values)
    ranges = []
    start: Py_ssize_t = 0
    end: Py_ssize_t
    for end in range(1, len(ordered) + 1):
        if end == len(ordered) or ordered[end] > ordered[end - 1] + 1:
            ranges.append((ordered[start], ordered[end - 1]))
            start = end
    return tuple(ranges)


def members(ranges: Ranges) -> Iterator[int]:
    return chain.from_iterable([range(first, last + 1) for first, last in ranges])


def gaps(ranges: Ranges) -> list[tuple[int, int]]:
    return [(left[1] + 1, right[0] - 1) for left, right in pairwise(ranges)]


def complement(ranges: Ranges, low: Any, high: Any) -> list[tuple[int, int]]:
    """What lies between the two bounds and in none of the ranges."""
    inside = intersection(ranges, [(low, high)])
    return [(a, b) for a, b in gaps([(low - 1, low - 1), *inside, (high + 1, high + 1)]) if a <= b]


def intersection(left: Ranges, right: Ranges) -> list[tuple[int, int]]:
    common = []
    i: Py_ssize_t = 0
    j: Py_ssize_t = 0
    while i < len(left) and j < len(right):
        first, last = max(left[i][0], right[j][0]), min(left[i][1], right[j][1])
        if first <= last:
            common.append((first, last))
        if left[i][1] < right[j][1]:
            i += 1
        else:
            j += 1
    return common


def preimage(ranges: Ranges, scale: Any, shift: Any) -> list[tuple[int, int]]:
    """The values x for which scale·x + shift lies in the ranges."""
    if scale < 0:
        return preimage([(-last, -first) for first, last in reversed(ranges)], -scale, -shift)
    found: list[tuple[int, int]] = []
    for first, last in ranges:
        low, high = -((shift - first) // scale), (last - shift) // scale
        if low <= high and found and found[-1][1] + 1 == low:
            found[-1] = found[-1][0], high
        elif low <= high:
            found.append((low, high))
    return found


def includes(outer: Ranges, inner: Ranges) -> bool:
    for first, last in inner:
        place = bisect_left(outer, (first + 1,))
        if place == 0 or outer[place - 1][1] < last:
            return False
    return True


def union(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Of ranges in any order, which may overlap."""
    merged: list[tuple[int, int]] = []
    for first, last in sorted(spans):
        if merged and first <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(merged[-1][1], last)
        else:
            merged.append((first, last))
    return merged
