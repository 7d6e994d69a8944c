"""Sums pairs of inequalities so that a wide variable cancels, as Fourier and Motzkin do.

Without such rows, bounds could creep round a cycle for a billion steps, each a line of the certificate.
"""

from collections.abc import Iterator
from math import gcd
from typing import NamedTuple

from xcsp_solver.checker.certificates.rules.linear import inequality
from xcsp_solver.checker.certificates.terms import Term, Terms

NARROWEST_WIDE = 1 << 17  # values
MOST_GIVEN_ROWS = 40
MOST_ROWS = 600
LONGEST_ROW = 6


class Row(NamedTuple):
    """Σ a·t + constant ≤ 0, which a comparison says if it holds, or else if it does not."""

    coefficients: dict[Term, int]
    constant: int
    term: Term
    holds: bool
    sign: int  # -1 for the other half of an equation
    given: frozenset[Term]  # the comparisons of the instance that it rests on


class Sum(NamedTuple):
    term: Term  # a new comparison
    parts: tuple[tuple[int, Row], ...]


def sums(comparisons: list[tuple[Term, bool]], terms: Terms) -> Iterator[Sum]:
    """Of comparisons that may hold, or fail. None if many have wide variables: the rows would drown."""
    given = [
        Row(*inequality(term, holds, sign), term, holds, sign, frozenset([term]))
        for term, holds in comparisons
        if holds or term.operator == "le"
        for sign in ((1, -1) if term.operator == "eq" else (1,))
    ]
    given = [
        row
        for row in given
        if 1 < len(row.coefficients) <= LONGEST_ROW and any(map(_is_wide, row.coefficients))
    ]
    rows = given[:] if len(given) <= MOST_GIVEN_ROWS else []
    seen: set[tuple[Term, frozenset[Term]]] = set()
    for row in rows:  # it grows as it is read
        for other in given if row.coefficients and len(rows) < MOST_ROWS else ():
            for found in _sums_of(row, other, terms):
                if (found.term, row.given | other.given) not in seen:
                    seen.add((found.term, row.given | other.given))
                    yield found
                    if found.term.operator == "le":
                        rows.append(
                            Row(
                                *inequality(found.term, True, 1), found.term, True, 1, row.given | other.given
                            )
                        )


def _is_wide(term: Term) -> bool:
    low, high = term.first_span()
    return high - low >= NARROWEST_WIDE


def _sums_of(first: Row, second: Row, terms: Terms) -> Iterator[Sum]:
    for x, a in first.coefficients.items():
        b = second.coefficients.get(x, 0)
        is_new = second.term not in first.given or second.term.operator == "eq"
        if a * b < 0 and _is_wide(x) and is_new and second.term is not first.term:
            parts = (abs(b) // gcd(a, b), first), (abs(a) // gcd(a, b), second)
            xs = sorted(first.coefficients | second.coefficients, key=lambda term: term.number)
            weights = [sum(factor * row.coefficients.get(x, 0) for factor, row in parts) for x in xs]
            products = [
                terms.make("mul", (terms.constant(w), x)) for w, x in zip(weights, xs, strict=True) if w
            ]
            limit = -sum(factor * row.constant for factor, row in parts)
            if len(products) <= LONGEST_ROW:
                yield Sum(
                    terms.make("le", (terms.make("add", tuple(products)), terms.constant(limit))), parts
                )
