"""A random constraint of each form that the parser reads, and a random objective."""

from hunt_model import call, compound, element, tuples
from hunt_terms import COMPARISONS, ORDERS

RANKS = ("any", "first", "last")
META_ARITIES = {"and": 2, "or": 2, "xor": 3, "iff": 2, "not": 1, "ifThen": 2, "ifThenElse": 3}


def intension(draw):
    return element(
        "intension", draw.number(2) if draw.chance(0.05) else draw.boolean(draw.random.randint(0, 2))
    )


def recognised_intension(draw):
    """The shapes that the loader looks for, which a blind draw seldom meets."""
    x, y, z = draw.terms(3)
    a, b = draw.integers(2, least=-1)
    compare = draw.random.choice(COMPARISONS)
    shapes = (
        call(compare, x, y),
        call("eq", x, draw.number(1)),
        call(compare, call("add", x, y), z),
        call(compare, call("dist", x, y), a),
        call("or", call("le", call("add", x, a), y), call("le", call("add", y, b), x)),
        call("iff", call("eq", x, draw.value()), call(compare, y, z)),
        call("eq", x, call(compare, y, z)),
        call("imp", call(compare, x, draw.value()), draw.boolean(0)),
    )
    return element("intension", draw.random.choice(shapes))


def extension(draw):
    arity = min(draw.length(1), 4)
    kind = draw.random.choice(("supports", "conflicts"))
    stars = draw.random.choice((0, 0, 0.1, 0.4))
    rows = [
        ["*" if draw.chance(stars) else draw.value() for _ in range(arity)]
        for _ in range(draw.random.choice((0, 1, 2, 5, 12, 30, 70)))
    ]
    table = [draw.span(), *draw.distinct_values()] if arity == 1 and draw.chance(0.7) else tuples(rows)
    return compound("extension", list=draw.terms(arity), **{kind: table})


def _restriction(draw, n_columns=0):
    sign = draw.random.choice("≠≤≥﹤﹥")
    if n_columns and draw.chance(0.3):
        column, other = (f"c{draw.random.randrange(n_columns)}" for _ in range(2))
        return draw.random.choice((sign, "")) + column + draw.random.choice(("", "+1", "-2", f"+{other}"))
    options = ("*", draw.value(), draw.span(), draw.set(), f"∁{draw.set()}", f"{sign}{draw.value()}")
    return draw.random.choice(options)


def hybrid_extension(draw):
    arity = draw.random.randint(2, 3)
    rows = [[_restriction(draw, arity) for _ in range(arity)] for _ in range(draw.length(1))]
    table = element(draw.random.choice(("supports", "conflicts")), tuples(rows))
    return element("extension", element("list", draw.terms(arity)), table, type="hybrid-2")


def regular(draw):
    states = list("abcd"[: draw.random.randint(1, 4)])
    choice, hybrid = draw.random.choice, draw.chance(0.3)
    moves = [
        (source, _restriction(draw) if hybrid else draw.value(), choice(states))
        for source in states
        for _ in range(draw.length(1) + 1)
    ]
    finals = sorted({choice(states), choice(states)})
    return compound(
        "regular", list=draw.terms(draw.length()), transitions=tuples(moves), start="a", final=finals
    )


def mdd(draw):
    depth = min(draw.length(1), 4)
    layers = [["root"], *([f"a{k}", f"b{k}"] for k in range(depth - 1)), ["end"]]
    arcs = [
        (source, draw.value(), target)
        for k in range(depth)
        for source in layers[k]
        for target in layers[k + 1]
        for _ in range(draw.random.randint(1, 3))
    ]
    return compound("mdd", list=draw.terms(depth), transitions=tuples(arcs))


def _table_of_terms(draw, fewest_rows):
    return draw.rows(draw.random.randint(fewest_rows, 3), draw.random.randint(1, 3))


