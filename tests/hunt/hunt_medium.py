"""Instances that are too large for brute force, and large enough for every part of the search."""

from itertools import combinations, pairwise, product

import hunt_forms
from hunt_model import Model, call, compound, element, tuples
from hunt_settings import AT_ONCE, EARLY_ANNEALING, EARLY_TABU, LINE_UPS, MODES, random_setting
from hunt_terms import Terms
from hunt_tiny import forms_of
from hunt_trial import Trial

from xcsp_solver.checker import holds

PARALLEL_ODDS = 0.05
SECONDS_WHEN_SLOW = 1  # with the LP, or the paper's small steps, the limit on failures comes too late


class Sketch:
    """A model under construction."""

    def __init__(self, random):
        self.random = random
        self.domains, self.constraints = [], []

    def variables(self, n, low, high):
        first = len(self.domains)
        self.domains += [f"{low}..{high}"] * n
        return [f"x[{i}]" for i in range(first, first + n)]

    def integers(self, n, low, high):
        return [self.random.randint(low, high) for _ in range(n)]

    def post(self, tag, *first, **children):
        self.constraints.append(compound(tag, *first, **children))

    def require(self, operator, *operands):
        self.post("intension", call(operator, *operands))

    def minimising(self, kind, terms, coefficients=None):
        weights = coefficients and element("coeffs", coefficients)
        objective = element("minimize", element("list", terms), weights, type=kind)
        return Model(self.domains, self.constraints, objective)

    def weighing(self, terms, low=-9, high=9):
        return self.minimising("sum", terms, self.integers(len(terms), low, high))


def job_shop(sketch):
    random = sketch.random
    n_jobs, n_machines, unit = random.randint(3, 7), random.randint(2, 5), random.choice((1, 1, 40, 3000))
    machines, ends = [[] for _ in range(n_machines)], []
    for _ in range(n_jobs):
        starts = sketch.variables(n_machines, 0, 9 * unit * (n_jobs + n_machines))
        lengths = sketch.integers(n_machines, unit, 9 * unit)
        sketch.post("ordered", list=starts, lengths=lengths[:-1], operator="le")
        for machine, task in zip(
            random.sample(machines, n_machines), zip(starts, lengths, strict=True), strict=True
        ):
            machine.append(task)
        ends.append(call("add", starts[-1], lengths[-1]))
    for machine in machines:
        if random.random() < 0.7:
            sketch.post("noOverlap", origins=[x for x, _ in machine], lengths=[a for _, a in machine])
            continue
        for (x, a), (y, b) in combinations(machine, 2):
            sketch.require("or", call("le", call("add", x, a), y), call("le", call("add", y, b), x))
    return sketch.minimising(random.choice(("maximum", "sum")), ends)


