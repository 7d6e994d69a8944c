"""The values that global constraints test with their condition, and that an objective can be."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from xcsp_parser import forms
from xcsp_solver.checker.evaluator import Evaluator


def measure(form: forms.Measured, given: Evaluator) -> int | None:
    """The value of an objective. None if it points outside its matrix."""
    if isinstance(form, forms.NValues):
        return n_values(form, given)
    if isinstance(form, forms.Extremum):
        return ranked(extreme_places(form, given)[1], form.rank)[0]
    if isinstance(form, forms.ElementMatrix):
        return chosen_cell(form, given)
    if isinstance(form, forms.Cumulative):
        return max(resource_loads(form, given))
    return max(bin_loads(given.values(form.terms), form.sizes).values())


def n_values(form: forms.NValues, given: Evaluator) -> int:
    return len(set(given.values(form.terms)).difference(form.excepted))


def extreme_places(form: forms.Extremum, given: Evaluator) -> tuple[int, list[int]]:
    """The extreme value, and where it occurs."""
    values = given.values(form.terms)
    extreme = max(values) if form.largest else min(values)
    return extreme, [place for place, value in enumerate(values, form.start) if value == extreme]


def ranked(places: list[int], rank: str) -> list[int]:
    return {"any": places, "first": places[:1], "last": places[-1:]}[rank]


def chosen_cell(form: forms.ElementMatrix, given: Evaluator) -> int | None:
    rows = given.rows(form.rows)
    row = given.value(form.row) - form.row_start
    column = given.value(form.column) - form.column_start
    return rows[row][column] if 0 <= row < len(rows) and 0 <= column < len(rows[row]) else None


def resource_loads(form: forms.Cumulative, given: Evaluator) -> set[int]:
    """The loads that occur at some time."""
    changes: dict[int, int] = defaultdict(int)
    tasks = zip(
        given.values(form.origins), given.values(form.lengths), given.values(form.heights), strict=True
    )
    for origin, length, height in tasks:
        if length > 0:
            changes[origin] += height
            changes[origin + length] -= height
    return {0, *accumulate(changes[time] for time in sorted(changes))}


def bin_loads(bins: Sequence[int], sizes: Sequence[int]) -> dict[int, int]:
    """The load of each bin that holds an item."""
    loads: dict[int, int] = defaultdict(int)
    for place, size in zip(bins, sizes, strict=True):
        loads[place] += size
    return loads
