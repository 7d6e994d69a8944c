"""Forms as Boolean expressions: for reified constraints, and for rare variants that have no propagator."""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import Any

from xcsp_parser import forms
from xcsp_parser.terms import Condition, Domain
from xcsp_solver.model.nodes import Node, all_of, any_of, is_boolean, make, member, negate
from xcsp_solver.model.ranges import ranges_of
from xcsp_solver.model.translation.circuits import is_circuit
from xcsp_solver.model.translation.intension import Translator

MOST_PAIRED_TERMS = 3


def meaning(translator: Translator, form: forms.Form) -> Node:
    """The node that is true exactly when the form holds."""
    # An empty list never meets its condition, but a zero divisor there must still be ruled out.
    condition = getattr(form, "condition", None)
    if condition is not None and not isinstance(condition.operand, Domain):
        translator.node(condition.operand)
    return _MEANINGS[type(form)](translator, form)


def among(node: Node, values: Sequence[int]) -> Node:
    return member(node, Domain(ranges_of(values)))


def total(nodes: Sequence[Node]) -> Node:
    return make("add", *nodes)


def weighted_sum(coefficients: Sequence[Node], nodes: Sequence[Node]) -> Node:
    pairs = zip(coefficients, nodes, strict=True)
    return total(
        [node if coefficient == 1 else make("mul", coefficient, node) for coefficient, node in pairs]
    )


def same_tuple(first: Sequence[Node], second: Sequence[Node]) -> Node:
    return all_of([make("eq", a, b) for a, b in zip(first, second, strict=True)])


def _n_values(nodes: Sequence[Node], excepted: Sequence[int]) -> Node:
    """Counts each value at its first occurrence."""
    return total(
        [
            all_of([negate(among(node, excepted)), *(make("ne", node, other) for other in nodes[:i])])
            for i, node in enumerate(nodes)
        ]
    )


def _intension(translator: Translator, form: forms.Intension) -> Node:
    node = translator.node(form.expression, translator.nodes(form.arguments))
    return node if is_boolean(node) else make("eq", node, 1)


def _logic(translator: Translator, form: forms.Logic) -> Node:
    """Without recursion, as meta-constraints can nest deeply."""
    pending: list[tuple[forms.Logic, list[Node]]] = [(form, [])]
    while True:
        logic, done = pending[-1]
        if len(done) < len(logic.operands):
            operand = logic.operands[len(done)]
            if isinstance(operand, forms.Logic):
                pending.append((operand, []))
            else:
                done.append(meaning(translator, operand))
            continue
        node = make(logic.operator, *done)
        pending.pop()
        if not pending:
            return node if is_boolean(node) else make("eq", node, 1)
        pending[-1][1].append(translator.name(node))


def _extension(translator: Translator, form: forms.Extension) -> Node:
    nodes, cells = translator.nodes(form.terms), form.table.cells
    rows = (cells[start : start + len(nodes)] for start in range(0, len(cells), len(nodes)))
    matched = any_of(
        [
            all_of([make("eq", n, v) for n, v in zip(nodes, row, strict=True) if v != forms.STAR])
            for row in rows
        ]
    )
    return matched if form.supports else negate(matched)


def _membership(translator: Translator, form: forms.Membership) -> Node:
    return translator.test(
        translator.node(form.term), Condition("in" if form.supports else "notin", form.values)
    )


def _hybrid_extension(translator: Translator, form: forms.HybridExtension) -> Node:
    nodes = translator.nodes(form.terms)
    matched = any_of(
        [
            all_of(
                [translator.test(node, cell, nodes) for node, cell in zip(nodes, row, strict=True) if cell]
            )
            for row in form.rows
        ]
    )
    return matched if form.supports else negate(matched)


def _regular(translator: Translator, form: forms.Regular) -> Node:
    reached: dict[int, Node] = {form.automaton.start: 1}
    for node in translator.nodes(form.terms):
        ways: dict[int, list[Node]] = {}
        for source, label, target in form.automaton.transitions:
            if source in reached:
                read = make("eq", node, label) if isinstance(label, int) else translator.test(node, label)
                ways.setdefault(target, []).append(all_of([reached[source], read]))
        reached = {state: translator.name(any_of(options)) for state, options in ways.items()}
    return any_of([reached.get(final, 0) for final in form.automaton.finals])


