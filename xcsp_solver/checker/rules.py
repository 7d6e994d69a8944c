"""What each form means, as a test of one assignment.

A rule evaluates all its terms before it decides anything, so that no zero divisor goes unseen.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, groupby, pairwise
from operator import add, ge, gt, le, lt, mul
from typing import Any

from xcsp_parser import forms
from xcsp_parser.terms import Condition
from xcsp_solver.checker.evaluator import Evaluator, contains
from xcsp_solver.checker.table_search import TableSearch

_ORDERS: dict[str, Callable[[Any, Any], bool]] = {"lt": lt, "le": le, "ge": ge, "gt": gt}

# Tables and automata


def _extension(form: forms.Extension, given: Evaluator) -> bool:
    search: TableSearch = given.index(form.table, TableSearch)
    return search.matches(given.values(form.terms)) == form.supports


def _membership(form: forms.Membership, given: Evaluator) -> bool:
    return contains(form.values, given.value(form.term)) == form.supports


def _hybrid_extension(form: forms.HybridExtension, given: Evaluator) -> bool:
    values = given.values(form.terms)
    return form.supports == any(
        all(
            cell is None or given.passes(value, cell, values) for value, cell in zip(values, row, strict=True)
        )
        for row in form.rows
    )


class _Moves:
    """The transitions of an automaton, by their source."""

    def __init__(self, automaton: forms.Automaton) -> None:
        self.by_value: dict[tuple[int, int], list[int]] = {}
        self.by_condition: dict[int, list[tuple[Condition, int]]] = {}
        for source, label, target in automaton.transitions:
            if isinstance(label, int):
                self.by_value.setdefault((source, label), []).append(target)
            else:
                self.by_condition.setdefault(source, []).append((label, target))


def _regular(form: forms.Regular, given: Evaluator) -> bool:
    moves: _Moves = given.index(form.automaton, _Moves)
    states = {form.automaton.start}
    for value in given.values(form.terms):
        reached: set[int] = set()
        for state in states:
            reached.update(moves.by_value.get((state, value), ()))
            for condition, target in moves.by_condition.get(state, ()):
                if given.passes(value, condition):
                    reached.add(target)
        states = reached
    return not states.isdisjoint(form.automaton.finals)


# Comparison


def _all_different(form: forms.AllDifferent, given: Evaluator) -> bool:
    return _distinct(given.values(form.terms), form.excepted)


def _all_different_lists(form: forms.AllDifferentLists, given: Evaluator) -> bool:
    return _distinct(given.rows(form.lists), form.excepted)


def _all_different_matrix(form: forms.AllDifferentMatrix, given: Evaluator) -> bool:
    rows = given.rows(form.rows)
    return all(_distinct(line, form.excepted) for line in [*rows, *zip(*rows, strict=True)])


def _all_equal(form: forms.AllEqual, given: Evaluator) -> bool:
    return len(set(given.values(form.terms)).difference(form.excepted)) <= 1


def _all_equal_lists(form: forms.AllEqualLists, given: Evaluator) -> bool:
    return len(set(given.rows(form.lists)).difference(form.excepted)) <= 1


def _ordered(form: forms.Ordered, given: Evaluator) -> bool:
    steps = zip(pairwise(given.values(form.terms)), given.values(form.lengths), strict=True)
    return all(_ORDERS[form.operator](left + length, right) for (left, right), length in steps)


def _lex(form: forms.Lex, given: Evaluator) -> bool:
    rows = given.rows(form.lists)
    columns = zip(*rows, strict=True) if form.matrix else ()
    return all(_ORDERS[form.operator](left, right) for left, right in [*pairwise(rows), *pairwise(columns)])


def _precedence(form: forms.Precedence, given: Evaluator) -> bool:
    listed = set(form.values)
    taken = dict.fromkeys(given.values(form.terms))
    by_first_occurrence = tuple(value for value in taken if value in listed)
    if form.closed and len(by_first_occurrence) < len(taken):
        return False
    return by_first_occurrence == (form.values if form.covered else form.values[: len(by_first_occurrence)])


# Counting


def _sum(form: forms.Sum, given: Evaluator) -> bool:
    return given.passes(_dot(given.values(form.coefficients), given.values(form.terms)), form.condition)


def _count(form: forms.Count, given: Evaluator) -> bool:
    counted = set(given.values(form.values))
    return given.passes(sum(map(counted.__contains__, given.values(form.terms))), form.condition)


def _n_values(form: forms.NValues, given: Evaluator) -> bool:
    return given.passes(_n_distinct(form, given), form.condition)


def _cardinality(form: forms.Cardinality, given: Evaluator) -> bool:
    counts = Counter(given.values(form.terms))
    values = given.values(form.values)
    passed = [given.passes(counts[value], occurs) for value, occurs in zip(values, form.occurs, strict=True)]
    return all(passed) and (not form.closed or counts.keys() <= set(values))


# Connection


def _extremum(form: forms.Extremum, given: Evaluator) -> bool:
    extreme, places = _extreme_places(form, given)
    value_passes = form.condition is None or given.passes(extreme, form.condition)
    if form.position is None:
        return value_passes
    position = given.settled(form.position)
    return value_passes and any(given.passes(place, position) for place in _ranked(places, form.rank))


def _element(form: forms.Element, given: Evaluator) -> bool:
    values = given.values(form.terms)
    condition = given.settled(form.condition)
    if form.position is None:
        return any(given.passes(value, condition) for value in values)
    chosen = given.value(form.position) - form.start
    if form.rank == "any":
        return 0 <= chosen < len(values) and given.passes(values[chosen], condition)
    places = [place for place, value in enumerate(values) if given.passes(value, condition)]
    return chosen in _ranked(places, form.rank)


def _element_matrix(form: forms.ElementMatrix, given: Evaluator) -> bool:
    cell = _chosen_cell(form, given)
    condition = given.settled(form.condition)
    return cell is not None and given.passes(cell, condition)


def _channel(form: forms.Channel, given: Evaluator) -> bool:
    second = dict(enumerate(given.values(form.second), form.second_start))
    return all(
        second.get(value) == place for place, value in enumerate(given.values(form.first), form.first_start)
    )


def _channel_value(form: forms.ChannelValue, given: Evaluator) -> bool:
    ones = [place for place, value in enumerate(given.values(form.terms), form.start) if value == 1]
    return ones == [given.value(form.value)]


# Packing and scheduling


def _no_overlap(form: forms.NoOverlap, given: Evaluator) -> bool:
    from xcsp_solver.checker.boxes import are_apart  # most instances need not import it

    boxes = [
        tuple(zip(origins, map(add, origins, lengths), strict=True))
        for origins, lengths in zip(given.rows(form.origins), given.rows(form.lengths), strict=True)
        if not (form.zero_ignored and 0 in lengths)
    ]
    return are_apart(boxes)


def _cumulative(form: forms.Cumulative, given: Evaluator) -> bool:
    loads = _resource_loads(form, given)
    condition = given.settled(form.condition)
    ends = map(add, given.values(form.origins), given.values(form.lengths))
    if form.ends is not None and given.values(form.ends) != list(ends):
        return False
    return all(given.passes(load, condition) for load in loads)


def _bin_packing(form: forms.BinPacking, given: Evaluator) -> bool:
    condition = given.settled(form.condition)
    return all(
        given.passes(load, condition) for load in _totals(given.values(form.terms), form.sizes).values()
    )


def _bin_loads(form: forms.BinLoads, given: Evaluator) -> bool:
    loads = _totals(given.values(form.terms), form.sizes)
    passed = [
        given.passes(loads.pop(place, 0), test) for place, test in enumerate(form.conditions, form.start)
    ]
    return all(passed) and not loads


def _knapsack(form: forms.Knapsack, given: Evaluator) -> bool:
    quantities = given.values(form.terms)
    weight_passes = given.passes(_dot(form.weights, quantities), form.weight_condition)
    profit_passes = given.passes(_dot(form.profits, quantities), form.profit_condition)
    return weight_passes and profit_passes


# Others


def _circuit(form: forms.Circuit, given: Evaluator) -> bool:
    unvisited = {
        node: target for node, target in enumerate(given.values(form.terms), form.start) if node != target
    }
    wrong_size = form.size is not None and given.value(form.size) != len(unvisited)
    if wrong_size or not unvisited:
        return False
    node = first = next(iter(unvisited))
    while node in unvisited:
        node = unvisited.pop(node)
    return node == first and not unvisited


def _instantiation(form: forms.Instantiation, given: Evaluator) -> bool:
    return tuple(given.values(form.terms)) == form.values


def _clause(form: forms.Clause, given: Evaluator) -> bool:
    positive, negative = given.values(form.positive), given.values(form.negative)
    return 1 in positive or 0 in negative


def _stretch(form: forms.Stretch, given: Evaluator) -> bool:
    runs = [(value, len(list(run))) for value, run in groupby(given.values(form.terms))]
    widths = dict(zip(form.values, form.widths, strict=True))
    if not all(widths[value][0] <= width <= widths[value][1] for value, width in runs if value in widths):
        return False
    return form.patterns is None or set(pairwise(value for value, _ in runs)) <= set(form.patterns)


def _flow(form: forms.Flow, given: Evaluator) -> bool:
    flows = given.values(form.terms)
    cost_passes = form.condition is None or given.passes(_dot(form.weights or (), flows), form.condition)
    surplus = [0] * len(form.balance)
    for (source, target), flow in zip(form.arcs, flows, strict=True):
        surplus[source] += flow
        surplus[target] -= flow
    return cost_passes and tuple(surplus) == form.balance


# Parts of several rules


def _distinct(items: Sequence[object], excepted: Sequence[object]) -> bool:
    if excepted:
        free = set(excepted)
        items = [item for item in items if item not in free]
    return len(set(items)) == len(items)


def _dot(coefficients: Iterable[int], values: Iterable[int]) -> int:
    return sum(map(mul, coefficients, values))


# The values that a condition tests, and that an objective can be


def measure(form: forms.Measured, given: Evaluator) -> int | None:
    """The value of an objective. None if it points outside its matrix."""
    if isinstance(form, forms.NValues):
        return _n_distinct(form, given)
    if isinstance(form, forms.Extremum):
        return _ranked(_extreme_places(form, given)[1], form.rank)[0]
    if isinstance(form, forms.ElementMatrix):
        return _chosen_cell(form, given)
    if isinstance(form, forms.Cumulative):
        return max(_resource_loads(form, given))
    return max(_totals(given.values(form.terms), form.sizes).values())


def _n_distinct(form: forms.NValues, given: Evaluator) -> int:
    return len(set(given.values(form.terms)).difference(form.excepted))


def _extreme_places(form: forms.Extremum, given: Evaluator) -> tuple[int, list[int]]:
    """The extreme value, and where it occurs."""
    values = given.values(form.terms)
    extreme = max(values) if form.largest else min(values)
    return extreme, [place for place, value in enumerate(values, form.start) if value == extreme]


def _ranked(places: list[int], rank: str) -> list[int]:
    return {"any": places, "first": places[:1], "last": places[-1:]}[rank]


def _chosen_cell(form: forms.ElementMatrix, given: Evaluator) -> int | None:
    rows = given.rows(form.rows)
    row = given.value(form.row) - form.row_start
    column = given.value(form.column) - form.column_start
    return rows[row][column] if 0 <= row < len(rows) and 0 <= column < len(rows[row]) else None


def _resource_loads(form: forms.Cumulative, given: Evaluator) -> set[int]:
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


def _totals(bins: Sequence[int], sizes: Sequence[int]) -> dict[int, int]:
    """The load of each bin that holds an item."""
    loads: dict[int, int] = defaultdict(int)
    for place, size in zip(bins, sizes, strict=True):
        loads[place] += size
    return loads


RULES: dict[type, Callable[[Any, Evaluator], bool]] = {
    forms.Extension: _extension,
    forms.Membership: _membership,
    forms.HybridExtension: _hybrid_extension,
    forms.Regular: _regular,
    forms.AllDifferent: _all_different,
    forms.AllDifferentLists: _all_different_lists,
    forms.AllDifferentMatrix: _all_different_matrix,
    forms.AllEqual: _all_equal,
    forms.AllEqualLists: _all_equal_lists,
    forms.Ordered: _ordered,
    forms.Lex: _lex,
    forms.Precedence: _precedence,
    forms.Sum: _sum,
    forms.Count: _count,
    forms.NValues: _n_values,
    forms.Cardinality: _cardinality,
    forms.Extremum: _extremum,
    forms.Element: _element,
    forms.ElementMatrix: _element_matrix,
    forms.Channel: _channel,
    forms.ChannelValue: _channel_value,
    forms.NoOverlap: _no_overlap,
    forms.Cumulative: _cumulative,
    forms.BinPacking: _bin_packing,
    forms.BinLoads: _bin_loads,
    forms.Knapsack: _knapsack,
    forms.Circuit: _circuit,
    forms.Instantiation: _instantiation,
    forms.Clause: _clause,
    forms.Stretch: _stretch,
    forms.Flow: _flow,
}
