"""Which constraints a variable can break by moving one way."""

from typing import Any

from xcsp_solver.model.atoms import AT_LEAST, Var, negated
from xcsp_solver.model.constraints import AtMostOne, Clause, Cumulative, Implied, Linear
from xcsp_solver.model.relations import parts_of
from xcsp_solver.model.scopes import scope


def harmful_rises(constraint: Any) -> list[Var]:
    """The views that may break the constraint by rising. Any other can rise freely."""
    kind = type(constraint)
    if kind is Clause:
        views = [negated(view) for view, _, _ in constraint.atoms]
        return views + [view for view, comparison, _ in constraint.atoms if comparison != AT_LEAST]
    if kind is Linear and not constraint.reified:
        if constraint.operator == "le":
            return [constraint.guard, *(view for view, _ in parts_of(constraint.terms()))]
        return [constraint.guard, *constraint.xs, *map(negated, constraint.xs)]
    if kind is AtMostOne and not constraint.exactly:
        return list(constraint.flags)
    if kind is Cumulative:
        starts = [*constraint.starts, *map(negated, constraint.starts)]
        return [*starts, *constraint.lengths, *constraint.heights, negated(constraint.capacity)]
    xs = [] if kind is Implied else scope(constraint)
    return xs + [negated(x) for x in xs]