def _pairs(operator: str, lists: Sequence[Sequence[Node]], excepted: Sequence[Sequence[int]]) -> Node:
    """Any two of the tuples that are not excepted are equal, or different."""
    exempt = [any_of([same_tuple(nodes, row) for row in excepted]) for nodes in lists]
    places = range(len(lists))
    parts = []
    for i, j in pairwise(places) if operator == "eq" and not excepted else combinations(places, 2):
        same = same_tuple(lists[i], lists[j])
        parts.append(any_of([exempt[i], exempt[j], same] if operator == "eq" else [exempt[i], negate(same)]))
    return all_of(parts)


def _terms_pairwise(operator: str, nodes: Sequence[Node], excepted: Sequence[int]) -> Node:
    return _pairs(operator, [[node] for node in nodes], [[value] for value in excepted])


def _all_equal(translator: Translator, form: forms.AllEqual) -> Node:
    """With exceptions and many terms: the greatest that counts is no more than the least."""
    nodes = translator.nodes(form.terms)
    if not form.excepted or len(nodes) <= MOST_PAIRED_TERMS:
        return _terms_pairwise("eq", nodes, form.excepted)
    lows, highs = zip(*map(translator.bounds, nodes), strict=True)
    least, most = min(lows), max(highs)
    greatest = make("max", *(make("if", among(node, form.excepted), least, node) for node in nodes))
    smallest = make("min", *(make("if", among(node, form.excepted), most, node) for node in nodes))
    return make("le", greatest, smallest)


def _all_different_matrix(translator: Translator, form: forms.AllDifferentMatrix) -> Node:
    rows = [translator.nodes(row) for row in form.rows]
    return all_of([_terms_pairwise("ne", line, form.excepted) for line in [*rows, *zip(*rows, strict=True)]])


def _ordered(translator: Translator, form: forms.Ordered) -> Node:
    steps = zip(pairwise(translator.nodes(form.terms)), translator.nodes(form.lengths), strict=True)
    return all_of([make(form.operator, make("add", left, length), right) for (left, right), length in steps])


def lex_pairs(translator: Translator, form: forms.Lex) -> list[tuple[Sequence[Node], Sequence[Node]]]:
    """The pairs of lists whose first is the smaller."""
    rows = [translator.nodes(row) for row in form.lists]
    pairs = [*pairwise(rows), *pairwise(zip(*rows, strict=True) if form.matrix else ())]
    return [(a, b) if form.operator in ("lt", "le") else (b, a) for a, b in pairs]


def _lex(translator: Translator, form: forms.Lex) -> Node:
    parts = []
    for smaller, larger in lex_pairs(translator, form):
        tail: Node = int(form.operator in ("le", "ge"))
        for a, b in zip(smaller[::-1], larger[::-1], strict=True):
            tail = translator.name(make("lt", a, make("add", b, tail)))
        parts.append(tail)
    return all_of(parts)


def _precedence(translator: Translator, form: forms.Precedence) -> Node:
    nodes = translator.nodes(form.terms)
    parts = [any_of([make("eq", node, value) for node in nodes]) for value in form.values if form.covered]
    parts += [among(node, form.values) for node in nodes if form.closed]
    for earlier, later in pairwise(form.values):
        seen: Node = 0
        for node in nodes:
            parts.append(make("imp", make("eq", node, later), seen))
            seen = translator.name(any_of([seen, make("eq", node, earlier)]))
    return all_of(parts)


def _count(translator: Translator, form: forms.Count) -> Node:
    values = translator.nodes(form.values)
    return translator.test(
        total([make("in", node, *values) for node in translator.nodes(form.terms)]), form.condition
    )


def _cardinality(translator: Translator, form: forms.Cardinality) -> Node:
    nodes, values = translator.nodes(form.terms), translator.nodes(form.values)
    counts = [total([make("eq", node, value) for node in nodes]) for value in values]
    closed = [make("in", node, *values) for node in nodes if form.closed]
    return all_of([*map(translator.test, counts, form.occurs), *closed])


