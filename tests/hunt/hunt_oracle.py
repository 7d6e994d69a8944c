"""The right answer to a tiny instance, by brute force on the checker, and when a refusal is right."""

from itertools import product
from math import prod
from operator import itemgetter

from xcsp_parser import forms, variables_of
from xcsp_parser.terms import Call, Variable
from xcsp_solver.checker import Checker, holds

MOST_COMBINATIONS = 50_000
LIMIT = 2**60


class TooLargeError(Exception):
    """Brute force would take too long."""


def candidates(instance, variable):
    """A wide domain needs a constraint `in(x,set(…))`, whose members are then all that is tried."""
    ranges = variable.domain.ranges
    if not instance.mentioned[variable.number]:
        return [ranges[0][0]]
    if sum(last - first + 1 for first, last in ranges) <= 20:
        return [value for first, last in ranges for value in range(first, last + 1)]
    for constraint in instance.constraints:
        match constraint.form:
            case forms.Intension(Call("in", (x, *members))) if x is variable and set(map(type, members)) == {
                int
            }:
                return [value for value in set(members) if any(a <= value <= b for a, b in ranges)]
    raise TooLargeError


def combinations(domains):
    if prod(map(len, domains)) > MOST_COMBINATIONS:
        raise TooLargeError
    return list(product(*domains))


def satisfying(form, rows):
    """The checker is asked once for each assignment of the form's own variables."""
    scope = itemgetter(0, *(variable.number for variable in variables_of(form)))
    verdicts = {key: holds(form, row) for key, row in {scope(row): row for row in rows}.items()}
    return [row for row in rows if verdicts[scope(row)]]


def solutions(instance):
    """Each solution with its objective, which is None if the instance has none."""
    rows = combinations([candidates(instance, variable) for variable in instance.variables])
    for constraint in instance.constraints:
        rows = satisfying(constraint.form, rows)
    costs = zip(rows, map(Checker(instance).objective, rows), strict=True)
    return {row: cost for row, cost in costs if cost is not None or instance.objective is None}


def may_refuse(instance, message):
    if "2^60" not in message and "bits in a product" not in message:
        return False
    # A form adds up a few products of two of its terms, and an objective may multiply them all.
    largest = max(_magnitude(c.form) for c in instance.constraints) if instance.constraints else 1
    reach = 64 * max(largest, _magnitude(instance.objective)) ** 2
    if instance.objective and instance.objective.kind == "product":
        reach = max(reach, prod(map(_magnitude, instance.objective.terms + instance.objective.coefficients)))
    return max(reach, _magnitude(instance.variables)) > LIMIT


def _magnitude(part):
    """At least 1, and no less than any value that a term within the part can reach."""
    if isinstance(part, Variable):
        return _magnitude(part.domain)
    if isinstance(part, forms.Intension) and part.arguments:
        return _magnitude(part.expression) * _magnitude(part.arguments) ** 8
    if isinstance(part, Call):
        operands = [_magnitude(operand) for operand in part.operands]
        if part.operator in ("sqr", "pow"):
            return max(operands[0], 2) ** (2 if part.operator == "sqr" else min(operands[1], 64))
        return prod(operands) if part.operator == "mul" else sum(operands)
    if isinstance(part, tuple):
        return max(map(_magnitude, part), default=1)
    return max(abs(part), 1) if isinstance(part, int) else 1
