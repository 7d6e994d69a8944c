"""Checks that a term's definition cannot hold in the box: by its rule, or else by cases."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product

from xcsp_parser.forms import Table
from xcsp_solver.checker.certificates.box import Box, span_of
from xcsp_solver.checker.certificates.operators import INTERVALS, Span
from xcsp_solver.checker.certificates.rules.all_different import all_different
from xcsp_solver.checker.certificates.rules.circuit import circuit
from xcsp_solver.checker.certificates.rules.cumulative import cumulative
from xcsp_solver.checker.certificates.rules.element import element
from xcsp_solver.checker.certificates.rules.linear import linear, linear_form
from xcsp_solver.checker.certificates.rules.table import Rows, table
from xcsp_solver.checker.certificates.terms import Term

MOST_CASES = (100, 4000, 200_000)  # of one inference, for each try


class Inferences:
    def __init__(self, box: Box, tables: Sequence[Table]) -> None:
        self._box = box
        rows = cache(lambda number: Rows(tables[number]))
        self._rules: dict[str, Callable[[Term], Span]] = {
            "element": element,
            "table": lambda term: table(term, rows(term.detail)),
            "allDifferent": all_different,
            "cumulative": cumulative,
            "circuit": circuit,
        }
        self._cases_left, self._widest_first = 0, True

    def is_refuted(self, term: Term) -> bool:
        """A wide domain may be what decides, or have no part in it, so it tries both orders of splitting."""
        for n_cases, widest_first in product(MOST_CASES, (True, False)):
            self._cases_left, self._widest_first = n_cases, widest_first
            if self._is_refuted(term):
                return True
        return False

    def _is_refuted(self, term: Term) -> bool:
        if self._breaks_rule(term):
            return True
        read = leaves_of(term)
        if any(self._breaks_rule(leaf) for leaf in read if leaf.low == leaf.high and _is_seen_through(leaf)):
            return True
        leaves = [leaf for leaf in read if leaf.low < leaf.high]
        self._cases_left -= 2
        if not leaves or self._cases_left < 0:
            return False
        (leaf, middle), mark = _cut(term, leaves, self._widest_first), self._box.mark()
        for low, high in ((leaf.low, middle), (middle + 1, leaf.high)):
            self._box.confine(leaf, low, high)
            is_refuted = self._is_refuted(term)
            self._box.undo_to(mark)
            if not is_refuted:
                return False
        return True

    def _breaks_rule(self, term: Term) -> bool:
        low, high = self._span(term)
        return bool(term.least_from(low) > min(high, term.high))

    def _span(self, term: Term) -> Span:
        if _is_sum(term):
            span: Span = linear(term)
            return span
        if term.operator in self._rules:
            return self._rules[term.operator](term)
        return INTERVALS[term.operator](*map(span_of, term.operands)) if term.operands else term.first_span()


def _cut(term: Term, leaves: list[Term], widest: bool) -> tuple[Term, int]:
    """Which domain to split, and after which value. Intervals are exact on a product only sign by sign."""
    for leaf in leaves if term.operator in ("mul", "div", "mod") else ():
        if leaf.low <= 0 <= leaf.high:
            return leaf, -1 if leaf.low < 0 else 0
    leaf = (max if widest else min)(leaves, key=lambda leaf: leaf.high - leaf.low)
    return leaf, (leaf.low + leaf.high) // 2


def _is_sum(term: Term) -> bool:
    return term.operator in ("le", "eq") or term.is_linear()


def _is_seen_through(term: Term) -> bool:
    return term.operator == "not" or term.subject() is not None


def leaves_of(term: Term) -> list[Term]:
    """The terms whose domains its rule reads."""
    return with_seen_through(list(linear_form(term)[0] if _is_sum(term) else term.operands))


def with_seen_through(terms: list[Term]) -> list[Term]:
    for term in terms:  # it grows as it is read
        if _is_seen_through(term):
            terms.append(term.subject() or term.operands[0])
    return terms
