"""Cuts a model into parts that share no variable, and that can each be solved alone."""

from collections import Counter
from typing import NamedTuple

from xcsp_solver.model.atoms import ALWAYS, Var, is_negated, negated_if, variable_of
from xcsp_solver.model.constraints import Constraint, Implied, SymmetryBreaking
from xcsp_solver.model.model import Model, Objective, Origin
from xcsp_solver.model.partition import Partition
from xcsp_solver.model.scopes import renamed, scope


class Component(NamedTuple):
    model: Model
    xs: list[Var]  # by the number of each of its variables, the one of the whole model


def components(model: Model, most: int) -> list[Component]:
    """The largest ones, and the others as one. None if the model is connected, or its cost is no sum."""
    domains, classes = model.domains, Partition()
    kept = [
        (c, origin)
        for c, origin in zip(model.constraints, model.origins, strict=True)
        if type(c) not in (Implied, SymmetryBreaking)
    ]
    firsts = []
    for constraint, _ in kept:
        xs = [x for x in scope(constraint) if not domains.is_fixed(x)] or [ALWAYS]
        firsts.append(xs[0])
        for x in xs[1:]:
            classes.join(xs[0], x)
    sizes = Counter(classes.leader(x) for x in firsts if x != ALWAYS)
    if len(sizes) < 2 or (model.objective and model.objective.is_maximum):
        return []
    n_parts = min(len(sizes), most)
    ranks = {leader: min(rank, n_parts - 1) for rank, (leader, _) in enumerate(sizes.most_common())}
    parts = [_Part(model) for _ in range(n_parts)]

    def part_of(x: Var) -> _Part:
        return parts[ranks.get(classes.leader(variable_of(x)), -1)]

    for (constraint, origin), x in zip(kept, firsts, strict=True):
        part_of(x).add(constraint, origin)
    for view, weight in model.objective.parts if model.objective else ():
        part = part_of(view)
        part.costs.append((negated_if(part.name(variable_of(view)), is_negated(view)), weight))
    return [part.component() for part in parts]


class _Part:
    def __init__(self, whole: Model) -> None:
        self.whole, self.model = whole, Model()
        self.names = {ALWAYS: ALWAYS}
        self.costs: list[tuple[Var, int]] = []

    def name(self, x: Var) -> Var:
        if x not in self.names:
            self.names[x] = self.model.domains.add(self.whole.domains.ranges(x))
        return self.names[x]

    def add(self, constraint: Constraint, origin: Origin) -> None:
        self.model.constraints.append(renamed(constraint, self.name))
        self.model.origins.append(origin)

    def component(self) -> Component:
        whole, model, names = self.whole, self.model, self.names
        model.variables = [name for x, name in names.items() if x not in whole.definitions]
        model.computed = {name for x, name in names.items() if x in whole.computed}
        arrays = [[[names[x] for x in row if x in names] for row in rows] for rows in whole.arrays]
        model.arrays = [list(filter(None, rows)) for rows in arrays if any(rows)]
        model.objective = Objective(tuple(self.costs), 1, 0) if self.costs else None
        return Component(model, list(names))
