"""Turns an objective that is the value of a global constraint into a variable and ordinary constraints.

The variable equals the objective in every solution, and does not merely bound it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from xcsp_parser import Instance, forms
from xcsp_parser.instance import Constraint, Objective
from xcsp_parser.terms import Call, Condition, Domain, Term, Variable

_NewVariable = Callable[[int, int], Variable]
_Definition = tuple[Variable, list[forms.Form]]


def with_plain_objective(instance: Instance) -> Instance:
    """An instance with no objective of kind `measure`. New variables and constraints follow the others."""
    objective = instance.objective
    assert objective is not None and objective.measured is not None
    variables = list(instance.variables)

    def new_variable(low: int, high: int) -> Variable:
        variables.append(Variable(len(variables), "the objective", Domain(((low, high),))))
        return variables[-1]

    cost, defining = _definition(objective.measured, new_variable)
    tag = "minimize" if objective.minimize else "maximize"
    return instance._replace(
        variables=tuple(variables),
        constraints=instance.constraints + tuple(Constraint(form, tag, objective.line) for form in defining),
        objective=Objective(objective.minimize, "sum", (cost,), (1,), objective.line),
        mentioned=instance.mentioned.ljust(len(variables), b"\1"),
    )


def _definition(form: forms.Measured, new_variable: _NewVariable) -> _Definition:
    if isinstance(form, forms.Cumulative):
        return _peak_of_resource(form, new_variable)
    if isinstance(form, forms.BinPacking):
        return _load_of_fullest_bin(form, new_variable)
    if isinstance(form, forms.Extremum):
        cost = new_variable(form.start, form.start + len(form.terms) - 1)
        return cost, [form._replace(position=Condition("eq", cost))]
    if isinstance(form, forms.NValues):
        cost = new_variable(0, len(form.terms))
    else:
        cost = new_variable(*_hull(cell for row in form.rows for cell in row))
    return cost, [form._replace(condition=Condition("eq", cost))]


def _peak_of_resource(form: forms.Cumulative, new_variable: _NewVariable) -> _Definition:
    """No load passes the cost, and the load at the start of some task reaches it."""
    cost = new_variable(0, sum(max(_bounds(height)[1], 0) for height in form.heights))
    ends = tuple(Call("add", task) for task in zip(form.origins, form.lengths, strict=True))
    times = form.origins
    earliest, latest = _hull(times)
    if _hull(form.heights)[0] < 0:  # then the load can also rise as a task ends
        times += ends
        shortest, longest = _hull((0, *form.lengths))
        earliest, latest = earliest + shortest, latest + longest
    time = new_variable(earliest, latest)
    running = tuple(
        Call("and", (Call("le", (origin, time)), Call("lt", (time, end))))
        for origin, end in zip(form.origins, ends, strict=True)
    )
    return cost, [
        form._replace(condition=Condition("le", cost)),
        forms.Element(times, new_variable(0, len(times) - 1), Condition("eq", time)),
        forms.Sum(running, form.heights, Condition("eq", cost)),
    ]


def _load_of_fullest_bin(form: forms.BinPacking, new_variable: _NewVariable) -> _Definition:
    """No load passes the cost, and the load of some item's bin reaches it."""
    cost = new_variable(sum(min(size, 0) for size in form.sizes), sum(max(size, 0) for size in form.sizes))
    fullest = new_variable(*_hull(form.terms))
    inside = tuple(Call("eq", (term, fullest)) for term in form.terms)
    return cost, [
        form._replace(condition=Condition("le", cost)),
        forms.Element(form.terms, new_variable(0, len(form.terms) - 1), Condition("eq", fullest)),
        forms.Sum(inside, form.sizes, Condition("eq", cost)),
    ]


def _bounds(term: Term) -> tuple[int, int]:
    if isinstance(term, int):
        return term, term
    assert isinstance(term, Variable)  # the parser lets no expression stand here
    return term.domain.ranges[0][0], term.domain.ranges[-1][1]


def _hull(terms: Iterable[Term]) -> tuple[int, int]:
    lows, highs = zip(*map(_bounds, terms), strict=True)
    return min(lows), max(highs)