def all_different_or_equal(draw):
    tag = "allDifferent" if draw.chance(0.75) else "allEqual"
    excepted = draw.maybe(element("except", draw.distinct_values()[:2]))
    if draw.chance(0.65):
        return element(tag, element("list", draw.terms(draw.length())), excepted)
    rows = _table_of_terms(draw, 2)
    if tag == "allDifferent" and draw.chance(0.4):
        return element(tag, element("matrix", tuples(rows)), excepted)
    excepted = draw.maybe(element("except", tuples([[draw.value() for _ in rows[0]]])))
    return element(tag, [element("list", row) for row in rows], excepted)


def ordered(draw):
    n = draw.length(1)
    lengths = draw.maybe(draw.amounts(n - 1))
    return compound("ordered", list=draw.terms(n), lengths=lengths, operator=draw.random.choice(ORDERS))


def lex(draw):
    rows = _table_of_terms(draw, 2)
    lists = element("matrix", tuples(rows)) if draw.chance(0.3) else [element("list", row) for row in rows]
    return compound("lex", lists, operator=draw.random.choice(ORDERS))


def precedence(draw):
    if not draw.guards and draw.chance(0.3):
        return element("precedence", [draw.variable() for _ in range(draw.length(1))])
    values = element("values", draw.distinct_values()[:3], covered=draw.maybe("true"))
    return element("precedence", element("list", draw.terms(draw.length())), values)


def linear_sum(draw):
    n = draw.length()
    coefficients = draw.maybe(draw.amounts(n) if draw.chance(0.3) else draw.integers(n), 0.7)
    return compound("sum", list=draw.terms(n), coeffs=coefficients, condition=draw.condition())


def _choice_sums(draw):
    """Sums over `x[i] = v` on the same items, which the loader joins as the loads of bins."""
    xs = draw.terms(draw.length(1))
    weights = draw.integers(len(xs), least=1)
    rows = [element("args", [value, draw.simple()]) for value in draw.distinct_values()[:3]]
    condition = call("", draw.random.choice(COMPARISONS), "%1")
    return element(
        "group",
        compound("sum", list=[call("eq", x, "%0") for x in xs], coeffs=weights, condition=condition),
        rows,
    )


def count(draw):
    values = [draw.value()] if draw.chance(0.6) else [draw.simple() for _ in range(draw.length(1))]
    return compound("count", list=draw.terms(draw.length()), values=values, condition=draw.condition())


def n_values(draw):
    excepted = draw.maybe(element("except", draw.distinct_values()[:2]))
    return compound(
        "nValues", element("list", draw.terms(draw.length())), excepted, condition=draw.condition()
    )


def cardinality(draw):
    values = draw.distinct_values() if draw.chance(0.8) else draw.terms(2)
    occurs = [draw.random.choice((draw.variable(), draw.span(), "0..1", "0..2", "1..3", 1)) for _ in values]
    listed = element("values", values, closed=draw.maybe("true"))
    return compound("cardinality", element("list", draw.terms(draw.length())), listed, occurs=occurs)


def _index(draw):
    return element("index", draw.term(), rank=draw.maybe(draw.random.choice(RANKS)))


def extremum(draw):
    tag, terms = draw.random.choice(("minimum", "maximum")), draw.terms(draw.length(1))
    if draw.chance(0.6):
        return compound(tag, list=terms, condition=draw.condition())
    listed = element("list", terms, startIndex=draw.start())
    if draw.chance(0.5):
        return compound(tag, listed, _index(draw), condition=draw.maybe(draw.condition()))
    return element(
        f"{tag}Arg", listed, element("condition", draw.condition()), rank=draw.random.choice(RANKS)
    )


def element_of(draw):
    tested = element("value", draw.term()) if draw.chance(0.7) else element("condition", draw.condition())
    constant = draw.chance(0.35)
    if draw.chance(0.3):
        rows = [[draw.value() if constant else cell for cell in row] for row in _table_of_terms(draw, 1)]
        matrix = element("matrix", tuples(rows), startRowIndex=draw.start(), startColIndex=draw.start())
        return element("element", matrix, element("index", draw.terms(2)), tested)
    items = [draw.value() if constant else item for item in draw.terms(draw.length())]
    return element(
        "element", element("list", items, startIndex=draw.start()), draw.maybe(_index(draw), 0.85), tested
    )


