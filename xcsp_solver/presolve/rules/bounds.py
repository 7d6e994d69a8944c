"""Bounds to a fixpoint, in integers of any size, so that a model is refused only for what it can reach."""

from collections.abc import Callable, Sequence
from math import isqrt
from typing import Any

from xcsp_parser.forms import STAR
from xcsp_solver.model.atoms import ALWAYS, LARGEST, negated, unequal
from xcsp_solver.model.constraints import (
    Absolute,
    Division,
    Element,
    Extension,
    Linear,
    Lookup,
    Maximum,
    Product,
)
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.ranges import Ranges, includes, intersection, members, ranges_of
from xcsp_solver.model.relations import tighten
from xcsp_solver.model.scopes import scope
from xcsp_solver.model.tables import column_of
from xcsp_solver.presolve.workspace import Workspace

STEPS_PER_CONSTRAINT = 4


def apply(workspace: Workspace) -> None:
    while places := workspace.touched(__name__):
        for place in places:
            constraint = workspace.unwrapped(place)
            if type(constraint) in _TIGHTENERS:
                _TIGHTENERS[type(constraint)](workspace.domains, constraint)
                if not workspace.spend(STEPS_PER_CONSTRAINT + len(scope(constraint))):
                    return


def _linear(domains: Domains, row: Linear) -> None:
    if row.guard == ALWAYS and row.operator != "ne":
        tighten(domains, row.terms(), row.constant)
        if row.operator == "eq":
            tighten(domains, {x: -a for x, a in row.terms().items()}, -row.constant)


def _maximum(domains: Domains, constraint: Maximum) -> None:
    views, result = constraint
    domains.confine(result, *map(max, zip(*map(domains.bounds, views), strict=True)))
    for view in views:
        domains.raise_bound(negated(view), -domains.bounds(result)[1])


def _absolute(domains: Domains, constraint: Absolute) -> None:
    x, result = constraint
    domains.confine(result, max(domains.lows[x], domains.lows[negated(x)]), domains.magnitude(x))
    domains.confine(x, -domains.bounds(result)[1], domains.bounds(result)[1])


def _product(domains: Domains, constraint: Product) -> None:
    x, y, result = constraint
    corners = [a * b for a in domains.bounds(x) for b in domains.bounds(y)]
    domains.confine(result, min(corners), max(corners))
    largest = domains.magnitude(result)
    if x == y:
        domains.confine(x, -isqrt(largest), isqrt(largest))
    for factor, other in ((x, y), (y, x)):
        if not domains.contains(result, 0):
            domains.enforce(unequal(other, 0))
        if not domains.contains(other, 0):
            least = max(domains.lows[other], domains.lows[negated(other)], 1)
            domains.confine(factor, -(largest // least), largest // least)


def _division(domains: Domains, constraint: Division) -> None:
    (x_low, x_high), (y_low, y_high), (q_low, q_high), (r_low, r_high) = map(domains.bounds, constraint)
    domains.confine(constraint.quotient, x_low // y_high, x_high // y_low)
    domains.confine(constraint.remainder, 0, min(x_high, y_high - 1))
    domains.confine(constraint.dividend, q_low * y_low + r_low, q_high * y_high + r_high)


def _lookup(domains: Domains, constraint: Lookup) -> None:
    values, position, first, result = constraint
    places, outcomes = _looked_up(values, first, domains.ranges(position), domains.ranges(result))
    domains.restrict(position, places)
    domains.restrict(result, outcomes)


def _looked_up(values: Sequence[int], first: int, places: Ranges, outcomes: Ranges) -> tuple[Ranges, Ranges]:
    stretches = [values[low - first : high + 1 - first] for low, high in places]
    reached = ranges_of(set().union(*stretches))
    if includes(outcomes, reached):
        return places, reached
    allowed = set(members(intersection(reached, outcomes)))
    return ranges_of(place for place in members(places) if values[place - first] in allowed), ranges_of(
        allowed
    )


def _element(domains: Domains, constraint: Element) -> None:
    items, position, first, result = constraint
    least, most = domains.bounds(result)
    bounds = {place: domains.bounds(items[place - first]) for place in domains.values(position)}
    bounds = {place: (low, high) for place, (low, high) in bounds.items() if low <= most and high >= least}
    domains.restrict(position, ranges_of(bounds))
    domains.confine(result, min(bounds.values())[0], max(high for _, high in bounds.values()))


def _extension(domains: Domains, constraint: Extension) -> None:
    """Only for a variable that would not fit: the engine filters tables far faster."""
    for place, x in enumerate(constraint.xs if constraint.flag == ALWAYS else ()):
        if (
            domains.magnitude(x) > LARGEST
            and STAR not in constraint.table.cells[place :: constraint.table.arity]
        ):
            domains.restrict(x, column_of(constraint.table, place))


_TIGHTENERS: dict[type, Callable[[Domains, Any], None]] = {
    Linear: _linear,
    Maximum: _maximum,
    Absolute: _absolute,
    Product: _product,
    Division: _division,
    Lookup: _lookup,
    Element: _element,
    Extension: _extension,
}
