"""sum, count, nValues, cardinality and binPacking."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress

from xcsp_parser import forms
from xcsp_parser.terms import Condition
from xcsp_solver.model.atoms import LARGEST, Atom, Var, equal, unequal
from xcsp_solver.model.constraints import Implied, Linear, Loads, NValues
from xcsp_solver.model.model import joined
from xcsp_solver.model.nodes import Leaf, Node, all_of, any_of, make
from xcsp_solver.model.ranges import includes, ranges_of
from xcsp_solver.model.relations import sum_of_flags
from xcsp_solver.model.translation.builder import Bins, Builder
from xcsp_solver.model.translation.intension import Translator
from xcsp_solver.model.translation.meanings import meaning, total, weighted_sum
from xcsp_solver.model.translation.scheduling import add_cumulative

MOST_ENCODED_VALUES = 1 << 9  # for each term of nValues, on average
FEWEST_BOUNDED_TERMS = 5  # for the bounds of NValues to add to what its flags see
LARGEST_CLAUSAL_DOMAIN = 16  # for "not all equal" to be a clause on each value


def _tested(translator: Translator, condition: Condition, low: int, high: int) -> Var:
    """A variable between the bounds that passes the condition."""
    x = translator.builder.result_within(low, high, translator.target(condition))
    translator.require(translator.test(translator.leaf(x), condition))
    return x


def _bins_of(builder: Builder, xs: Sequence[Var], weights: Sequence[int]) -> Bins:
    bins = builder.bins.setdefault((tuple(xs), tuple(weights)), Bins(sum(weights), {}, []))
    bins.origins.append(builder.origin)
    return bins


def _load(translator: Translator, bins: Bins, value: int, condition: Condition) -> Node:
    """The weight of the items that take the value, which has to pass the condition."""
    if value in bins.loads:
        translator.require(translator.test(translator.leaf(bins.loads[value]), condition))
    else:
        bins.loads[value] = _tested(translator, condition, 0, bins.total)
    return translator.leaf(bins.loads[value])


def add_gathered_loads(builder: Builder) -> None:
    for (xs, weights), (weight, loads, origins) in builder.bins.items():
        builder.origin = joined(*origins)
        constraint = Loads(xs, weights, tuple(loads), tuple(loads.values()))
        builder.add(constraint)
        for load in loads.values():
            builder.note_computed(load, constraint)
        if len(loads) > 1:
            terms = Counter(loads.values())
            listed = ranges_of(loads)
            operator = "eq" if all(includes(listed, builder.domains.ranges(x)) for x in xs) else "le"
            builder.add(Implied(Linear(tuple(terms), tuple(terms.values()), operator, weight)))


def add_sum(translator: Translator, form: forms.Sum) -> None:
    """A sum of weights over `x[i] = v` is the load of one bin."""
    builder = translator.builder
    nodes, weights = translator.nodes(form.terms), translator.nodes(form.coefficients)
    if len(nodes) >= builder.parameters.shortest_load and tuple in map(type, nodes):
        pairs = [
            (node, weight) for node, weight in zip(nodes, weights, strict=True) if node != 0 and weight != 0
        ]
        if all(_is_weighted_choice(*pair) for pair in pairs):
            values, xs = {node[1][1] for node, _ in pairs}, [node[1][0].x for node, _ in pairs]
            if len(values) == 1 and not all(map(builder.is_boolean, xs)):
                _load(translator, _bins_of(builder, xs, [w for _, w in pairs]), values.pop(), form.condition)
                return
    translator.require(translator.test(weighted_sum(weights, nodes), form.condition))


def _is_weighted_choice(node: Node, weight: Node) -> bool:
    if type(node) is not tuple or node[0] != "eq" or type(weight) is not int:
        return False
    return type(node[1][0]) is Leaf and type(node[1][1]) is int and weight > 0 and abs(node[1][1]) <= LARGEST


def add_count(translator: Translator, form: forms.Count) -> None:
    builder = translator.builder
    nodes, values = translator.nodes(form.terms), translator.nodes(form.values)
    if form.condition in (("ge", 1), ("gt", 0), ("ne", 0)):
        translator.require(
            any_of([make("eq" if len(values) == 1 else "in", node, *values) for node in nodes])
        )
    elif len(values) != 1 or type(values[0]) is not int or not nodes or tuple in map(type, nodes):
        translator.require(meaning(translator, form))
    elif all(map(builder.is_boolean, xs := list(map(translator.variable, nodes)))):
        hits = nodes if values[0] == 1 else [make("eq", node, values[0]) for node in nodes]
        translator.require(translator.test(total(hits), form.condition))
    else:
        _load(translator, _bins_of(builder, xs, [1] * len(xs)), values[0], form.condition)


def require_n_values(builder: Builder, xs: tuple[Var, ...], excepted: tuple[int, ...], count: Var) -> None:
    """A flag says whether each value is used, which gives clause learning its words; NValues adds bounds."""
    constraint = NValues(xs, excepted, count)
    builder.note_computed(count, constraint)
    if sum(map(builder.size, xs)) > min(
        builder.parameters.largest_value_encoding, MOST_ENCODED_VALUES * len(xs)
    ):
        builder.add(constraint)
        return
    if len(xs) >= FEWEST_BOUNDED_TERMS:
        builder.add(Implied(constraint))
    takers: dict[int, list[Atom]] = {}
    for x in xs:
        for value in builder.domains.values(x):
            takers.setdefault(value, []).append(equal(x, value))
    used = [builder.flag(builder.any_of(takers[value])) for value in sorted(takers.keys() - set(excepted))]
    terms, constant = sum_of_flags(used)
    builder.linear(({**terms, count: terms.get(count, 0) - 1}, "eq", -constant))


def add_n_values(translator: Translator, form: forms.NValues) -> None:
    builder = translator.builder
    xs = translator.variables(form.terms)
    not_all_equal = form.condition in (("gt", 1), ("ge", 2)) and not form.excepted and xs
    if not_all_equal and builder.size(xs[0]) <= LARGEST_CLAUSAL_DOMAIN:
        for value in builder.domains.values(xs[0]):
            builder.clause([unequal(x, value) for x in xs])
    else:
        least = 1 if xs and not form.excepted else 0
        require_n_values(builder, xs, form.excepted, _tested(translator, form.condition, least, len(xs)))


def add_cardinality(translator: Translator, form: forms.Cardinality) -> None:
    builder = translator.builder
    values = translator.nodes(form.values)
    if any(type(value) is not int for value in values) or not form.terms:
        translator.require(meaning(translator, form))
        return
    xs, listed = translator.variables(form.terms), ranges_of(values)
    for x in xs if form.closed else ():
        builder.domains.restrict(x, listed)
    bins = _bins_of(builder, xs, [1] * len(xs))
    for value, occurs in zip(values, form.occurs, strict=True):
        _load(translator, bins, value, occurs)


def _pack(
    translator: Translator,
    xs: Sequence[Var],
    sizes: Sequence[int],
    conditions: Sequence[Condition],
    first: int,
) -> list[Node]:
    """Each item goes in a bin from `first` on, and each bin's load passes its condition. Gives the loads."""
    builder = translator.builder
    for x in xs:
        builder.confine(x, first, first + len(conditions) - 1)
    if not any(sizes):
        translator.require(all_of([translator.test(0, condition) for condition in conditions]))
        return [0] * len(conditions)
    bins = _bins_of(builder, list(compress(xs, sizes)), list(filter(None, sizes)))
    return [_load(translator, bins, place, condition) for place, condition in enumerate(conditions, first)]


