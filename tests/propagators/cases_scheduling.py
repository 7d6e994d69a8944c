"""The harness's cases for scheduling and packing."""

from itertools import chain, combinations

from propagator_harness import BOUNDS, case, domain_if_narrow

from xcsp_solver.model.atoms import ALWAYS
from xcsp_solver.propagators.scheduling.boxes import Boxes
from xcsp_solver.propagators.scheduling.disjunction import Disjunction
from xcsp_solver.propagators.scheduling.disjunctive import Disjunctive
from xcsp_solver.propagators.scheduling.time_table import TimeTable
from xcsp_solver.propagators.scheduling.time_table_edge_finding import TimeTableEdgeFinding


@case(Disjunction)
def disjunction(bench):
    (x, y), a = bench.variables(2, -4, 5), bench.size(-1, 4) + bench.spread // 2
    b = max(bench.size(-1, 4), 2 - a)
    bench.post(Disjunction(x, a, y, b))
    return lambda row: row[x] + a <= row[y] or row[y] + b <= row[x], domain_if_narrow(bench) or BOUNDS


@case(Disjunctive)
def disjunctive(bench):
    """A task whose length may be 0 is optional."""
    n = bench.size(3, 5)
    lengths = _amounts(bench, n, 0)
    tasks = list(zip(bench.variables(n, -3, 9), lengths, strict=True))
    bench.post(TimeTable([(start, length, ALWAYS) for start, length in tasks], ALWAYS))
    bench.post(Disjunctive(tasks))

    def are_apart(row):
        spans = [(row[start], row[start] + row[length]) for start, length in tasks if row[length]]
        return all(a[1] <= b[0] or b[1] <= a[0] for a, b in combinations(spans, 2))

    return are_apart, None


def _amounts(bench, n, least):
    """Constants, but for a variable now and then."""
    return [
        bench.variable(least, 3, spreads=False)
        if bench.random.random() < 0.2
        else bench.variable_over([amount])
        for amount in bench.integers(n, 1, 3)
    ]


def _cumulative(bench):
    n, capacity = bench.size(3, 5), bench.variable(2, 5, spreads=False)
    lengths, heights = _amounts(bench, n, -1), _amounts(bench, n, 0)
    starts = bench.scope(n, -1, 5)
    lengths = bench.repeated([*lengths, starts[0], capacity])[:n] if not bench.spread else lengths
    heights = bench.repeated([*heights, capacity])[:n]
    tasks = list(zip(starts, lengths, heights, strict=True))
    bench.post(TimeTable(tasks, capacity))

    def fits(row):
        spans = [(row[start], row[start] + row[length], row[height]) for start, length, height in tasks]
        return all(
            sum(h for begin, end, h in spans if begin <= time < end) <= row[capacity] for time, _, _ in spans
        )

    return tasks, capacity, fits


@case(TimeTable)
def time_table(bench):
    return _cumulative(bench)[2], None


@case(TimeTableEdgeFinding)
def time_table_edge_finding(bench):
    tasks, capacity, fits = _cumulative(bench)
    least = [(start, bench.store.bounds(length)[0], height) for start, length, height in tasks]
    bench.post(TimeTableEdgeFinding([task for task in least if task[1] > 0], capacity, bench.size(0, 30)))
    return fits, None


@case(Boxes)
def boxes(bench):
    n, dimensions = bench.size(2, 3), bench.size(2, 3)
    sides, corners = _amounts(bench, n * dimensions, 0), bench.scope(n * dimensions, -1, 3)
    origins, lengths = ([xs[i::n] for i in range(n)] for xs in (corners, sides))
    bench.post(Boxes(list(chain(*origins)), list(chain(*lengths)), dimensions))

    def before(row, i, j):
        return not all(row[side] for side in lengths[i]) or any(
            row[x] + row[a] <= row[y] for x, a, y in zip(origins[i], lengths[i], origins[j], strict=True)
        )

    return lambda row: all(before(row, i, j) or before(row, j, i) for i, j in combinations(range(n), 2)), None
