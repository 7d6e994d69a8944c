"""Finds whether any two of many boxes overlap, without trying every pair.

A sweep along one axis leaves only the pairs that overlap on it. Where those are still many, as in a
grid, the boxes are cut into two sides, and one that straddles the cut goes to both.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from operator import itemgetter

Box = tuple[tuple[int, int], ...]  # the start and the end in each dimension

_PAIRS_WORTH_A_CUT = 4  # for each box: a cut costs about as much as trying so many pairs
_LEAST_GAIN_OF_A_CUT = 0.1  # of all pairs


def are_apart(boxes: list[Box]) -> bool:
    pending = [boxes] if boxes else []
    while pending:
        boxes = pending.pop()
        n_pairs, boxes, reaches = min(
            (_sweep(boxes, axis) for axis in range(len(boxes[0]))), key=itemgetter(0)
        )
        if n_pairs > _PAIRS_WORTH_A_CUT * len(boxes) and (sides := _sides(boxes)):
            pending += sides
        elif n_pairs and any(
            _overlap(box, other)
            for place, box in enumerate(boxes)
            for other in boxes[place + 1 : reaches[place]]
        ):
            return False
    return True


def _overlap(box: Box, other: Box) -> bool:
    return all(a[1] > b[0] and b[1] > a[0] for a, b in zip(box, other, strict=True))


def _sweep(boxes: list[Box], axis: int) -> tuple[int, list[Box], list[int]]:
    """The pairs left, the boxes in order, and for each the place from which all start after it ends."""
    boxes = sorted(boxes, key=itemgetter(axis))
    starts = [box[axis][0] for box in boxes]
    reaches = [bisect_left(starts, box[axis][1], place) for place, box in enumerate(boxes, 1)]
    return sum(reaches) - len(boxes) * (len(boxes) + 1) // 2, boxes, reaches


def _sides(boxes: list[Box]) -> list[list[Box]]:
    """The two sides of the cut that leaves the fewest pairs, or nothing if none gains enough."""
    cuts = []
    for axis in range(len(boxes[0])):
        starts, ends = (sorted([box[axis][side] for box in boxes]) for side in (0, 1))
        cuts += [
            (bisect_left(starts, cut) ** 2 + (len(ends) - bisect_right(ends, cut)) ** 2, axis, cut)
            for cut in set(starts)
        ]
    _, axis, cut = min(cuts)
    before = [box for box in boxes if box[axis][0] < cut or box[axis][1] <= cut]
    after = [box for box in boxes if box[axis][1] > cut]
    gains = len(before) ** 2 + len(after) ** 2 <= (1 - _LEAST_GAIN_OF_A_CUT) * len(boxes) ** 2
    return [before, after] if gains else []