def _ranked(matches: Sequence[Node], chosen: Sequence[Node], rank: str, name: Callable[[Node], Node]) -> Node:
    """Some chosen place matches, and is the first or the last to do so if the rank asks it."""
    places = range(len(matches))
    options = []
    passed: Node = 0
    for place in reversed(places) if rank == "last" else places:
        options.append(all_of([chosen[place], matches[place], negate(passed)]))
        if rank != "any":
            passed = name(any_of([passed, matches[place]]))
    return any_of(options)


def _extremum(translator: Translator, form: forms.Extremum) -> Node:
    nodes = translator.nodes(form.terms)
    extreme = make("max" if form.largest else "min", *nodes)
    passes = 1 if form.condition is None else translator.test(extreme, form.condition)
    if form.position is None:
        return passes
    extreme = translator.name(extreme)
    chosen = [translator.test(place, form.position) for place in range(form.start, form.start + len(nodes))]
    return all_of(
        [passes, _ranked([make("eq", node, extreme) for node in nodes], chosen, form.rank, translator.name)]
    )


def _element(translator: Translator, form: forms.Element) -> Node:
    matches = [translator.test(node, form.condition) for node in translator.nodes(form.terms)]
    if form.position is None:
        return any_of(matches)
    position = translator.node(form.position)
    chosen = [make("eq", position, form.start + place) for place in range(len(matches))]
    return _ranked(matches, chosen, form.rank, translator.name)


def _element_matrix(translator: Translator, form: forms.ElementMatrix) -> Node:
    row, column = translator.nodes((form.row, form.column))
    return any_of(
        [
            all_of([make("eq", row, i), make("eq", column, j), translator.test(node, form.condition)])
            for i, terms in enumerate(form.rows, form.row_start)
            for j, node in enumerate(translator.nodes(terms), form.column_start)
        ]
    )


def _channel(translator: Translator, form: forms.Channel) -> Node:
    second = list(enumerate(translator.nodes(form.second), form.second_start))
    return all_of(
        [
            any_of([all_of([make("eq", x, j), make("eq", y, i)]) for j, y in second])
            for i, x in enumerate(translator.nodes(form.first), form.first_start)
        ]
    )


def _channel_value(translator: Translator, form: forms.ChannelValue) -> Node:
    value, places = translator.node(form.value), range(form.start, form.start + len(form.terms))
    pairs = zip(places, translator.nodes(form.terms), strict=True)
    return all_of(
        [among(value, places), *(make("iff", make("eq", x, 1), make("eq", value, i)) for i, x in pairs)]
    )


def _no_overlap(translator: Translator, form: forms.NoOverlap) -> Node:
    boxes = []
    for origin_terms, length_terms in zip(form.origins, form.lengths, strict=True):
        origins, lengths = translator.nodes(origin_terms), translator.nodes(length_terms)
        ends = [make("add", origin, length) for origin, length in zip(origins, lengths, strict=True)]
        # With its end named, "before" is a difference even when the length varies.
        ends = [
            end if type(length) is int else translator.name(end)
            for end, length in zip(ends, lengths, strict=True)
        ]
        boxes.append((origins, ends, [make("eq", length, 0) for length in lengths if form.zero_ignored]))
    return all_of(
        [
            any_of([*a[2], *b[2], *(make("le", e, o) for e, o in zip(a[1] + b[1], b[0] + a[0], strict=True))])
            for a, b in combinations(boxes, 2)
        ]
    )


def _cumulative(translator: Translator, form: forms.Cumulative) -> Node:
    origins, lengths, heights = map(translator.nodes, (form.origins, form.lengths, form.heights))
    ends = [make("add", origin, length) for origin, length in zip(origins, lengths, strict=True)]
    parts = [
        translator.test(0, form.condition),
        1 if form.ends is None else same_tuple(ends, translator.nodes(form.ends)),
    ]
    for time in [*origins, *ends]:
        running = [
            all_of([make("le", o, time), make("lt", time, e)]) for o, e in zip(origins, ends, strict=True)
        ]
        parts.append(translator.test(weighted_sum(heights, running), form.condition))
    return all_of(parts)


def _bin_packing(translator: Translator, form: forms.BinPacking) -> Node:
    nodes = translator.nodes(form.terms)
    loads = [weighted_sum(form.sizes, [make("eq", node, other) for other in nodes]) for node in nodes]
    return all_of([translator.test(load, form.condition) for load in loads])


