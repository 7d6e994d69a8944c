"""Checks assignments against an instance, and says what is wrong with them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from operator import mul
from typing import Any, NamedTuple

from xcsp_parser import Instance, Solution, variables_of
from xcsp_parser.forms import ElementMatrix, Form
from xcsp_parser.instance import Constraint, Objective
from xcsp_parser.messages import quoted, shortened
from xcsp_parser.terms import Variable
from xcsp_solver.checker.arithmetic import product
from xcsp_solver.checker.evaluator import Evaluator, contains
from xcsp_solver.checker.rules import RULES, measure

_MOST_VALUES_SHOWN = 30
_LONGEST_NOTE_SHOWN = 200

_AGGREGATES: dict[str, Callable[[Iterator[int]], int]] = {
    "sum": sum,
    "product": lambda values: product(*values),
    "minimum": min,
    "maximum": max,
    "nValues": lambda values: len(set(values)),
}


class Violation(NamedTuple):
    """One reason to reject an assignment. It has no constraint when a value or the cost is at fault."""

    constraint: Constraint | None
    description: str  # always one line

    def __str__(self) -> str:
        return self.description


def holds(form: Form, values: Sequence[int]) -> bool:
    """Whether a form holds when each variable has `values[variable.number]`. Domains are not looked at."""
    return Evaluator(values, RULES, {}).holds(form)


class Checker:
    """Cheap to make. Keep it for many assignments: it indexes tables and automata as it meets them.

    `values` always has one integer for each variable, by number.
    """

    def __init__(self, instance: Instance, name_of: Callable[[Constraint], object] | None = None) -> None:
        """`name_of` names a constraint in a violation. By default that is by its line and its labels."""
        self._instance = instance
        self._name_of = name_of or _place_in_file
        self._indexes: dict[int, Any] = {}

    def accepts(self, values: Sequence[int]) -> bool:
        return next(self.violations(values), None) is None

    def objective(self, values: Sequence[int]) -> int | None:
        """The cost. None when there is no objective, or when it is undefined."""
        objective = self._instance.objective
        return _cost(objective, self._evaluator(values)) if objective else None

    def violations(self, values: Sequence[int]) -> Iterator[Violation]:
        """Values outside their domains, then broken constraints in file order, then an undefined cost."""
        instance = self._instance
        given = self._evaluator(values)
        yield from self._outside_domains(instance.variables, values)
        yield from self._broken(instance.constraints, given, values)
        if instance.objective:
            yield from self._wrong_cost(instance.objective, given, None)

    def solution_violations(self, solution: Solution) -> Iterator[Violation]:
        """Like `violations`, for a solution from a file. What needs a missing value is not judged."""
        instance = self._instance
        values = [solution.values.get(variable, 0) for variable in instance.variables]
        given = self._evaluator(values)
        missing = [x for x in instance.variables if instance.mentioned[x.number] and x not in solution.values]
        for variable in missing:
            yield Violation(None, f"{variable.name} has no value")
        yield from self._outside_domains(list(solution.values), values)

        def can_judge(form: Form | Objective) -> bool:
            return not missing or all(variable in solution.values for variable in variables_of(form))

        yield from self._broken([c for c in instance.constraints if can_judge(c.form)], given, values)
        if instance.objective is None:
            if solution.cost is not None:
                yield Violation(None, f"the cost is given as {solution.cost}, but there is no objective")
        elif can_judge(instance.objective):
            yield from self._wrong_cost(instance.objective, given, solution.cost)

    def _evaluator(self, values: Sequence[int]) -> Evaluator:
        if len(values) != len(self._instance.variables):
            raise ValueError(f"{len(values)} values for {len(self._instance.variables)} variables")
        return Evaluator(values, RULES, self._indexes)

    def _outside_domains(self, variables: Sequence[Variable], values: Sequence[int]) -> Iterator[Violation]:
        for variable in variables:
            if not contains(variable.domain, values[variable.number]):
                yield Violation(None, f"{self._assigned(variable, values)} is outside its domain")

    def _broken(
        self, constraints: Sequence[Constraint], given: Evaluator, values: Sequence[int]
    ) -> Iterator[Violation]:
        place = given.first_broken(constraints, 0)
        while place is not None:
            yield Violation(constraints[place], self._describe(constraints[place], values))
            place = given.first_broken(constraints, place + 1)

    def _wrong_cost(self, objective: Objective, given: Evaluator, claimed: int | None) -> Iterator[Violation]:
        cost = _cost(objective, given)
        if cost is None:
            is_cell = isinstance(objective.measured, ElementMatrix)
            cause = "points at no cell of its matrix" if is_cell else "divides by zero"
            yield Violation(None, f"line {objective.line}: the objective {cause}")
        elif claimed not in (None, cost):
            actual = cost if cost.bit_length() < 2000 else "too large to show"
            yield Violation(None, f"the cost is given as {claimed}, but the objective is {actual}")

    def _describe(self, constraint: Constraint, values: Sequence[int]) -> str:
        variables = variables_of(constraint.form)
        shown = [self._assigned(variable, values) for variable in variables[:_MOST_VALUES_SHOWN]]
        if len(variables) > len(shown):
            shown.append(f"and {len(variables) - len(shown)} more")
        cause = f" by {', '.join(shown)}" if shown else ""
        return f"{self._name_of(constraint)} is violated{cause}"

    def _assigned(self, variable: Variable, values: Sequence[int]) -> str:
        value = values[variable.number]
        symbols = self._instance.symbols
        return (
            f"{variable.name}={symbols[value] if variable.symbolic and 0 <= value < len(symbols) else value}"
        )


def _place_in_file(constraint: Constraint) -> str:
    name = f" {quoted(constraint.id)}" if constraint.id else ""
    note = f" ({shortened(constraint.note, _LONGEST_NOTE_SHOWN)})" if constraint.note else ""
    return f"line {constraint.line}: <{constraint.tag}>{name}{note}"


def _cost(objective: Objective, given: Evaluator) -> int | None:
    try:
        if objective.measured is not None:
            return measure(objective.measured, given)
        weighted = map(mul, given.values(objective.coefficients), given.values(objective.terms))
    except ZeroDivisionError:
        return None
    return _AGGREGATES[objective.kind](weighted)
