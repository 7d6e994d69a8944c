"""Cycles of inequalities, through sums, minima and maxima, on which bounds would creep.

Each row says u + c ≤ v of its widest terms. A cycle that gains is a contradiction, and one that does not
makes its variables equal but for a constant. An item that stays below a maximum is dropped from it.
"""

from collections import deque
from collections.abc import Iterator
from itertools import combinations
from typing import TypeAlias

from xcsp_solver.model.atoms import ALWAYS, Var, is_negated, negated, sign_of, variable_of
from xcsp_solver.model.constraints import Linear, Maximum, Vars
from xcsp_solver.model.domains import InfeasibleError
from xcsp_solver.model.relations import extent, parts_of, summed
from xcsp_solver.presolve.graphs import strong_components
from xcsp_solver.presolve.workspace import Workspace

Arcs: TypeAlias = dict[
    Var, list[tuple[Var, int, int]]
]  # by view: a target, a gain, and the constraint's place
MOST_PAIRED_TERMS = 3
SMALLEST_CREEPING = 1000  # values of a maximum, for its items to be worth a search
NARROWEST = 3  # values; the cycles of flags are those of clauses


def apply(workspace: Workspace) -> None:
    arcs: Arcs = {}
    for place, u, gain, v in _differences(workspace):
        arcs.setdefault(u, []).append((v, gain, place))
        arcs.setdefault(negated(v), []).append((negated(u), gain, place))
    for component in strong_components({u: [v for v, _, _ in leaving] for u, leaving in arcs.items()}):
        inside = set(component)
        local = {u: [arc for arc in arcs[u] if arc[0] in inside] for u in component}
        if heights := _longest_paths(workspace, local, dict.fromkeys(component, 0)):
            _equate_tight_cycles(workspace, local, heights)
    for place, (views, result) in workspace.of_kind(Maximum):
        if workspace.domains.size(result) >= SMALLEST_CREEPING:
            _drop_lower_items(workspace, place, views, result, arcs)


def _differences(workspace: Workspace) -> Iterator[tuple[int, Var, int, Var]]:
    domains = workspace.domains
    for place, row in workspace.of_kind(Linear):
        if row.guard != ALWAYS or row.operator == "ne" or not workspace.spend(len(row.xs)):
            continue
        wide = sorted((x for x in row.xs if domains.size(x) >= NARROWEST), key=domains.size)[
            -MOST_PAIRED_TERMS:
        ]
        for sign in () if len(wide) < 2 else (1, -1) if row.operator == "eq" else (1,):
            terms = {x: sign * a for x, a in row.terms().items()}
            slack = sign * row.constant - extent(domains, terms)[0]
            for (u, a), (v, b) in combinations(parts_of({x: terms[x] for x in wide}), 2):
                if a == b:
                    yield place, u, -(slack // a + domains.lows[u] + domains.lows[v]), negated(v)
    for place, (views, result) in workspace.of_kind(Maximum):
        for view in views:
            yield place, view, 0, result


def _longest_paths(workspace: Workspace, arcs: Arcs, heights: dict[Var, int]) -> dict[Var, int] | None:
    """Bellman and Ford's, from the given heights. None if the budget runs out."""
    queue, queued = deque(heights), set(heights)
    depths = dict.fromkeys(heights, 0)
    while queue:
        u = queue.popleft()
        queued.remove(u)
        if not workspace.spend(1 + len(arcs.get(u, ()))):
            return None
        for v, gain, _ in arcs.get(u, ()):
            if v not in heights or heights[u] + gain > heights[v]:
                heights[v], depths[v] = heights[u] + gain, depths[u] + 1
                if depths[v] > len(heights):  # the path has met some view twice, and gained by it
                    raise InfeasibleError
                if v not in queued:
                    queued.add(v)
                    queue.append(v)
    return heights


def _equate_tight_cycles(workspace: Workspace, arcs: Arcs, heights: dict[Var, int]) -> None:
    tight = {
        u: [(v, place) for v, gain, place in leaving if heights[u] + gain == heights[v]]
        for u, leaving in arcs.items()
    }
    for component in strong_components({u: [v for v, _ in leaving] for u, leaving in tight.items()}):
        inside, leader = set(component), min(component)
        places = {place for u in component for v, place in tight[u] if v in inside}
        rows = [workspace.constraints[place] for place in places]
        if is_negated(leader) or all(
            type(row) is Linear and row.is_equation() and len(row.xs) == 2 for row in rows
        ):
            continue
        workspace.origin = workspace.origin_of(places)
        for view in component:
            terms = summed([(variable_of(view), sign_of(view)), (leader, -1)])
            workspace.linear((terms, "eq", heights[view] - heights[leader]))


def _drop_lower_items(workspace: Workspace, place: int, views: Vars, result: Var, arcs: Arcs) -> None:
    leads = _longest_paths(workspace, arcs, {negated(result): 0})  # how far below the result each view stays
    lower = [view for view in views if leads and leads.get(negated(view), 0) > 0]
    if len(lower) == len(views):
        raise InfeasibleError
    if lower:
        workspace.remove(place)
        workspace.add(Maximum(tuple(view for view in views if view not in lower), result))
        for view in lower:  # the path may have led through the maximum itself
            workspace.linear(
                (
                    summed([(variable_of(view), sign_of(view)), (variable_of(result), -sign_of(result))]),
                    "le",
                    0,
                )
            )