def _bin_loads(translator: Translator, form: forms.BinLoads) -> Node:
    nodes, bins = translator.nodes(form.terms), range(form.start, form.start + len(form.conditions))
    loads = [weighted_sum(form.sizes, [make("eq", node, place) for node in nodes]) for place in bins]
    return all_of([*(among(node, bins) for node in nodes), *map(translator.test, loads, form.conditions)])


def _knapsack(translator: Translator, form: forms.Knapsack) -> Node:
    nodes = translator.nodes(form.terms)
    weight, profit = weighted_sum(form.weights, nodes), weighted_sum(form.profits, nodes)
    return all_of(
        [translator.test(weight, form.weight_condition), translator.test(profit, form.profit_condition)]
    )


def _clause(translator: Translator, form: forms.Clause) -> Node:
    positive = [make("eq", node, 1) for node in translator.nodes(form.positive)]
    return any_of(positive + [make("eq", node, 0) for node in translator.nodes(form.negative)])


def _stretch(translator: Translator, form: forms.Stretch) -> Node:
    nodes = translator.nodes(form.terms)
    parts = []
    for value, (shortest, longest) in zip(form.values, form.widths, strict=True):
        run: Node = 0
        for node, following in pairwise([*nodes, value + 1]):
            here = make("eq", node, value)
            run = translator.name(make("if", here, make("add", run, 1), 0))
            continues = make("eq", following, value)
            parts += [
                make("le", run, max(longest, 0)),
                any_of([negate(here), continues, make("le", shortest, run)]),
            ]
    for pair in pairwise(nodes) if form.patterns is not None else ():
        parts.append(any_of([make("eq", *pair), *(same_tuple(pair, row) for row in form.patterns or ())]))
    return all_of(parts)


def _flow(translator: Translator, form: forms.Flow) -> Node:
    nodes = translator.nodes(form.terms)
    surpluses: list[list[Node]] = [[] for _ in form.balance]
    for (source, target), node in zip(form.arcs, nodes, strict=True):
        surpluses[source].append(node)
        surpluses[target].append(make("neg", node))
    cost = (
        1
        if form.condition is None
        else translator.test(weighted_sum(form.weights or (), nodes), form.condition)
    )
    return all_of([cost, same_tuple([total(surplus) for surplus in surpluses], form.balance)])


_MEANINGS: dict[type, Callable[[Translator, Any], Node]] = {
    forms.Intension: _intension,
    forms.Logic: _logic,
    forms.Extension: _extension,
    forms.Membership: _membership,
    forms.HybridExtension: _hybrid_extension,
    forms.Regular: _regular,
    forms.AllDifferent: lambda p, form: _terms_pairwise("ne", p.nodes(form.terms), form.excepted),
    forms.AllDifferentLists: lambda p, form: _pairs("ne", list(map(p.nodes, form.lists)), form.excepted),
    forms.AllDifferentMatrix: _all_different_matrix,
    forms.AllEqual: _all_equal,
    forms.AllEqualLists: lambda p, form: _pairs("eq", list(map(p.nodes, form.lists)), form.excepted),
    forms.Ordered: _ordered,
    forms.Lex: _lex,
    forms.Precedence: _precedence,
    forms.Sum: lambda p, form: p.test(
        weighted_sum(p.nodes(form.coefficients), p.nodes(form.terms)), form.condition
    ),
    forms.Count: _count,
    forms.NValues: lambda p, form: p.test(_n_values(p.nodes(form.terms), form.excepted), form.condition),
    forms.Cardinality: _cardinality,
    forms.Extremum: _extremum,
    forms.Element: _element,
    forms.ElementMatrix: _element_matrix,
    forms.Channel: _channel,
    forms.ChannelValue: _channel_value,
    forms.NoOverlap: _no_overlap,
    forms.Cumulative: _cumulative,
    forms.BinPacking: _bin_packing,
    forms.BinLoads: _bin_loads,
    forms.Knapsack: _knapsack,
    forms.Circuit: is_circuit,
    forms.Instantiation: lambda p, form: same_tuple(p.nodes(form.terms), form.values),
    forms.Clause: _clause,
    forms.Stretch: _stretch,
    forms.Flow: _flow,
}