def channel(draw):
    n = min(draw.length(), 3)
    terms = draw.terms(2 * n + draw.chance(0.3))
    first, second = (element("list", part, startIndex=draw.start()) for part in (terms[:n], terms[n:]))
    return element(
        "channel", first, draw.random.choice((None, second, second, element("value", draw.term())))
    )


def no_overlap(draw):
    n, dimensions = min(draw.length(1), 4), draw.random.choice((1, 1, 2, 2, 3))
    origins, lengths = draw.terms(n), draw.amounts(n * dimensions)
    if dimensions > 1:
        origins, lengths = tuples(draw.rows(n, dimensions)), tuples(lengths[i::n] for i in range(n))
    parts = element("origins", origins), element("lengths", lengths)
    return element("noOverlap", *parts, zeroIgnored=draw.maybe("false"))


def cumulative(draw):
    n = min(draw.length(), 5)
    return compound(
        "cumulative",
        origins=draw.terms(n),
        lengths=draw.amounts(n),
        ends=draw.maybe(draw.terms(n), 0.1),
        heights=draw.amounts(n),
        condition=draw.condition("le"),
    )


def bin_packing(draw):
    n, n_bins = draw.length(), draw.length(1)
    tag, content = draw.random.choice(
        (
            ("condition", draw.condition("le")),
            ("conditions", "".join(draw.condition("le") for _ in range(n_bins))),
            ("limits", draw.amounts(n_bins)),
            ("loads", draw.terms(n_bins)),
        )
    )
    test = element(tag, content, startIndex=draw.start() if tag == "conditions" else None)
    sizes = draw.integers(n, least=draw.random.choice((1, 0, 0, -1)))
    return element("binPacking", element("list", draw.terms(n)), element("sizes", sizes), test)


def knapsack(draw):
    n = draw.length()
    weights = element("weights", draw.integers(n, least=0)), element("condition", draw.condition("le"))
    profits = element("profits", draw.integers(n, least=0)), element("condition", draw.condition("ge"))
    return element("knapsack", element("list", draw.terms(n)), *weights, *profits)


def circuit(draw):
    successors = element("list", draw.terms(draw.length()), startIndex=draw.start())
    return compound("circuit", successors, size=draw.maybe(draw.simple()))


def reified_circuit(draw):
    """Over the variables themselves, as random terms seldom make a circuit."""
    successors = element("list", draw.names[: draw.random.randint(2, 4)], startIndex=draw.start())
    tour = compound("circuit", successors, size=draw.maybe(draw.simple()))
    return element(draw.random.choice(("or", "xor", "iff", "ifThen")), tour, intension(draw))


def instantiation(draw):
    n = draw.random.randint(0, 2)
    return compound("instantiation", list=draw.terms(n), values=[draw.value() for _ in range(n)])


def clause(draw):
    return element("clause", [call("not", x) if draw.chance(0.5) else x for x in draw.terms(draw.length(1))])


def stretch(draw):
    values = draw.distinct_values()
    widths = [draw.random.choice(("1..1", "1..2", "2..3", "0..0", 2)) for _ in values]
    patterns = draw.maybe(tuples((draw.value(), draw.value()) for _ in range(8)))
    return compound(
        "stretch", list=draw.terms(draw.length()), values=values, widths=widths, patterns=patterns
    )


def flow(draw):
    n, supply = draw.length(1), draw.random.randint(0, 2)
    arcs = tuples((draw.random.randrange(3), draw.random.randrange(3)) for _ in range(n))
    cost = {"weights": draw.integers(n), "condition": draw.condition()} if draw.chance(0.5) else {}
    return compound("flow", list=draw.terms(n), balance=[supply, 0, -supply], arcs=arcs, **cost)


