"""Implied global constraints: cliques of ≠ as AllDifferent, and cliques of tasks apart as Disjunctive."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from xcsp_solver.model.atoms import Var
from xcsp_solver.model.constraints import (
    AllDifferent,
    Apart,
    Disjunctive,
    Element,
    Implied,
    Vars,
)
from xcsp_solver.model.model import Origin
from xcsp_solver.presolve.graphs import greedy_cliques
from xcsp_solver.presolve.unequal_pairs import unequal_pairs
from xcsp_solver.presolve.workspace import Workspace

SMALLEST_SEQUENCE = 3


def apply(workspace: Workspace) -> None:
    domains = workspace.domains
    pairs = dict(unequal_pairs(workspace))
    for xs in list(greedy_cliques(pairs, workspace.parameters.smallest_different_clique, workspace.spend)):
        # A clique prunes more than its edges only when it runs short of values.
        if max(map(domains.size, xs)) <= 2 * len(xs):
            workspace.origin = _origin(workspace, pairs, xs)
            workspace.add(Implied(AllDifferent(tuple(xs), (0,) * len(xs))))
    jobs = dict(_disjoint_pairs(workspace))
    for clique in list(greedy_cliques(jobs, SMALLEST_SEQUENCE, workspace.spend)):
        workspace.origin = _origin(workspace, jobs, clique)
        starts, lengths = zip(*clique, strict=True)
        workspace.add(Implied(Disjunctive(starts, tuple(map(workspace.constant, lengths)))))
    _separate_positions(workspace)


def _origin(workspace: Workspace, places: dict[Any, int], clique: Sequence[Any]) -> Origin:
    return workspace.origin_of(
        places[pair if pair in places else pair[::-1]] for pair in combinations(clique, 2)
    )


def _disjoint_pairs(workspace: Workspace) -> Iterator[tuple[tuple[tuple[Var, int], tuple[Var, int]], int]]:
    for place, (x, x_gap, y, y_gap, are_tasks) in workspace.of_kind(Apart):
        if are_tasks and min(x_gap, y_gap) > 0:
            yield ((x, x_gap), (y, y_gap)), place
    for place, (starts, lengths) in workspace.of_kind(Disjunctive):
        if len(starts) == 2:
            first, second = zip(starts, map(workspace.domains.lows.__getitem__, lengths), strict=True)
            if min(first[1], second[1]) > 0:
                yield (first, second), place


def _separate_positions(workspace: Workspace) -> None:
    """The places at which one list holds different constants are different."""
    domains = workspace.domains
    lists: dict[Vars, dict[int, dict[tuple[Var, int], int]]] = {}  # by the constant, each term and its place
    for place, (items, position, first, result) in workspace.of_kind(Element):
        if domains.is_fixed(result):
            terms = lists.setdefault(items, {}).setdefault(domains.lows[result], {})
            if all(x == position for x, _ in terms):  # those differ by their offsets
                terms[position, -first] = place
    for by_constant in lists.values():
        places = {term: place for terms in by_constant.values() for term, place in terms.items()}
        if len(places) >= workspace.parameters.smallest_different_clique:
            workspace.origin = workspace.origin_of(places.values())
            xs, offsets = zip(*places, strict=True)
            workspace.add(Implied(AllDifferent(xs, offsets)))
