"""The harness's cases for tables and elements."""

from array import array
from itertools import chain

from propagator_bench import is_on
from propagator_harness import DOMAIN, case, domain_if_narrow

from xcsp_parser.forms import STAR
from xcsp_solver.propagators.tables.binary_table import BinaryTable, Relation
from xcsp_solver.propagators.tables.compact_table import CompactTable
from xcsp_solver.propagators.tables.element import Element
from xcsp_solver.propagators.tables.lookup import Function, Lookup
from xcsp_solver.propagators.tables.table_index import TableIndex


def _tuples(bench, xs, count):
    stars = bench.random.choice((0, 0, 0.05, 0.3))
    return [[STAR if bench.random.random() < stars else bench.value_of(x) for x in xs] for _ in range(count)]


def _matcher(xs, tuples):
    shapes = {tuple(cell == STAR for cell in cells) for cells in tuples}
    listed = set(map(tuple, tuples))
    return lambda row: any(
        tuple(STAR if starred else row[x] for x, starred in zip(xs, shape, strict=True)) in listed
        for shape in shapes
    )


@case(BinaryTable)
def binary_table(bench):
    bench.keep_narrow()
    x = bench.variable_over(range(-70, 130)) if bench.random.random() < 0.15 else bench.variable()
    xs = bench.random.sample([x, bench.variable()], 2)
    tuples = _tuples(bench, xs, bench.size(1, 3 * len(bench.domains[x >> 1])))
    supports = bench.random.random() < 0.5
    relation = Relation(*map(bench.store.bounds, xs))
    relation.add_pairs(array("q", chain(*tuples)), STAR)
    if not supports:
        relation.complement()
    guard = bench.guard()
    bench.post(BinaryTable(relation, *xs, guard))
    matches = _matcher(xs, tuples)
    return lambda row: not is_on(row, guard) or matches(row) == supports, DOMAIN


@case(CompactTable)
def compact_table(bench):
    """A column of over 256 values in over 256 tuples is sparse. Some values lie outside the domains."""
    random = bench.random
    xs = [bench.variable_over(range(-50, 250))] if random.random() < 0.1 else []
    count = 900 if xs else random.choice((3, 10, 30, 100, 200, 600))
    xs += bench.variables(bench.size(2, 4))
    random.shuffle(xs)
    tuples = _tuples(bench, xs, count)
    if random.random() < 0.3:
        tuples += [[1000 + k if random.random() < 0.9 else bench.value_of(x) for x in xs] for k in range(330)]
        random.shuffle(tuples)
    bench.post(CompactTable(TableIndex(array("q", chain(*tuples)), len(xs), STAR), xs))
    return _matcher(xs, tuples), DOMAIN


@case(Lookup)
def lookup(bench):
    first, n, result = bench.size(-2, 2), bench.random.choice((3, 6, 9, 150)), bench.variable()
    values = [*bench.domains[result >> 1], *(bench.value_of(result) + (k % 4 == 0) for k in range(n))]
    bench.random.shuffle(values)
    argument = bench.variable_over([first + k for k in range(len(values)) if k == 1 or bench.size(0, 4)])
    bench.post(Lookup(Function(values), argument, first, result))
    return lambda row: row[result] == values[row[argument] - first], DOMAIN


@case(Element)
def element(bench):
    n, first = bench.size(1, 4), bench.size(-1, 1)
    position = bench.variable(first, first + n - 1, spreads=False)
    _, result, *items = bench.repeated([position, *bench.variables(n + 1)])
    bench.has_repeats |= position in (result, *items)
    bench.post(Element(items, position, first, result))
    return lambda row: row[result] == row[items[row[position] - first]], domain_if_narrow(bench)
