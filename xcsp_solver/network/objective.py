"""The objective as one cost variable to minimise, and what lowers it."""

from xcsp_parser.instance import Objective
from xcsp_solver.engine.notation import ALWAYS, Var
from xcsp_solver.network.builder import Builder, check_magnitude
from xcsp_solver.network.counting import n_values
from xcsp_solver.network.intension import Poster
from xcsp_solver.network.linear import Terms, extent, post_relation
from xcsp_solver.network.meanings import total
from xcsp_solver.network.network import Goal
from xcsp_solver.network.nodes import Node, make

MOST_EXPANSIONS = 3  # how deep the cost's terms are replaced by the sums that define them


def post_objective(poster: Poster, objective: Objective) -> Goal:
    pairs = zip(poster.nodes(objective.coefficients), poster.nodes(objective.terms), strict=True)
    nodes = [node if coefficient == 1 else make("mul", coefficient, node) for coefficient, node in pairs]
    sign = 1 if objective.minimize else -1
    if objective.kind == ("maximum" if objective.minimize else "minimum"):
        return _bound_each(poster, nodes, sign)
    if objective.kind == "nValues":
        count = poster.builder.interval(min(len(nodes), 1), len(nodes))
        n_values(poster.builder, [poster.variable(node) for node in nodes], (), count)
        return _bound_sum(poster, poster.leaf(count), sign)
    operator = {"sum": "add", "product": "mul", "maximum": "max", "minimum": "min"}[objective.kind]
    return _bound_sum(poster, total(nodes) if len(nodes) == 1 else make(operator, *nodes), sign)


def _bound_sum(poster: Poster, node: Node, sign: int) -> Goal:
    builder = poster.builder
    given, offset = poster.linear(node)
    terms = {x: sign * coefficient for x, coefficient in given.items() if coefficient}
    parts = _as_parts(terms)
    if len(parts) == 1 and parts[0][1] == 1:
        return Goal(parts[0][0], sign, offset, parts)
    cost = builder.interval(*extent(builder, terms))
    post_relation(builder, ({**terms, cost: -1}, "le", 0))
    return Goal(cost, sign, offset, parts)


def _bound_each(poster: Poster, nodes: list[Node], sign: int) -> Goal:
    builder = poster.builder
    parts = [(x ^ (sign < 0), sign * offset) for x, offset in map(poster.shifted, nodes)]
    cost = builder.interval(
        *(max(builder.bounds(view)[side] + offset for view, offset in parts) for side in (0, 1))
    )
    for view, offset in parts:
        check_magnitude(offset)
        builder.differences.append((view, offset, cost, ALWAYS))
    return Goal(cost, sign, 0, parts, is_maximum=True)


def _as_parts(terms: Terms) -> list[tuple[Var, int]]:
    return [(x ^ (coefficient < 0), abs(coefficient)) for x, coefficient in terms.items() if coefficient]


def trace_cost(builder: Builder, goal: Goal) -> None:
    """Finds the sum that the cost comes to, and the direction in which each variable behind it helps."""
    network = builder.network
    equations: dict[Var, list[tuple[Terms, int]]] = {}
    for known in builder.equations:
        for x in known[0]:
            equations.setdefault(x, []).append(known)
    if not goal.is_maximum:
        network.cost_terms, network.cost_constant = _expanded(builder, goal, equations)
    views = [view for view, _ in goal.parts]
    seen = {view & ~1 for view in views}
    followed: set[int] = set()
    for view in views:  # it grows as it is read: a breadth-first search
        x = view & ~1
        if view & 1:
            network.better_high.add(x)
        sources = list(builder.influences.get(x, ()))
        if not sources and (equation := _definition(builder, x, equations)) and id(equation) not in followed:
            followed.add(id(equation))
            sources = [y ^ (a * equation[0][x] > 0) for y, a in equation[0].items()]
        for source in sources:
            if source & ~1 not in seen:
                seen.add(source & ~1)
                views.append(source ^ (view & 1))


def _definition(
    builder: Builder, x: Var, equations: dict[Var, list[tuple[Terms, int]]]
) -> tuple[Terms, int] | None:
    """The only equation on x, if x alone in it can balance all the others."""
    if len(equations.get(x, ())) != 1:
        return None
    terms, _ = equations[x][0]
    spread = builder.size(x)
    if (
        abs(terms[x]) != 1
        or spread <= 2
        or any(abs(a) * (builder.size(y) - 1) > 4 * spread for y, a in terms.items())
    ):
        return None
    return equations[x][0]


def _expanded(
    builder: Builder, goal: Goal, equations: dict[Var, list[tuple[Terms, int]]]
) -> tuple[list[tuple[Var, int]], int]:
    terms = goal.coefficients()
    constant = 0
    used: set[int] = set()
    for _ in range(MOST_EXPANSIONS):
        for x in list(terms):
            fresh = [equation for equation in equations.get(x, ()) if id(equation) not in used]
            equation = _definition(builder, x, {x: fresh})
            if equation is None:
                continue
            used.add(id(equation))
            factor = terms[x] * equation[0][x]
            constant += factor * equation[1]
            for y, coefficient in equation[0].items():
                terms[y] = terms.get(y, 0) - factor * coefficient
    return _as_parts(terms), constant
