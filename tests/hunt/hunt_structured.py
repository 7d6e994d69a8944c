"""Tiny instances with what presolve looks for: symmetries, 0/1 encodings, parities, chains and components."""

import re
from itertools import combinations

import hunt_forms
from hunt_medium import Sketch
from hunt_model import Model, call, element, tuples
from hunt_settings import MODES, random_setting
from hunt_terms import COMPARISONS, Terms
from hunt_tiny import PARALLEL_ODDS, compatible
from hunt_trial import Trial


def symmetric_variables(sketch):
    """Any forms, with their images under a permutation of the variables."""
    random, n = sketch.random, sketch.random.randint(3, 5)
    draw = Terms(random, n, 400)
    draw.values, draw.domains = draw.values[:1] * n, [" ".join(map(str, draw.values[0]))] * n
    image = random.sample(range(n), n)
    texts = compatible(draw, [hunt_forms.constraint(draw) for _ in range(random.randint(1, 3))])
    for text in texts:
        if (moved := re.sub(r"x\[(\d+)\]", lambda match: f"x[{image[int(match[1])]}]", text)) not in texts:
            texts.append(moved)
    sketch.domains, sketch.constraints = draw.domains, texts
    return draw.names


def symmetric_values(sketch):
    random = sketch.random
    xs = sketch.variables(random.randint(4, 5), 0, random.randint(2, 3))
    for _ in range(random.randint(2, 8)):
        x, y, z = random.sample(xs, 3)
        choice = random.random()
        if choice < 0.6:
            sketch.require("ne", x, y)
        elif choice < 0.7:
            sketch.post("allDifferent", x, y, z)
        elif choice < 0.8:
            sketch.require("or", call("eq", x, y), call(random.choice(("eq", "ne")), y, z))
        elif choice < 0.85:
            sketch.require("ne", x, 0)
        elif choice < 0.95:
            sketch.post("binPacking", list=xs, sizes=sketch.integers(len(xs), 1, 3), condition="(le,5)")
        else:
            sketch.post("nValues", list=xs, condition=f"({random.choice(COMPARISONS)},2)")
    return xs


