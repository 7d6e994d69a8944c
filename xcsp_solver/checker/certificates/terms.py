"""Terms: the variables, the constants, and operators on other terms. Equal ones are one object."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import Any

from cython import bint, ccall, cclass, exceptval, final

from xcsp_parser.terms import Variable
from xcsp_solver.checker.certificates.operators import EITHER, INTERVALS

CONNECTIVES = frozenset(["not", "or", "and"])
GLOBALS = frozenset(["table", "allDifferent", "cumulative", "circuit"])
BOOLEAN = CONNECTIVES | GLOBALS | {"le", "eq"}
_ARITIES = {"not": 1, "abs": 1, "mul": 2, "div": 2, "mod": 2, "pow": 2, "le": 2, "eq": 2}
_NEUTRAL = {"add": 0, "or": 0, "and": 1}


@final
@cclass
class Term:
    def __init__(self, operator: str, operands: tuple, detail: Any, number: int, ranges: tuple) -> None:
        self.operator, self.operands, self.detail, self.number = operator, operands, detail, number
        self.depth = 1 + max([operand.depth for operand in operands], default=0)
        self.low, self.high = ranges[0][0], ranges[-1][1]
        self.ranges = ranges
        self.holes: set = set()

    @ccall
    @exceptval(-1, check=False)
    def contains(self, value: Any) -> bint:
        return self.low <= value <= self.high and self.least_from(value) == value

    @ccall
    def least_from(self, value: Any) -> Any:
        """The least member that is no smaller, or else a number above the domain."""
        value = max(value, self.low)
        while value <= self.high:
            if len(self.ranges) > 1:
                place = bisect_right(self.ranges, (value + 1,)) - 1
                if value > self.ranges[place][1]:
                    value = self.ranges[place + 1][0]
            if value not in self.holes:
                break
            value += 1
        return value

    @ccall
    def greatest_to(self, value: Any) -> Any:
        value = min(value, self.high)
        while value >= self.low:
            if len(self.ranges) > 1:
                value = min(value, self.ranges[bisect_right(self.ranges, (value + 1,)) - 1][1])
            if value not in self.holes:
                break
            value -= 1
        return value

    def values(self) -> Iterator[int]:
        value = self.low
        while value <= self.high:
            yield value
            value = self.least_from(value + 1)

    def first_span(self) -> tuple[int, int]:
        """Its bounds before anything was proved."""
        return self.ranges[0][0], self.ranges[-1][1]

    def is_boolean(self) -> bool:
        return self.operator in BOOLEAN or (self.operator == "const" and self.detail in (0, 1))

    def is_linear(self) -> bool:
        """At its top: it is taken apart where it stands in a sum."""
        if self.operator == "mul":
            return "const" in (self.operands[0].operator, self.operands[1].operator)
        return self.operator in ("add", "not")

    def subject(self) -> "Term | None":
        """If it compares a term with a constant, that term."""
        if self.operator in ("le", "eq") and "const" in (
            self.operands[0].operator,
            self.operands[1].operator,
        ):
            return self.operands[self.operands[0].operator == "const"]
        return None


class Terms:
    def __init__(self) -> None:
        self.all: list[Term] = []  # by number; operands come first
        self._known: dict[tuple, Term] = {}

    def constant(self, value: Any) -> Term:
        return self._known.get(("const", (), value)) or self._new("const", (), value, ((value, value),))

    def variable(self, variable: Variable) -> Term:
        return self._known.get(("var", (), variable)) or self._new(
            "var", (), variable, variable.domain.ranges
        )

    def make(self, operator: str, operands: tuple, detail: Any = None) -> Term:
        """Raises ValueError if there is no such term."""
        if known := self._known.get((operator, operands, detail)):
            return known
        if operator in CONNECTIVES and not all(map(Term.is_boolean, operands)):
            raise ValueError(f"the operands of {operator} have to be Boolean")
        if operator in _NEUTRAL and len(operands) < 2:
            return operands[0] if operands else self.constant(_NEUTRAL[operator])
        if operator in GLOBALS:
            return self._new(operator, operands, detail, (EITHER,))
        if operator not in INTERVALS or len(operands) != _ARITIES.get(
            operator, max(len(operands), 1 + (operator == "element"))
        ):
            raise ValueError(f"there is no operator {operator} on {len(operands)} operands")
        if operator == "not" and operands[0].operator == "not":
            return operands[0].operands[0]
        span = INTERVALS[operator](*[operand.first_span() for operand in operands])
        if {operand.operator for operand in operands} == {"const"}:
            return self.constant(span[0])
        return self._new(operator, operands, detail, (span,))

    def _new(self, operator: str, operands: tuple, detail: Any, ranges: tuple) -> Term:
        term = self._known[operator, operands, detail] = Term(
            operator, operands, detail, len(self.all), ranges
        )
        self.all.append(term)
        return term


def flattened(parts: list) -> tuple[dict, Any]:
    """Σ factor × term, with linear terms taken apart: a coefficient for each other term, and a constant."""
    coefficients: dict = {}
    constant: Any = 0
    term: Term
    while parts:
        term, factor = parts.pop()
        if term.operator == "const":
            constant += factor * term.detail
        elif not term.is_linear():
            coefficients[term] = coefficients.get(term, 0) + factor
        elif term.operator == "add":
            parts += [(operand, factor) for operand in reversed(term.operands)]
        elif term.operator == "not":
            constant += factor
            parts.append((term.operands[0], -factor))
        else:
            scale, scaled = term.operands if term.operands[0].operator == "const" else term.operands[::-1]
            parts.append((scaled, factor * scale.detail))
    return {term: a for term, a in coefficients.items() if a}, constant
