"""Sums and their comparisons, by the bounds of their terms. Sums of inequalities too."""

from math import gcd
from typing import Any

from cython import ccall
from cython.cimports.xcsp_solver.checker.certificates.box import span_of
from cython.cimports.xcsp_solver.checker.certificates.terms import Term

from xcsp_solver.checker.certificates.terms import flattened


@ccall
def linear_form(term: Term) -> tuple:
    """Of a linear term, or of the left side of a comparison less its right side."""
    if term.index is None:
        is_comparison = term.operator in ("le", "eq")
        term.index = flattened(
            [(term.operands[1], -1), (term.operands[0], 1)] if is_comparison else [(term, 1)]
        )
    return term.index


@ccall
def extent(coefficients: dict, constant: Any) -> tuple:
    least = most = constant
    for term, a in coefficients.items():
        low, high = span_of(term)
        least += a * (low if a > 0 else high)
        most += a * (high if a > 0 else low)
    return least, most


def linear(term: Term) -> tuple:
    least, most = extent(*linear_form(term))
    if term.operator == "le":
        return int(most <= 0), int(least <= 0)
    if term.operator == "eq":
        return int(least == 0 == most), int(least <= 0 <= most)
    return least, most


def inequality(term: Term, holds: bool, sign: int) -> tuple[dict, Any]:
    """What a comparison's truth says, as Σ a·t + constant ≤ 0, divided by the coefficients' common divisor.

    A negative sign asks for the other half of an equation. Raises ValueError if it says no such thing.
    """
    if (term.operator, holds, sign) not in (
        ("le", True, 1),
        ("le", False, 1),
        ("eq", True, 1),
        ("eq", True, -1),
    ):
        raise ValueError("a term of the sum gives no inequality")
    coefficients, constant = linear_form(term)
    direction, divisor = sign if holds else -1, gcd(*coefficients.values()) or 1
    constant = direction * constant + (0 if holds else 1)
    return {x: direction * a // divisor for x, a in coefficients.items()}, -divmod(-constant, divisor)[0]


def sum_is_refuted(multiples: list[tuple[int, Term]]) -> bool:
    """Whether the sum of these multiples of decided comparisons cannot hold."""
    total: dict = {}
    total_constant: Any = 0
    for multiplier, term in multiples:
        if term.low != term.high:
            return False
        coefficients, constant = inequality(term, term.low == 1, 1 if multiplier > 0 else -1)
        total_constant += abs(multiplier) * constant
        for x, a in coefficients.items():
            total[x] = total.get(x, 0) + abs(multiplier) * a
    return extent(total, total_constant)[0] > 0