FORMS = (
    *[intension, recognised_intension] * 5,
    *[extension, all_different_or_equal, linear_sum, element_of, no_overlap, cumulative, extremum] * 2,
    *[hybrid_extension, regular, mdd, ordered, lex, precedence, count, n_values, cardinality, channel],
    *[bin_packing, knapsack, circuit, reified_circuit, instantiation, clause, stretch, flow],
)


def _with_logic(draw, odds):
    if not draw.chance(odds):
        return draw.random.choice(FORMS)(draw)
    if draw.chance(0.5):
        tag, arity = draw.random.choice(list(META_ARITIES.items()))
        return element(tag, [_with_logic(draw, odds) for _ in range(arity)])
    attribute = draw.random.choice(("reifiedBy", "hreifiedFrom", "hreifiedTo"))
    return draw.random.choice(FORMS)(draw).replace(">", f' {attribute}="{draw.variable()}">', 1)


def _repeated(draw):
    """A group or a slide, whose rows share one template and so one table."""
    template = draw.random.choice((intension, recognised_intension, extension, regular))(draw)
    used = [name for name in draw.names if name in template]
    if not used or "pow" in template:  # another exponent could be too large for the checker
        return template
    for position, name in enumerate(used):
        template = template.replace(name, f"%{position}")
    if draw.chance(0.3):
        return element(
            "slide", element("list", draw.names, collect=len(used)), template, circular=draw.maybe("true")
        )
    return element("group", template, [element("args", draw.terms(len(used))) for _ in range(2)])


def constraint(draw):
    return (
        draw.random.choice((_repeated, _repeated, _choice_sums))(draw)
        if draw.chance(0.07)
        else _with_logic(draw, 0.15)
    )


def _global_as_objective(draw):
    """The type, the children and the rank of a global constraint that pycsp3 writes with no condition."""
    n = min(draw.length(1), 4)

    def plain(count):
        return [draw.simple() for _ in range(count)]

    def amounts():
        return plain(n) if draw.chance(0.3) else draw.integers(n, least=draw.random.choice((1, 0, -1)))

    arcs = tuples((draw.random.randrange(2), draw.random.randrange(2)) for _ in range(n))
    supply = draw.random.randint(0, 1)
    kinds = {
        "nValues": {"list": draw.terms(n), "except": draw.distinct_values()[:2]},
        "minimumArg": {"list": draw.terms(n)},
        "maximumArg": {"list": draw.terms(n)},
        "element": {"matrix": tuples(plain(n) for _ in range(3)), "index": draw.terms(2)},
        "cumulative": {
            "origins": plain(n),
            "lengths": amounts(),
            "ends": draw.maybe(draw.terms(n), 0.1),
            "heights": amounts(),
        },
        "binPacking": {"list": plain(n), "sizes": draw.integers(n, least=draw.random.choice((1, 0, -2)))},
        "knapsack": {
            "list": draw.terms(n),
            "weights": amounts(),
            "condition": draw.condition("le"),
            "profits": amounts(),
        },
        "flow": {
            "list": draw.terms(n),
            "balance": [supply, -supply],
            "arcs": arcs,
            "weights": draw.integers(n),
        },
    }
    kind = draw.random.choice(list(kinds))
    parts = [element(name, content) for name, content in kinds[kind].items() if content is not None]
    return kind, parts, draw.maybe(draw.random.choice(RANKS)) if kind.endswith("Arg") else None


def objective(draw):
    tag = draw.random.choice(("minimize", "maximize"))
    if draw.chance(0.25):
        kind, parts, rank = _global_as_objective(draw)
        return element(tag, parts, type=kind, rank=rank)
    kind = draw.random.choice((None, "sum", "sum", "sum", "product", "minimum", "maximum", "nValues"))
    if kind is None:
        return element(tag, draw.number(draw.random.randint(-1, 2)))
    n = draw.length(1) if kind == "product" or draw.chance(0.5) else len(draw.names)
    coefficients = element("coeffs", draw.amounts(n) if draw.chance(0.3) else draw.integers(n))
    return element(tag, element("list", draw.terms(n)), draw.maybe(coefficients, 0.6), type=kind)
