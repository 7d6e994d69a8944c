"""Chooses the rows of the linear relaxation: those that reach the cost, if they are few enough."""

from array import array

from xcsp_solver.engine.notation import Var
from xcsp_solver.network.builder import Builder
from xcsp_solver.network.linear import Terms, extent
from xcsp_solver.propagators.linear_relaxation import LinearRelaxation

LARGEST_TABLEAU = 1_500_000
MOST_ROWS = 1200
SHORTEST_ROW = 4  # with no row this long, propagation does nearly as well


def relax(builder: Builder) -> None:
    network = builder.network
    goal = network.goal
    if goal is None or goal.is_maximum:
        return
    costs = goal.coefficients()
    rows = [row for row in builder.rows if goal.cost & ~1 in costs or goal.cost & ~1 not in row[0]]
    for candidates in (rows, [row for row in rows if len(row[0]) > 2]):
        chosen, columns = _reaching(candidates, costs)
        if len(chosen) <= MOST_ROWS and len(chosen) * len(columns) <= LARGEST_TABLEAU:
            break
    else:
        return
    constrained = {x for terms, _, _ in chosen for x in terms}
    summed = {view & ~1 for view, _ in network.cost_terms}
    longest = max((len(terms) for terms, _, _ in chosen), default=0)
    if 2 * len(constrained & summed) < len(summed) or longest < SHORTEST_ROW:
        return
    boxed = []
    for terms, is_equation, constant in chosen:
        least, most = extent(builder, terms)
        if is_equation or constant < most:
            boxed.append((terms, constant if is_equation else min(least, constant), constant))
    network.hints = array("d", [float("nan")]) * builder.store.n_variables
    builder.post(LinearRelaxation(builder.store, boxed, costs, goal.cost, network.hints))
    builder.engine.settle()


def _reaching(
    rows: list[tuple[Terms, bool, int]], costs: Terms
) -> tuple[list[tuple[Terms, bool, int]], list[Var]]:
    """The rows that share variables, step by step, with the cost; it gives up when they are too many."""
    places: dict[Var, list[int]] = {}
    for place, (terms, _, _) in enumerate(rows):
        for x in terms:
            places.setdefault(x, []).append(place)
    columns, seen = list(costs), set(costs)
    chosen: set[int] = set()
    for x in columns:  # it grows as it is read
        for place in places.get(x, ()):
            if place not in chosen and len(chosen) <= MOST_ROWS:
                chosen.add(place)
                columns += [y for y in rows[place][0] if y not in seen]
                seen.update(rows[place][0])
    return [rows[place] for place in sorted(chosen)], columns
