"""Cuts a model into parts that share no variable, and that can each be solved alone."""

from collections import Counter

from xcsp_solver.model.atoms import ALWAYS, Var, variable_of
from xcsp_solver.model.constraints import Implied, SymmetryBreaking
from xcsp_solver.model.excerpt import Excerpt, excerpt
from xcsp_solver.model.model import Model, Objective
from xcsp_solver.model.partition import Partition
from xcsp_solver.model.scopes import scope


def components(model: Model, most: int) -> list[Excerpt]:
    """The largest ones, and the others as one. None if the model is connected, or its cost is no sum."""
    domains, classes = model.domains, Partition()
    firsts: dict[int, Var] = {}  # by the place of a constraint, its first open variable
    for place, constraint in enumerate(model.constraints):
        if type(constraint) not in (Implied, SymmetryBreaking):
            xs = [x for x in scope(constraint) if not domains.is_fixed(x)] or [ALWAYS]
            firsts[place] = xs[0]
            for x in xs[1:]:
                classes.join(xs[0], x)
    sizes = Counter(classes.leader(x) for x in firsts.values() if x != ALWAYS)
    if len(sizes) < 2 or (model.objective and model.objective.is_maximum):
        return []
    n_parts = min(len(sizes), most)
    ranks = {leader: min(rank, n_parts - 1) for rank, (leader, _) in enumerate(sizes.most_common())}

    def rank_of(view: Var) -> int:
        return ranks.get(classes.leader(variable_of(view)), -1)

    places: list[list[int]] = [[] for _ in range(n_parts)]
    costs: list[list[tuple[Var, int]]] = [[] for _ in range(n_parts)]
    for place, x in firsts.items():
        places[rank_of(x)].append(place)
    for view, weight in model.objective.parts if model.objective else ():
        costs[rank_of(view)].append((view, weight))
    return [
        excerpt(model, own, Objective(tuple(parts), 1, 0) if parts else None, domains.ranges)
        for own, parts in zip(places, costs, strict=True)
    ]