def matrix_of_flags(sketch):
    random, width = sketch.random, sketch.random.randint(2, 4)
    rows = [sketch.variables(width, 0, 1) for _ in range(random.randint(2, 9 // width))]
    row_limit, column_limit = (
        f"({random.choice(('eq', 'le', 'ge'))},{k})" for k in (1, random.randint(1, 3))
    )
    weights = sketch.integers(len(rows), 1, random.choice((1, 3)))
    for row in rows:
        sketch.post("sum", list=row, condition=row_limit)
    for column in zip(*rows, strict=True):
        sketch.post("sum", list=list(column), coeffs=weights, condition=column_limit)
    xs = [x for row in rows for x in row]
    if random.random() < 0.5:
        (encoded,) = sketch.variables(1, 0, width)
        sketch.post("sum", list=rows[0], coeffs=sketch.integers(width, 0, 4), condition=f"(eq,{encoded})")
        sketch.require(random.choice(COMPARISONS), encoded, random.choice(xs))
    return xs


def logic(sketch):
    random = sketch.random
    xs = sketch.variables(random.randint(5, 8), 0, 1)
    for _ in range(random.randint(2, 7)):
        flags = [
            x if random.random() < 0.7 else call("not", x) for x in random.sample(xs, random.randint(2, 5))
        ]
        if random.random() < 0.25:
            for pair in combinations(flags, 2):
                sketch.require("not", call("and", *pair))
        elif random.random() < 0.3:
            sketch.require("iff", flags[0], call(random.choice(("and", "or", "xor")), flags[-1], *flags[1:]))
        else:
            sketch.require(random.choice(("or", "or", "xor")), *flags)
    return xs


def linear_rows(sketch):
    random = sketch.random
    sizes = random.choice(((1,) * 8, (3,) * 4, (1, 1, 1, 4, 6), (7, 7, 7), (2,) * 6))
    xs = [sketch.variables(1, low := random.choice((0, 0, -1)), low + size)[0] for size in sizes]
    hidden = {
        x: random.randint(*map(int, domain.split(".."))) for x, domain in zip(xs, sketch.domains, strict=True)
    }
    for _ in range(random.randint(1, 5)):
        scope = random.sample(xs, random.randint(2, random.choice((2, 3, len(xs)))))
        weights = [random.choice((1, 1, 1, -1, -1, 2, -2, 3, 4, 6, -9)) for _ in scope]
        total = sum(a * hidden[x] for a, x in zip(weights, scope, strict=True)) + random.choice(
            (0, 0, 0, 1, -1)
        )
        operator = random.choice(("le", "ge", "le", "ge", "eq", "eq", "ne"))
        if random.random() < 0.15:
            sketch.post(random.choice(("maximum", "minimum")), list=scope[1:], condition=f"(eq,{scope[0]})")
        elif random.random() < 0.15:
            terms = [call("mul", a, x) for a, x in zip(weights, scope, strict=True)]
            sketch.require(
                "imp", call("gt", random.choice(xs), 0), call(operator, call("add", *terms), total)
            )
        else:
            sketch.post("sum", list=scope, coeffs=weights, condition=f"({operator},{total})")
    return xs


def components(sketch):
    random = sketch.random
    groups = [sketch.variables(3, 0, high) for high in random.choice(((2, 2), (1, 1, 1), (1, 3)))]
    for group in groups:
        rows = {tuple(sketch.integers(3, 0, 2)) for _ in range(random.randint(2, 12))}
        sketch.post("extension", list=group, supports=tuples(sorted(rows)))
        sketch.require(random.choice(COMPARISONS), call("add", *group[:2]), group[2])
    return [x for group in groups for x in group]


def parities(sketch):
    random = sketch.random
    xs = sketch.variables(random.randint(5, 9), 0, 1)
    for _ in range(random.randint(3, len(xs))):
        scope, choice = random.sample(xs, random.randint(3, 5)), random.random()
        if choice < 0.4:
            counts = random.choice(("1,3,5", "0,2,4", "1,3,5", "0,2,4", "1,2"))
            sketch.post("sum", list=scope, condition=f"({random.choice(('in', 'notin'))},{{{counts}}})")
        else:
            sketch.require("xor" if choice < 0.9 else "or", *scope)
    return xs


def used_values(sketch):
    random = sketch.random
    xs = sketch.variables(random.randint(4, 5), 0, 3)
    if random.random() < 0.6:
        capacity = random.randint(6, 14)
        sizes = sketch.integers(len(xs), 2, 2 * capacity // 3)
        sketch.post("binPacking", list=xs, sizes=sizes, condition=f"(le,{capacity})")
    for pair in random.sample(list(combinations(xs, 2)), random.randint(0, 5)):
        sketch.require("ne", *pair)
    if random.random() < 0.3:
        sketch.post("allDifferent", *random.sample(xs, 3))
    excepted = {"except": 0} if random.random() < 0.2 else {}
    counted = random.sample(xs, random.randint(len(xs) - 1, len(xs)))
    sketch.post("nValues", list=counted, **excepted, condition=f"(le,{random.randint(2, 3)})")
    return xs


def nearest_centres(sketch):
    """Each client has a distance to each site, and is served by the nearest centre or by the furthest."""
    random = sketch.random
    centres, served = sketch.variables(2, 0, 3), sketch.variables(2, 0, 4)
    extremum = random.choice(("minimum", "maximum"))
    for distance in served:
        priced = call("add", *(call("mul", call("eq", "%", site), random.randint(0, 4)) for site in range(4)))
        sketch.post(extremum, list=[priced.replace("%", x) for x in centres], condition=f"(eq,{distance})")
    sketch.require(random.choice(COMPARISONS), call("add", *served), random.randint(2, 6))
    return served


def shared_argument(sketch):
    random = sketch.random
    xs = sketch.variables(5, random.choice((0, -1)), 2)
    shared = call(random.choice(("dist", "add", "max", "mul")), call("add", *xs[:3]), xs[3])
    mirrored = call("sub", random.randint(2, 6), shared)
    sketch.require(
        random.choice(COMPARISONS),
        call(random.choice(("min", "max", "mul", "dist")), shared, mirrored),
        xs[4],
    )
    return xs


FAMILIES = (
    symmetric_variables,
    symmetric_values,
    matrix_of_flags,
    logic,
    linear_rows,
    linear_rows,
    components,
    parities,
    used_values,
    nearest_centres,
    shared_argument,
)


def structured_trial(random):
    sketch = Sketch(random)
    xs = random.choice(FAMILIES)(sketch)
    weights = element("coeffs", sketch.integers(len(xs), random.choice((0, -3)), 3))
    objective = element(
        random.choice(("minimize", "maximize")),
        element("list", xs),
        weights if random.random() < 0.5 else None,
        type=random.choice(("sum", "sum", "sum", "maximum", "minimum", "nValues")),
    )
    text = Model(sketch.domains, sketch.constraints, objective if random.random() < 0.6 else "").text()
    return Trial(text, [random_setting(random, search, PARALLEL_ODDS) for search in MODES])