def project(sketch):
    random, n = sketch.random, sketch.random.randint(6, 12)
    starts, lengths = sketch.variables(n, -3, 3 * n), sketch.integers(n, 1, 6)
    elastic = sketch.variables(2, 0, 4)
    lengths[0] = elastic[0]
    for i, j in random.sample(list(combinations(range(n), 2)), n // 2):
        sketch.require("le", call("add", starts[i], lengths[i]), starts[j])
    sketch.require("ge", call("add", *elastic), 4)
    (capacity,) = sketch.variables(1, 4, 7)
    for limit in (capacity, 6, 5)[: random.randint(1, 3)]:
        heights = [*sketch.integers(n - 1, 0, 4), elastic[1]]
        sketch.post("cumulative", origins=starts, lengths=lengths, heights=heights, condition=f"(le,{limit})")
    ends = [call("add", start, length) for start, length in zip(starts, lengths, strict=True)]
    if random.random() < 0.5:
        return sketch.minimising("maximum", [*ends, call("mul", capacity, 2)])
    return sketch.weighing([*ends, capacity], 0, 4)


def rectangles(sketch):
    n = sketch.random.randint(4, 8)
    xs, ys = sketch.variables(n, 0, 4), sketch.variables(n, 0, 3 * n)
    widths, heights = sketch.integers(n - 1, 1, 4) + sketch.variables(1, 1, 3), sketch.integers(n, 1, 4)
    origins, lengths = tuples(zip(xs, ys, strict=True)), tuples(zip(widths, heights, strict=True))
    sketch.post("noOverlap", origins=origins, lengths=lengths)
    return sketch.minimising(
        "maximum", [call("add", y, height) for y, height in zip(ys, heights, strict=True)]
    )


def bins(sketch):
    n, n_bins = sketch.random.randint(7, 13), sketch.random.randint(3, 5)
    xs, sizes = sketch.variables(n, 0, n_bins - 1), sketch.integers(n, 2, sketch.random.choice((9, 90)))
    loads = sketch.variables(n_bins, 0, sum(sizes) * 4 // (3 * n_bins) + 1)
    sketch.post("binPacking", list=xs, sizes=sizes, loads=loads)
    sketch.post("cardinality", list=xs, values=range(n_bins), occurs=[f"0..{n // 2}"] * n_bins)
    sketch.post("allDifferent", xs[:3])
    if sketch.random.random() < 0.3:
        sketch.post("precedence", xs)
    kind = sketch.random.choice(("nValues", "maximum", "sum"))
    return (
        sketch.weighing(loads + xs)
        if kind == "sum"
        else sketch.minimising(kind, xs if kind == "nValues" else loads)
    )


def tour(sketch):
    n, optional = sketch.random.randint(5, 11), sketch.random.random() < 0.5
    successors, costs = sketch.variables(n, 0, n - 1), sketch.variables(n, 0, 99)
    sketch.post("circuit", successors)
    for node, (x, cost) in enumerate(zip(successors, costs, strict=True)):
        sketch.post("element", list=sketch.integers(n, 0, 99), index=x, value=cost)
        if not optional:
            sketch.require("ne", x, node)
    if sketch.random.random() < 0.4:
        sketch.post("channel", element("list", successors), element("list", sketch.variables(n, 0, n - 1)))
    return sketch.minimising("sum", costs)


def permutation(sketch):
    n = sketch.random.randint(6, 10)
    xs = sketch.variables(n, 0, n - 1 + sketch.random.choice((0, 0, 1, 12)))
    sketch.post("allDifferent", xs)
    sketch.post("allDifferent", [call("add", x, i) for i, x in enumerate(xs)])
    sketch.post("lex", element("list", xs[:3]), element("list", xs[-3:]), operator="lt")
    index, item = sketch.variables(2, 0, n - 1)
    sketch.post("element", list=xs, index=index, value=item)
    operator = sketch.random.choice(("dist", "mul", "max", "min"))
    return sketch.weighing([call(operator, x, y) for x, y in pairwise([*xs, item, index])], -2, 5)


def tables(sketch):
    random = sketch.random
    n, size, arity = random.choice(((24, 6, 2), (14, 4, 3), (10, 7, 3), (12, 3, 5)))
    xs, rows = sketch.variables(n, -1, size - 2), list(product(range(-1, size - 1), repeat=arity))
    share = random.uniform(0.5, 0.7)
    for _ in range(3 * n if arity == 2 else 2 * n):
        kind, kept = random.choice((("supports", share), ("conflicts", 1 - share)))
        chosen = random.sample(rows, int(kept * len(rows)))
        chosen[0] = ("*", *chosen[0][1:])
        sketch.post("extension", list=random.sample(xs, arity), **{kind: tuples(chosen)})
    return sketch.weighing(xs) if random.random() < 0.5 else Model(sketch.domains, sketch.constraints)


def open_shop(sketch):
    """By the places in each job's sequence. Now and then a link is missing."""
    random, n = sketch.random, sketch.random.randint(3, 4)
    jobs, ends = [], []
    for _ in range(random.randint(1, 3)):
        durations, starts, placed = sketch.integers(n, 1, 9), *(sketch.variables(n, 0, 50) for _ in range(2))
        machines, lengths = sketch.variables(n, 0, n - 1), sketch.variables(n, 1, 9)
        sketch.post("allDifferent", machines)
        for k in range(n):
            sketch.post("extension", list=[machines[k], lengths[k]], supports=tuples(enumerate(durations)))
            sketch.post("element", list=starts, index=machines[k], value=placed[k])
            if k and random.random() < 0.95:
                end = call("add", placed[k - 1], lengths[k - 1], random.choice((0, 0, 0, 1, -1)))
                sketch.require(random.choice(("le", "le", "le", "eq")), end, placed[k])
        jobs.append((starts, durations))
        ends.append(call("add", placed[-1], lengths[-1]))
    for k in range(n):
        sketch.post("noOverlap", origins=[job[0][k] for job in jobs], lengths=[job[1][k] for job in jobs])
    return sketch.minimising("maximum", ends)


def sums(sketch):
    random = sketch.random
    n, high = random.choice(((26, 1), (14, 4), (8, 700), (7, 50_000)))
    xs = sketch.variables(n, 0, high)
    for operator in random.choices(("le", "ge", "le", "ge", "eq", "ne"), k=random.randint(3, 7)):
        scope = random.sample(xs, random.randint(3, n))
        weights = sketch.integers(len(scope), -6, 20)
        sketch.post("sum", list=scope, coeffs=weights, condition=f"({operator},{sum(weights) * high // 2})")
    if random.random() < 0.5:
        return sketch.weighing(xs)
    (total,) = sketch.variables(1, -9 * n * high, 9 * n * high)
    sketch.post("sum", list=xs, coeffs=sketch.integers(n, -9, 9), condition=f"(eq,{total})")
    return Model(sketch.domains, sketch.constraints, element("maximize", total))


def colouring(sketch):
    """Sometimes with so many variables that the variable orders keep a shortlist."""
    n, degree = sketch.random.choice(((60, 4.3), (90, 4.3), (40, 4), (1300, 2)))
    xs = sketch.variables(n, 0, 3)
    for _ in range(int(n * degree)):
        sketch.require("ne", *sketch.random.sample(xs, 2))
    return Model(sketch.domains, sketch.constraints)


def covering(sketch):
    random = sketch.random
    xs = sketch.variables(45, 0, 1)
    for _ in range(60):
        sketch.post("sum", list=random.sample(xs, random.randint(2, 5)), condition="(ge,1)")
    return sketch.weighing(xs, 1, 9)


def stable_set(sketch):
    xs = sketch.variables(30, 0, 1)
    for pair in combinations(xs, 2):
        if sketch.random.random() < 0.35:
            sketch.require("le", call("add", *pair), 1)
    return sketch.weighing(xs, -9, -4)


def centres(sketch):
    """Each client is served by the nearest centre."""
    n_sites = 7
    chosen, served = sketch.variables(3, 0, n_sites - 1), sketch.variables(8, 0, 30)
    for nearest in served:
        distances, each = sketch.integers(n_sites, 0, 30), sketch.variables(len(chosen), 0, 30)
        for centre, distance in zip(chosen, each, strict=True):
            sketch.post("element", list=distances, index=centre, value=distance)
        sketch.post("minimum", list=each, condition=f"(eq,{nearest})")
    return sketch.weighing(served, 1, 3)


def roster(sketch):
    """Each day has each shift twice, and so has each person. The shifts on offer hide such a roster."""
    n = 8
    days = [sketch.variables(n, 0, 3) for _ in range(n)]
    for line in days + [list(person) for person in zip(*days, strict=True)]:
        sketch.post("cardinality", list=line, values=range(4), occurs=[2] * 4)
    for day, person in product(range(n), repeat=2):
        offered = {(day + person) % 4, *sketch.integers(2, 0, 3)}
        sketch.require("in", days[day][person], call("set", *offered))
    return sketch.weighing([x for day in days for x in day])


def mixture(sketch):
    """The forms of the tiny tier on more variables, around a hidden solution."""
    random, n = sketch.random, sketch.random.randint(9, 16)
    draw = Terms(random, n, 5**n)
    hidden = [random.choice(values) for values in draw.values]
    drawn = [hunt_forms.constraint(draw) for _ in range(3 * n)]
    pairs = zip(drawn, forms_of(draw, drawn), strict=True)
    kept = [text for text, forms in pairs if all(holds(form, hidden) for form in forms)]
    sketch.domains, sketch.constraints = draw.domains, draw.guards + kept
    if draw.chance(0.3):
        return Model(sketch.domains, sketch.constraints, hunt_forms.objective(draw))
    return sketch.weighing(draw.names)


FAMILIES = (
    job_shop,
    open_shop,
    project,
    rectangles,
    bins,
    tour,
    permutation,
    tables,
    sums,
    colouring,
    covering,
    stable_set,
    centres,
    roster,
    *[mixture] * 6,
)


def medium_trial(random):
    family = random.choice(FAMILIES)
    model = family(Sketch(random))
    settings = [random_setting(random, search, PARALLEL_ODDS) for search in random.sample(MODES, len(MODES))]
    if family in (tour, stable_set, centres):
        settings[0]["thresholds"] |= AT_ONCE | LINE_UPS[0]  # for their cuts
    if family in (job_shop, project, rectangles, tour):
        settings[1]["thresholds"] |= EARLY_ANNEALING  # for priority lists and routes
    if family in (sums, covering):
        settings[1]["thresholds"] |= EARLY_TABU
    for setting in settings:
        if "lp.work_before_start" in setting["thresholds"] or "preset" in setting["options"]:
            setting["options"]["time_limit"] = SECONDS_WHEN_SLOW
    return Trial(model.text(), settings, model.disguised(random))
