"""Writes the instance's expressions and conditions as terms."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import Any

from cython import ccall

from xcsp_parser.terms import Call, Condition, Domain, Parameter, Variable
from xcsp_solver.checker.certificates.terms import Term, Terms


class Expressions:
    """An operand may be given as an integer."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.guards: list[Term] = []  # that no divisor is 0, among the expressions read since it was cleared

    def make(self, operator: str, *operands: Any, detail: Any = None) -> Term:
        constant = self.terms.constant
        return self.terms.make(
            operator, tuple([constant(a) if isinstance(a, int) else a for a in operands]), detail
        )

    def of(self, expression: Any, arguments: Sequence[Term] = ()) -> Term:
        return _term_of(self, expression, arguments)

    def each(self, expressions: Iterable[Any]) -> list[Term]:
        return [_term_of(self, expression, ()) for expression in expressions]

    def no(self, a: Term) -> Term:
        return self.make("not", a)

    def any(self, operands: Iterable[Term]) -> Term:
        return self.make("or", *operands)

    def all(self, operands: Iterable[Term]) -> Term:
        return self.make("and", *operands)

    def sum(self, operands: Iterable[Term]) -> Term:
        return self.make("add", *operands)

    def dot(self, coefficients: Iterable[Any], operands: Iterable[Term]) -> Term:
        return self.sum([self.make("mul", a, x) for a, x in zip(coefficients, operands, strict=True)])

    def shifted(self, a: Term, offset: Any) -> Term:
        return self.make("add", a, offset) if offset else a

    def compare(self, operator: str, a: Any, b: Any) -> Term:
        if operator in ("le", "ge", "eq"):
            return self.make("le", b, a) if operator == "ge" else self.make(operator, a, b)
        return self.no(self.compare({"lt": "ge", "gt": "le", "ne": "eq"}[operator], a, b))

    def within(self, a: Term, ranges: Iterable[tuple[int, int]]) -> Term:
        return self.any(
            [
                self.make("eq", a, low)
                if low == high
                else self.all([self.make("le", low, a), self.make("le", a, high)])
                for low, high in ranges
            ]
        )

    def among(self, a: Term, values: Iterable[Any]) -> Term:
        return self.any([self.make("eq", a, value) for value in values])

    def passes(self, a: Any, condition: Condition, arguments: Sequence[Term] = ()) -> Term:
        if isinstance(condition.operand, Domain):
            inside = self.within(a, condition.operand.ranges)
            return inside if condition.operator == "in" else self.no(inside)
        return self.compare(condition.operator, a, self.of(condition.operand, arguments))

    def truth(self, a: Term) -> Term:
        return a if a.is_boolean() else self.compare("ne", a, 0)

    def connect(self, operator: str, truths: Sequence[Term]) -> Term:
        if operator == "xor":
            return reduce(lambda a, b: self.compare("ne", a, b), truths)
        if operator == "iff":
            return self.all([self.make("eq", a, b) for a, b in pairwise(truths)])
        if operator == "imp":
            return self.any([self.no(truths[0]), truths[1]])
        if operator == "if":
            return self.all([self.any([self.no(truths[0]), truths[1]]), self.any([truths[0], truths[2]])])
        return self.make(operator, *truths)

    def call(self, operator: str, operands: list[Term]) -> Term:
        a, b = operands[0], operands[-1]
        if operator in ("not", "and", "or", "xor", "iff", "imp"):
            return self.connect(operator, [self.truth(operand) for operand in operands])
        if operator in ("eq", "lt", "le", "ge", "gt"):
            return self.all([self.compare(operator, x, y) for x, y in pairwise(operands)])
        if operator == "ne":
            return self.all([self.compare("ne", x, y) for x, y in combinations(operands, 2)])
        if operator in ("in", "notin"):
            return self.among(a, operands[1:]) if operator == "in" else self.no(self.among(a, operands[1:]))
        if operator in ("neg", "sub", "dist"):
            difference = (
                self.make("mul", -1, b) if operator == "neg" else self.sum([a, self.make("mul", -1, b)])
            )
            return self.make("abs", difference) if operator == "dist" else difference
        if operator in ("sqr", "mul"):
            return reduce(lambda x, y: self.make("mul", x, y), [a, a] if operator == "sqr" else operands)
        if operator == "if":
            return self.make("element", self.truth(a), b, operands[1])
        if operator in ("div", "mod"):
            self.guards.append(self.compare("ne", b, 0))
        elif operator == "pow":
            self.guards.append(self.any([self.compare("ne", a, 0), self.make("le", 0, b)]))
        return self.make(operator, *operands)


@ccall
def _term_of(expressions: Any, expression: Any, arguments: Any) -> Any:
    """It recurses in C, where the parser's limit on nesting keeps the stack shallow."""
    if type(expression) is Variable:
        return expressions.terms.variable(expression)
    if type(expression) is Parameter:
        return arguments[expression.position]
    if type(expression) is Call:
        return expressions.call(
            expression.operator,
            [_term_of(expressions, operand, arguments) for operand in expression.operands],
        )
    return expressions.terms.constant(expression)