def add_bin_loads(translator: Translator, form: forms.BinLoads) -> None:
    if min(form.sizes, default=0) < 0:
        translator.require(meaning(translator, form))
    else:
        _pack(translator, translator.variables(form.terms), form.sizes, form.conditions, form.start)


def add_bin_packing(translator: Translator, form: forms.BinPacking) -> None:
    builder, xs = translator.builder, translator.variables(form.terms)
    bounds = [bound for x in xs for bound in builder.bounds(x)] or [0]
    n_bins, lightest = max(bounds) - min(bounds) + 1, min(form.sizes, default=-1)
    are_few = n_bins <= min(builder.parameters.most_bins, max(len(xs) ** 2, MOST_ENCODED_VALUES))
    if lightest >= 0 and form.condition.operator in ("le", "lt"):
        # Under an upper limit an empty bin passes whenever a used one does, so all bins can be treated alike.
        if are_few:
            _pack(translator, xs, form.sizes, [form.condition] * n_bins, min(bounds))
        else:
            add_cumulative(
                translator, forms.Cumulative(form.terms, (1,) * len(xs), form.sizes, form.condition)
            )
    elif lightest > 0 and are_few:
        for load in _pack(translator, xs, form.sizes, [Condition("ge", 0)] * n_bins, min(bounds)):
            translator.require(any_of([make("eq", load, 0), translator.test(load, form.condition)]))
    else:
        translator.require(meaning(translator, form))
