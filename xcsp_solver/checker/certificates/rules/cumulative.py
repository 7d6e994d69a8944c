"""cumulative(capacity, start, length, height, …) is 1 if the tasks never need more than the capacity."""

from itertools import pairwise
from typing import NamedTuple

from xcsp_solver.checker.certificates.operators import EITHER, FALSE, Span
from xcsp_solver.checker.certificates.terms import Term


class Task(NamedTuple):
    """At its least length and height. From `latest` to `earliest + length` it runs in any case."""

    earliest: int
    latest: int
    length: int
    height: int


def cumulative(term: Term) -> Span:
    capacity, *rest = term.operands
    triples = zip(rest[::3], rest[1::3], rest[2::3], strict=True)
    tasks = [Task(start.low, start.high, length.low, height.low) for start, length, height in triples]
    if any(task.height < 0 for task in tasks):
        return EITHER
    tasks = [task for task in tasks if task.length > 0 and task.height > 0]
    return FALSE if _lacks_room(tasks, capacity.high) or is_overloaded(tasks, capacity.high) else EITHER


def _lacks_room(tasks: list[Task], capacity: int) -> bool:
    """Whether what the others run in any case leaves some task no start."""
    changes: dict[int, int] = {}
    for earliest, latest, length, height in tasks:
        if latest < earliest + length:
            changes[latest] = changes.get(latest, 0) + height
            changes[earliest + length] = changes.get(earliest + length, 0) - height
    steps, load = [], 0
    for begin, end in pairwise(sorted(changes)):
        load += changes[begin]
        steps.append((begin, end, load))
    if max([0, *(load for _, _, load in steps), *(task.height for task in tasks)]) > capacity:
        return True
    for earliest, latest, length, height in tasks:
        start = earliest
        for begin, end, load in steps:
            if (
                load + height > capacity
                and begin < start + length
                and not latest <= begin < earliest + length
            ):
                start = max(start, end)
        if start > latest:
            return True
    return False


def is_overloaded(tasks: list[Task], capacity: int) -> bool:
    """Whether the tasks that lie within some window need more energy than it has."""
    by_deadline = sorted(tasks, key=lambda task: task.latest + task.length)
    for begin in {task.earliest for task in tasks}:
        energy = 0
        for earliest, latest, length, height in by_deadline:
            if earliest >= begin:
                energy += length * height
                if energy > capacity * (latest + length - begin):
                    return True
    return False
