"""allDifferent, lex and precedence."""

from collections.abc import Sequence

from xcsp_parser import forms
from xcsp_solver.model.constraints import AllDifferent, DistinctLists, Lex
from xcsp_solver.model.nodes import Leaf, Node, any_of, make
from xcsp_solver.model.ranges import ranges_of
from xcsp_solver.model.translation.intension import Translator
from xcsp_solver.model.translation.meanings import lex_pairs, meaning, same_tuple

WIDTH_PER_VALUE = 4  # for precedence, a lookup that much wider still costs less than a flag on each value


def _add_different(translator: Translator, nodes: Sequence[Node], excepted: Sequence[int]) -> None:
    terms = [translator.shifted(node) for node in nodes]
    if len(dict(terms)) < len(terms):  # matching needs distinct variables, which views may have merged
        terms = [(node.x, 0) if type(node) is Leaf else term for node, term in zip(nodes, terms, strict=True)]
    if len(terms) > 1:
        xs, offsets = zip(*terms, strict=True)
        translator.builder.add(AllDifferent(xs, offsets, tuple(excepted)))


def add_all_different(translator: Translator, form: forms.AllDifferent) -> None:
    _add_different(translator, translator.nodes(form.terms), form.excepted)


def add_all_different_matrix(translator: Translator, form: forms.AllDifferentMatrix) -> None:
    rows = [translator.nodes(row) for row in form.rows]
    for line in [*rows, *zip(*rows, strict=True)]:
        _add_different(translator, line, form.excepted)


def add_all_different_lists(translator: Translator, form: forms.AllDifferentLists) -> None:
    """With exceptions, each list gets one more term: its own number if it is excepted, or else 0."""
    lists = [list(translator.nodes(terms)) for terms in form.lists]
    for number, nodes in enumerate(lists if form.excepted else (), 1):
        nodes.append(make("mul", number, any_of([same_tuple(nodes, row) for row in form.excepted])))
    if len(lists) > 1:
        xs = tuple(translator.variable(node) for nodes in lists for node in nodes)
        translator.builder.add(DistinctLists(xs, len(lists[0])))


def add_lex(translator: Translator, form: forms.Lex) -> None:
    for smaller, larger in lex_pairs(translator, form):
        xs, ys = (tuple(map(translator.variable, nodes)) for nodes in (smaller, larger))
        translator.builder.add(Lex(xs, ys, form.operator in ("lt", "gt")))


def add_precedence(translator: Translator, form: forms.Precedence) -> None:
    """Each term's rank among the values is at most one above the running maximum of the ranks.

    Gange and Stuckey, "Sequential precede chain for value symmetry elimination", CP 2018.
    """
    builder = translator.builder
    xs = translator.variables(form.terms)
    values, listed = form.values, ranges_of(form.values)
    for x in xs if form.closed else ():
        builder.domains.restrict(x, listed)
    if len(set(values)) < len(values):
        translator.require(meaning(translator, form))
        return
    ranks = {value: rank for rank, value in enumerate(values)}
    are_consecutive = bool(values) and values == tuple(range(values[0], values[0] + len(values)))
    rankings: dict[tuple[int, int], tuple[int, ...]] = {}
    highest: Node = -1
    for x in xs:
        low, high = builder.bounds(x)
        leaf = translator.leaf(x)
        if are_consecutive and values[0] <= low and high <= values[-1]:
            rank = make("sub", leaf, values[0]) if values[0] else leaf
        elif high - low <= builder.parameters.widest_ranking + WIDTH_PER_VALUE * len(values):
            if (low, high) not in rankings:
                rankings[low, high] = tuple(ranks.get(value, -1) for value in range(low, high + 1))
            rank = translator.leaf(builder.lookup(rankings[low, high], x, low))
        else:
            rank = make(
                "add", *(make("mul", k + 1, make("eq", leaf, value)) for value, k in ranks.items()), -1
            )
        builder.linear(translator.relation(("le", (rank, make("add", highest, 1)))))
        highest = translator.name(make("max", highest, translator.name(rank)))
    if form.covered:
        translator.require(make("eq", highest, len(ranks) - 1))
