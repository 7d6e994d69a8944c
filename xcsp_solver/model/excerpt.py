"""Some of a model's constraints as a model of their own, whose variables are numbered afresh."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from xcsp_solver.model.atoms import ALWAYS, Var, is_negated, negated_if, variable_of
from xcsp_solver.model.model import Model, Objective
from xcsp_solver.model.ranges import Ranges
from xcsp_solver.model.scopes import renamed


class Excerpt(NamedTuple):
    model: Model
    xs: list[Var]  # by the number of each of its variables, the one of the whole model


def excerpt(
    whole: Model, places: Iterable[int], objective: Objective | None, ranges_of: Callable[[Var], Ranges]
) -> Excerpt:
    """Of the constraints at these places. The objective and the domains speak of the whole's variables."""
    model, names = Model(), {ALWAYS: ALWAYS}

    def name(x: Var) -> Var:
        if x not in names:
            names[x] = model.domains.add(ranges_of(x))
        return names[x]

    for place in places:
        model.constraints.append(renamed(whole.constraints[place], name))
        model.origins.append(whole.origins[place])
    if objective is not None:
        parts = [(negated_if(name(variable_of(view)), is_negated(view)), a) for view, a in objective.parts]
        model.objective = objective._replace(parts=tuple(parts))
    model.variables = [new for x, new in names.items() if x not in whole.definitions]
    model.computed = {new for x, new in names.items() if x in whole.computed}
    arrays = [[[names[x] for x in row if x in names] for row in rows] for rows in whole.arrays]
    model.arrays = [list(filter(None, rows)) for rows in arrays if any(rows)]
    return Excerpt(model, list(names))
