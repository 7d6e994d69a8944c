"""The harness's cases for clauses, sums and other arithmetic."""

from itertools import combinations

from propagator_bench import is_on, meeting
from propagator_harness import BOUNDS, DOMAIN, case, domain_if_narrow

from xcsp_solver.engine.clauses import Clauses
from xcsp_solver.model.atoms import ALWAYS, AT_LEAST, EQUAL, UNEQUAL
from xcsp_solver.propagators.arithmetic.absolute import Absolute
from xcsp_solver.propagators.arithmetic.addition import Addition
from xcsp_solver.propagators.arithmetic.differences import Differences
from xcsp_solver.propagators.arithmetic.equality import Equality
from xcsp_solver.propagators.arithmetic.linear import Linear
from xcsp_solver.propagators.arithmetic.linear_holes import LinearHoles
from xcsp_solver.propagators.arithmetic.linear_not_equal import LinearNotEqual
from xcsp_solver.propagators.arithmetic.maximum import Maximum
from xcsp_solver.propagators.arithmetic.parities import Parities
from xcsp_solver.propagators.arithmetic.product import Product
from xcsp_solver.propagators.scheduling.temporary_order import TemporaryOrder


@case(Clauses)
def clauses(bench):
    random, xs = bench.random, bench.variables(bench.size())

    def atom(x):
        kind = random.choice((AT_LEAST, EQUAL, UNEQUAL))
        mirrored = kind == AT_LEAST and random.random() < 0.5
        return (x ^ 1, kind, -bench.value_of(x)) if mirrored else (x, kind, bench.value_of(x))

    disjunctions = [[atom(x) for x in random.choices(xs, k=bench.size())] for _ in range(bench.size(1, 9))]
    for atoms in disjunctions:
        bench.engine.add_clause(atoms)
    return lambda row: all(any(meeting([a], [row]) for a in atoms) for atoms in disjunctions), None


def _linear_relation(bench):
    """Terms, a value that their sum can take, and a guard, which may also be one of the terms."""
    guard, xs = bench.guard(), bench.variables(bench.size(1))
    if bench.repeats and guard:
        xs, bench.has_repeats = [*xs, guard & ~1], True
    terms = [(x, bench.random.choice((-7, -3, -2, -1, 1, 1, 2, 5))) for x in xs]
    return terms, sum(a * bench.value_of(x) for x, a in terms), guard


@case(Linear)
def linear(bench):
    terms, limit, guard = _linear_relation(bench)
    bench.post(Linear(bench.store, terms, limit, guard))
    return lambda row: not is_on(row, guard) or sum(a * row[x] for x, a in terms) <= limit, DOMAIN


@case(LinearNotEqual)
def linear_not_equal(bench):
    terms, forbidden, guard = _linear_relation(bench)
    bench.post(LinearNotEqual(terms, forbidden, guard))
    return lambda row: not is_on(row, guard) or sum(a * row[x] for x, a in terms) != forbidden, DOMAIN


@case(LinearHoles)
def linear_holes(bench):
    terms = [(x, bench.random.choice((-3, -1, -1, 1, 1, 2))) for x in bench.variables(bench.size(2, 4))]
    constant = sum(a * bench.value_of(x) for x, a in terms)
    for sign in (1, -1):
        bench.post(Linear(bench.store, [(x, sign * a) for x, a in terms], sign * constant, ALWAYS))
    bench.post(LinearHoles(terms, constant))
    return lambda row: sum(a * row[x] for x, a in terms) == constant, None


@case(Absolute)
def absolute(bench):
    x, z = bench.variable(-5, 5), bench.variable(0, 5)
    bench.post(Absolute(x, z))
    return lambda row: row[z] == abs(row[x]), BOUNDS


@case(Addition)
def addition(bench):
    xs, total = [bench.variable(-4, 4) for _ in range(3)], bench.size(-3, 3)
    signs = [bench.size(0, 1) for _ in xs]
    bench.post(Addition(*(x ^ sign for x, sign in zip(xs, signs, strict=True)), total))
    return (
        lambda row: sum(-row[x] if sign else row[x] for x, sign in zip(xs, signs, strict=True)) == total,
        BOUNDS,
    )


@case(Equality)
def equality(bench):
    guard, (x, y), offset = bench.guard(), bench.variables(2), bench.size(-2, 2)
    if bench.repeats and guard:
        x, bench.has_repeats = guard & ~1, True
    converse = bench.random.random() < 0.5 and guard & ~1 != x
    bench.post(Equality(x, y, offset, guard, converse))

    def holds(row):
        equal = row[x] == row[y] + offset
        return equal if is_on(row, guard) else not (converse and equal)

    return holds, domain_if_narrow(bench) or BOUNDS


@case(Differences)
def differences(bench):
    random, guards = bench.random, [bench.guard() for _ in range(3)]
    xs = bench.variables(bench.size()) + [guard & ~1 for guard in guards if guard and bench.repeats]
    arcs = [
        (x ^ (random.random() < 0.2), bench.size(-3, 2), y ^ (random.random() < 0.2), random.choice(guards))
        for x, y in (random.sample(xs, 2) for _ in range(bench.size(1)))
        if x != y
    ]
    bench.post(Differences(bench.store, arcs))
    consistency = BOUNDS if len(arcs) == 1 and not bench.repeats else None
    return lambda row: all(row[x] + a <= row[y] for x, a, y, guard in arcs if is_on(row, guard)), consistency


@case(TemporaryOrder)
def temporary_order(bench):
    switch, xs = bench.boolean(), bench.variables(bench.size())
    links = [(x, bench.size(0, 2), y) for x, y in combinations(xs, 2) if bench.random.random() < 0.4]
    order = TemporaryOrder(xs, switch)
    order.replace(links)
    bench.post(order)
    return lambda row: not row[switch] or all(row[x] + a <= row[y] for x, a, y in links), None


@case(Maximum)
def maximum(bench):
    mirror = bench.random.randrange(2)
    z, *xs = (x ^ mirror ^ (bench.random.random() < 0.1) for x in bench.scope(bench.size()))
    bench.post(Maximum(xs, z))
    return lambda row: row[z] == max(row[x] for x in xs), BOUNDS


@case(Product)
def product(bench):
    bench.spread = min(bench.spread, 40_000)
    square = bench.random.random() < 0.25
    x = bench.variable(0 if square else bench.random.choice((0, -4)), 5)
    y = x if square else bench.variable(bench.random.choice((0, -4)), 5)
    z = bench.variable_over([bench.value_of(x) * bench.value_of(y) + (k > 8) for k in range(12)])
    z = x if bench.repeats else z
    bench.post(Product(x, y, z))
    return lambda row: row[x] * row[y] == row[z], None


@case(Parities)
def parities(bench):
    random, xs = bench.random, [bench.boolean() for _ in range(bench.size(3, 8))]
    # Fixed columns take the others past the first word.
    padding = [ALWAYS] + [bench.variable_over([0]) for _ in range(random.choice((0, 0, 62)))]
    rows = [
        padding[1:]
        + [x ^ random.randrange(2) for x in random.choices(xs + padding[:1], k=random.randint(2, 5))]
        for _ in range(random.randint(1, len(xs) - 1))
    ]
    bench.post(Parities(rows))
    return lambda row: all(sum(is_on(row, flag) for flag in flags) % 2 for flags in rows), DOMAIN
