"""Lower bounds on a number of values: a clique of variables that differ, and the bins of a packing."""

from collections.abc import Iterator
from itertools import combinations

from xcsp_solver.model.atoms import Var, at_least
from xcsp_solver.model.constraints import AllDifferent, Implied, Loads, NValues
from xcsp_solver.model.ranges import includes, ranges_of
from xcsp_solver.presolve.bin_packing import bin_bounds
from xcsp_solver.presolve.graphs import clique_sizes
from xcsp_solver.presolve.unequal_pairs import unequal_pairs
from xcsp_solver.presolve.workspace import Workspace

LONGEST_PAIRED = 300  # terms of an allDifferent


def apply(workspace: Workspace) -> None:
    domains = workspace.domains
    implied = [each.constraint for _, each in workspace.of_kind(Implied)]
    counts = [count for _, count in workspace.of_kind(NValues)] + [c for c in implied if type(c) is NValues]
    pairs = list(_differing(workspace)) if counts else []
    for xs, excepted, result in counts:
        counted = {x for x in xs if not any(domains.contains(x, value) for value in excepted)}
        edges = [pair for pair in pairs if counted.issuperset(pair)]
        bounds = [*clique_sizes(edges, workspace.spend), *_packing_bounds(workspace, counted)]
        domains.enforce(at_least(result, max(bounds, default=0)))
        if not workspace.spend(len(xs) + len(pairs)):
            return


def _differing(workspace: Workspace) -> Iterator[tuple[Var, Var]]:
    yield from (pair for pair, _ in unequal_pairs(workspace))
    for _, (xs, offsets, excepted) in workspace.of_kind(AllDifferent):
        if len(xs) <= LONGEST_PAIRED and len(set(offsets)) == 1 and not excepted:
            yield from combinations(xs, 2)
            if not workspace.spend(len(xs) ** 2 // 2):
                return


def _packing_bounds(workspace: Workspace, counted: set[Var]) -> Iterator[int]:
    domains = workspace.domains
    for _, (xs, weights, values, loads) in workspace.of_kind(Loads):
        bins = ranges_of(values)
        sizes = [
            weight
            for x, weight in zip(xs, weights, strict=True)
            if x in counted and includes(bins, domains.ranges(x))
        ]
        if workspace.spend(len(xs)) and sizes:
            yield from bin_bounds(sizes, max(domains.bounds(load)[1] for load in loads), workspace.spend)
