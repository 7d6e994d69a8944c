"""What a certificate may take for granted: each constraint, and a cost better than the optimum it claims."""

from collections.abc import Iterator
from functools import reduce

from xcsp_parser import forms
from xcsp_parser.instance import Instance, Objective
from xcsp_solver.checker.certificates.expansions import Expansions
from xcsp_solver.checker.certificates.terms import Term, Terms

OBJECTIVE = 0  # the constraints count from 1


class Premises:
    def __init__(self, instance: Instance, optimum: int | None) -> None:
        self.instance, self.optimum = instance, optimum
        self.terms = Terms()
        self.tables = list(
            dict.fromkeys(c.form.table for c in instance.constraints if isinstance(c.form, forms.Extension))
        )
        self._expansions = Expansions(self.terms, self.tables)

    def of(self, number: int) -> list[Term]:
        """Boolean terms that all hold. None of them is an `and`."""
        expansions, objective = self._expansions, self.instance.objective
        expansions.guards = []
        if number != OBJECTIVE:
            meaning = expansions.meaning(self.instance.constraints[number - 1].form)
        elif objective is None:
            return []
        else:
            cost = _cost(expansions, objective)
            operator = "lt" if objective.minimize else "gt"
            meaning = (
                expansions.of(1) if self.optimum is None else expansions.compare(operator, cost, self.optimum)
            )
        return list(dict.fromkeys(_conjuncts([meaning, *expansions.guards])))


def _conjuncts(pending: list[Term]) -> Iterator[Term]:
    while pending:
        term = pending.pop()
        if term.operator == "and":
            pending += term.operands[::-1]
        else:
            yield term


def _cost(expansions: Expansions, objective: Objective) -> Term:
    if objective.measured is not None:
        return _measure(expansions, objective.measured)
    pairs = zip(objective.coefficients, expansions.each(objective.terms), strict=True)
    parts = [x if a == 1 else expansions.make("mul", expansions.of(a), x) for a, x in pairs]
    if objective.kind == "product":
        return reduce(lambda a, b: expansions.make("mul", a, b), parts or [expansions.of(1)])
    if objective.kind == "nValues":
        return expansions.n_values(parts, ())
    return expansions.make({"sum": "add", "minimum": "min", "maximum": "max"}[objective.kind], *parts)


def _measure(expansions: Expansions, form: forms.Measured) -> Term:
    if isinstance(form, forms.NValues):
        return expansions.n_values(expansions.each(form.terms), form.excepted)
    if isinstance(form, forms.Extremum):
        return expansions.dot(
            range(form.start, form.start + len(form.terms)), expansions.extreme_places(form)
        )
    if isinstance(form, forms.ElementMatrix):
        value, exists = expansions.cell(form)
        expansions.guards.append(exists)
        return value
    if isinstance(form, forms.Cumulative):
        return expansions.make("max", *expansions.resource_loads(form))
    xs = expansions.each(form.terms)
    return expansions.make("max", *(expansions.load(xs, form.sizes, x) for x in xs))
