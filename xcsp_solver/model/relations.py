"""Linear relations: Σ a·x ≤, = or ≠ a constant."""

from math import gcd
from typing import Any, TypeAlias

import cython
from cython.cimports.xcsp_solver.model.domains import Domains
from cython.cimports.xcsp_solver.model.views import AT_LEAST, EQUAL, UNEQUAL, negated, negated_if

from xcsp_solver.model.atoms import FALSE, TRUE, is_negated, variable_of

Relation: TypeAlias = tuple[dict[int, int], str, int]  # its terms, le, eq or ne, and its constant


def extent(domains: Domains, terms: dict) -> tuple[int, int]:
    """The least and the greatest value of the sum."""
    least: Any = 0
    most: Any = 0
    for x, coefficient in terms.items():
        view: cython.int = negated_if(x, coefficient < 0)
        least += abs(coefficient) * domains.lows[view]
        most -= abs(coefficient) * domains.lows[negated(view)]
    return least, most


def magnitude(domains: Domains, terms: dict) -> int:
    """No partial sum is further from 0."""
    total: Any = 0
    x: cython.int
    for x, coefficient in terms.items():
        total -= abs(coefficient) * min(domains.lows[x], domains.lows[negated(x)])
    return total


def opposite(relation: tuple) -> tuple:
    terms, operator, constant = relation
    if operator == "le":
        return {x: -coefficient for x, coefficient in terms.items()}, "le", -constant - 1
    return terms, "ne" if operator == "eq" else "eq", constant


def simplified(domains: Domains, relation: tuple) -> Any:
    """An atom if one says the same, or else the relation in lowest terms and on open variables."""
    given: dict = relation[0]
    operator, constant = relation[1], relation[2]
    terms = {}
    least: Any = 0
    most: Any = 0
    x: cython.int
    for x, coefficient in given.items():
        low, high = domains.lows[x], -domains.lows[negated(x)]
        if low == high:
            constant -= coefficient * low
        elif coefficient:
            terms[x] = coefficient
            least += coefficient * (low if coefficient > 0 else high)
            most += coefficient * (high if coefficient > 0 else low)
    divisor = gcd(*terms.values()) or 1
    if operator == "le":
        if most <= constant or least > constant:
            return TRUE if most <= constant else FALSE
    elif not least <= constant <= most or constant % divisor or not terms:
        return TRUE if (not terms and constant == 0) == (operator == "eq") else FALSE
    if divisor > 1:
        constant //= divisor
        terms = {y: coefficient // divisor for y, coefficient in terms.items()}
    if len(terms) > 1:
        return terms, operator, constant
    ((x, sign),) = terms.items()
    if operator == "le":
        return negated_if(x, sign > 0), AT_LEAST, -constant
    return x, EQUAL if operator == "eq" else UNEQUAL, sign * constant


def as_clause(domains: Domains, terms: dict, limit: Any) -> list | None:
    """The atoms of Σ a·x ≤ limit, if one step back from any variable's worst value is enough."""
    excess = extent(domains, terms)[1] - limit
    atoms = []
    for x, coefficient in terms.items():
        view: cython.int = negated_if(x, coefficient > 0)
        low = domains.lows[view]
        step = -domains.lows[negated(view)] - low if domains.size(x) == 2 else 1
        if abs(coefficient) * step < excess:
            return None
        atoms.append((view, AT_LEAST, low + 1))
    return atoms


def as_difference(relation: tuple) -> tuple[int, int, int] | None:
    """The views and offset of x + offset ≤ y, if that is what the relation says."""
    terms, operator, constant = relation
    if operator != "le" or len(terms) != 2:
        return None
    (x, a), (y, b) = terms.items()
    if abs(a) != 1 or abs(b) != 1:
        return None
    return (y, -constant, x) if a < 0 < b else (negated_if(x, a < 0), -constant, negated_if(y, b > 0))


def summed(pairs: object) -> dict[int, int]:
    """The terms of (variable, coefficient) pairs, in which a variable may come several times."""
    terms: dict = {}
    for x, coefficient in pairs:
        terms[x] = terms.get(x, 0) + coefficient
    return {x: coefficient for x, coefficient in terms.items() if coefficient}


def sum_of_flags(flags: object) -> tuple[dict[int, int], int]:
    """How many are on, as terms and a constant."""
    terms: dict = {}
    constant: Any = 0
    for flag in flags:
        x = variable_of(flag)
        terms[x] = terms.get(x, 0) + (-1 if is_negated(flag) else 1)
        constant += is_negated(flag)
    return terms, constant


def parts_of(terms: dict) -> tuple[tuple[int, int], ...]:
    """The same sum, as views with positive weights."""
    return tuple([(negated_if(x, a < 0), abs(a)) for x, a in terms.items() if a])


def tighten(domains: Domains, terms: dict, limit: Any) -> None:
    """Lowers the upper bounds that Σ a·x ≤ limit does not allow."""
    slack = limit - extent(domains, terms)[0]
    view: cython.int
    for view, weight in parts_of(terms):
        low = domains.lows[view]
        if weight * (-domains.lows[negated(view)] - low) > slack:
            domains.confine(view, low, low + slack // weight)
