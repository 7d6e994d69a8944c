"""The harness's cases for comparison, counting and connection."""

from itertools import combinations

from propagator_bench import is_on
from propagator_harness import BOUNDS, DOMAIN, case

from xcsp_solver.propagators.arithmetic.lex import Lex
from xcsp_solver.propagators.counting.all_different_bounds import AllDifferentBounds
from xcsp_solver.propagators.counting.all_different_matching import AllDifferentMatching
from xcsp_solver.propagators.counting.all_different_value import AllDifferentValue
from xcsp_solver.propagators.counting.at_most_one import AtMostOne
from xcsp_solver.propagators.counting.bin_sums import BinSums
from xcsp_solver.propagators.counting.cardinality_flow import CardinalityFlow
from xcsp_solver.propagators.counting.distinct_lists import DistinctLists
from xcsp_solver.propagators.counting.loads import Loads
from xcsp_solver.propagators.counting.n_values import NValues
from xcsp_solver.propagators.graphs.channel import Channel
from xcsp_solver.propagators.graphs.circuit import Circuit
from xcsp_solver.propagators.graphs.circuit_connectivity import CircuitConnectivity


def _all_different(bench, xs, excepted):
    offsets = bench.integers(len(xs), -1, 1) if bench.random.random() < 0.3 else [0] * len(xs)
    bench.post(AllDifferentValue(xs, offsets, excepted))

    def differ(row):
        terms = [row[x] + offset for x, offset in zip(xs, offsets, strict=True)]
        return all(a != b or a in excepted for a, b in combinations(terms, 2))

    return offsets, differ


@case(AllDifferentValue)
def all_different_value(bench):
    return _all_different(bench, bench.scope(bench.size()), bench.integers(bench.size(0, 2)))[1], None


@case(AllDifferentBounds)
def all_different_bounds(bench):
    xs = bench.scope(bench.size(3, 6))
    offsets, differ = _all_different(bench, xs, [])
    bench.post(AllDifferentBounds(xs, offsets))
    return differ, BOUNDS


@case(AllDifferentMatching)
def all_different_matching(bench):
    bench.keep_narrow()
    xs = bench.variables(bench.size(3, 6), -1, 4)
    excepted = bench.integers(bench.random.choice((0, 0, 1, 2)))
    offsets, differ = _all_different(bench, xs, excepted)
    bench.post(AllDifferentMatching(bench.store, xs, offsets, excepted))
    return differ, DOMAIN


@case(DistinctLists)
def distinct_lists(bench):
    n, length = bench.size(2, 4), bench.size(1, 3)
    xs = bench.scope(n * length, -1, 1)
    lists = [xs[i::n] for i in range(n)]
    bench.post(DistinctLists(lists))
    return lambda row: len({tuple(row[x] for x in listed) for listed in lists}) == n, None


@case(Lex)
def lex(bench):
    both, strict = bench.scope(2 * bench.size(1, 4), -1, 2), bench.random.random() < 0.5
    xs, ys = both[::2], both[1::2]
    bench.post(Lex(xs, ys, strict))
    return lambda row: [*(row[x] for x in xs), strict] <= [*(row[y] for y in ys), False], DOMAIN


def _loads(bench, xs, weights, values):
    loads = {}
    for value in values:
        low = bench.size(0, sum(weights) // len(values)) * bench.random.randrange(2)
        sums = [sum(weight for weight in weights if bench.random.random() < 0.3) for _ in range(2)]
        loads[value] = bench.variable_over([low, low + 1, *sums])
    if bench.repeats:
        loads[values[0]], bench.has_repeats = bench.random.choice([*xs, loads[values[-1]]]), True
    items = list(zip(xs, weights, strict=True))
    bench.post(Loads(items, loads))

    def balanced(row):
        return all(row[load] == sum(w for x, w in items if row[x] == value) for value, load in loads.items())

    return items, loads, balanced


@case(Loads)
def loads(bench):
    xs = bench.scope(bench.size(1, 4), -1, 2)
    weights = bench.integers(len(xs), 1, bench.random.choice((1, 5)))
    return _loads(bench, xs, weights, list({bench.value_of(x) for x in xs[:2]}))[2], None


@case(BinSums)
def bin_sums(bench):
    first, n_bins = bench.size(-1, 1), bench.size(2, 3)
    xs = bench.scope(bench.size(2, 4), first, first + n_bins - 1, spreads=False)
    sizes = bench.integers(len(xs), 1, bench.random.choice((6, 100)))
    items, loads, balanced = _loads(bench, xs, sizes, range(first, first + n_bins))
    bench.post(BinSums(items, list(loads.values()), first))
    return balanced, None


@case(CardinalityFlow)
def cardinality_flow(bench):
    """It is domain consistent when the counts are constants and every value is listed."""
    xs = bench.scope(bench.size(3, 5), -1, 2, spreads=False)
    values, constant = bench.random.sample(range(-1, 3), bench.size(3, 4)), bench.random.random() < 0.5
    hidden = [bench.value_of(x) for x in xs]
    counts = {
        value: bench.variable_over([hidden.count(value)]) if constant else bench.variable(0, 2, False)
        for value in values
    }
    bench.post(Loads([(x, 1) for x in xs], counts))
    bench.post(CardinalityFlow(xs, counts))

    def counted(row):
        return all(row[count] == sum(row[x] == value for x in xs) for value, count in counts.items())

    return counted, DOMAIN if constant and len(values) == 4 else None


@case(NValues)
def n_values(bench):
    count, *xs = bench.repeated([bench.variable(0, 4, spreads=False), *bench.variables(bench.size(1))])
    excepted = bench.integers(bench.size(0, 2))
    bench.post(NValues(xs, excepted, count, False))
    return lambda row: row[count] == len({row[x] for x in xs} - set(excepted)), None


@case(Channel)
def channel(bench):
    n, m, x_start, y_start = bench.size(1, 3), bench.size(3, 4), bench.size(-1, 1), bench.size(-1, 1)
    xs = bench.scope(n, y_start, y_start + m - 1, spreads=False)
    ys = bench.repeated([*bench.variables(m, x_start, x_start + n), *xs])[:m]
    bench.post(Channel(xs, x_start, ys, y_start))
    return lambda row: all(row[ys[row[x] - y_start]] == i for i, x in enumerate(xs, x_start)), None


def _circuit(bench):
    n, first = bench.size(2, 6), bench.size(-1, 1)
    nodes, tour = range(first, first + n), bench.random.sample(range(first, first + n), n)
    xs = [
        bench.variable_over([tour[tour.index(node) - 1], *bench.random.choices(nodes, k=3)]) for node in nodes
    ]
    xs = bench.repeated(xs)
    bench.post(AllDifferentValue(xs, [0] * n, []))
    bench.post(Circuit(xs, first))

    def has_one_cycle_at_most(row):
        arcs = {node: row[x] for node, x in enumerate(xs, first) if row[x] != node}
        start = node = min(arcs, default=None)
        while node in arcs:
            node = arcs.pop(node)
        return node == start and not arcs

    return xs, first, has_one_cycle_at_most


@case(Circuit)
def circuit(bench):
    return _circuit(bench)[2], None


@case(CircuitConnectivity)
def circuit_connectivity(bench):
    xs, first, predicate = _circuit(bench)
    bench.post(CircuitConnectivity(xs, first))
    return predicate, None


@case(AtMostOne)
def at_most_one(bench):
    flags = [bench.boolean() ^ bench.random.randrange(2) for _ in range(bench.size(2, 6))]
    bench.post(AtMostOne(flags))
    return lambda row: sum(is_on(row, flag) for flag in flags) <= 1, DOMAIN
