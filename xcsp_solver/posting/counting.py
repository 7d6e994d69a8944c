"""allDifferent, loads and nValues."""

from collections.abc import Sequence

from xcsp_solver.model import constraints as kinds
from xcsp_solver.model.atoms import EQUAL, LARGEST, Atom, Var, equal
from xcsp_solver.posting.poster import Poster, check_magnitude
from xcsp_solver.propagators.counting.all_different_bounds import AllDifferentBounds
from xcsp_solver.propagators.counting.all_different_matching import AllDifferentMatching
from xcsp_solver.propagators.counting.all_different_value import AllDifferentValue
from xcsp_solver.propagators.counting.bin_sums import BinSums
from xcsp_solver.propagators.counting.cardinality_flow import MOST_VALUES, CardinalityFlow
from xcsp_solver.propagators.counting.distinct_lists import DistinctLists
from xcsp_solver.propagators.counting.loads import Loads
from xcsp_solver.propagators.counting.n_values import NValues


def post_all_different(poster: Poster, constraint: kinds.AllDifferent) -> None:
    """Removal by value always runs, and the other filters while they pay."""
    xs, offsets, excepted = constraint
    parameters = poster.parameters
    if not excepted and len(set(zip(xs, offsets, strict=True))) < len(xs):
        poster.clause([])
        return
    bounds = [
        (low + offset, high + offset)
        for (low, high), offset in zip(map(poster.bounds, xs), offsets, strict=True)
    ]
    first, last = min(bounds)[0], max(high for _, high in bounds)
    check_magnitude(max(-first, last, *map(abs, offsets)))
    poster.post(AllDifferentValue(xs, offsets, excepted))
    poster.value_sensitive.update(xs)
    if len(xs) == 2:
        return
    narrow = (
        last - first < parameters.widest_matching and len(xs) * (last - first) <= parameters.largest_matching
    )
    if narrow and len(set(xs)) == len(xs):
        poster.post(AllDifferentMatching(poster.store, xs, offsets, excepted))
    if excepted:
        return
    if not narrow or last - first >= 2 * len(xs) or len(xs) >= parameters.shortest_bounded:
        poster.post(AllDifferentBounds(xs, offsets))
    if (
        narrow
        and parameters.adds_implied_filters
        and sum(map(poster.size, xs)) <= parameters.largest_permutation
    ):
        _cover_if_permutation(poster, xs, offsets)


def _cover_if_permutation(poster: Poster, xs: Sequence[Var], offsets: Sequence[int]) -> None:
    """With as many values as terms, each value is taken."""
    takers: dict[int, list[Atom]] = {}
    for x, offset in zip(xs, offsets, strict=True):
        for value in poster.store.values_of(x):
            takers.setdefault(value + offset, []).append((x, EQUAL, value))
        if len(takers) > len(xs):
            return
    for atoms in takers.values():
        poster.clause(atoms)


def post_distinct_lists(poster: Poster, constraint: kinds.DistinctLists) -> None:
    xs, length = constraint
    if length == 0:
        poster.clause([])
    else:
        poster.post(DistinctLists([xs[start : start + length] for start in range(0, len(xs), length)]))


def post_loads(poster: Poster, constraint: kinds.Loads) -> None:
    xs, weight = constraint.xs, sum(constraint.weights)
    check_magnitude(weight)
    items = list(zip(xs, constraint.weights, strict=True))
    loads = dict(zip(constraint.values, constraint.loads, strict=True))
    for value in [value for value in loads if abs(value) > LARGEST]:
        poster.clause([equal(loads.pop(value), 0)])
    poster.value_sensitive.update(xs)
    poster.post(Loads(items, loads))
    if len(loads) < 2 or not poster.parameters.adds_implied_filters:
        return
    first, last = min(loads), max(loads)
    if weight == len(xs):
        if 2 < len(loads) <= MOST_VALUES:
            poster.post(CardinalityFlow(xs, loads))
    elif last - first < len(loads) and all(
        first <= low and high <= last for low, high in map(poster.bounds, xs)
    ):
        poster.post(BinSums(items, [loads[value] for value in sorted(loads)], first))


def post_n_values(poster: Poster, constraint: kinds.NValues, is_implied: bool = False) -> None:
    poster.value_sensitive.update(constraint.xs)
    poster.post(NValues(*constraint, is_implied))
