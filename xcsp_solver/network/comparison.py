"""allDifferent, lex and precedence."""

from collections.abc import Sequence

from xcsp_parser import forms
from xcsp_solver.engine.notation import EQUAL, Var
from xcsp_solver.network.builder import Builder, InfeasibleError, check_magnitude
from xcsp_solver.network.intension import Poster
from xcsp_solver.network.linear import post_relation
from xcsp_solver.network.meanings import lex_pairs, meaning
from xcsp_solver.network.nodes import Leaf, Node, make
from xcsp_solver.network.ranges import ranges_of
from xcsp_solver.network.tables import post_lookup
from xcsp_solver.propagators.all_different_bounds import AllDifferentBounds
from xcsp_solver.propagators.all_different_matching import AllDifferentMatching
from xcsp_solver.propagators.all_different_value import AllDifferentValue
from xcsp_solver.propagators.distinct_lists import DistinctLists
from xcsp_solver.propagators.lex import Lex

WIDEST_MATCHING = 1 << 14
LARGEST_MATCHING = 1 << 23  # pairs of a term and a value between the least and the greatest
LARGEST_PERMUTATION = 1 << 16  # pairs of a term and one of its values, for a clause on each value
SHORTEST_BOUNDED = 64  # with fewer terms, matching is cheaper than bounds
WIDEST_RANKING = 1 << 12


def all_different(
    builder: Builder, xs: Sequence[Var], offsets: Sequence[int], excepted: Sequence[int] = ()
) -> None:
    """The terms x + offset differ. Removal by value always runs, the other filters while they pay."""
    if len(xs) < 2:
        return
    if not excepted and len(set(zip(xs, offsets, strict=True))) < len(xs):
        raise InfeasibleError
    builder.post(AllDifferentValue(xs, offsets, excepted))
    builder.value_sensitive.update(xs)
    if len(xs) == 2:
        return
    bounds = [
        (low + offset, high + offset)
        for (low, high), offset in zip(map(builder.bounds, xs), offsets, strict=True)
    ]
    first, last = min(bounds)[0], max(high for _, high in bounds)
    check_magnitude(max(first, last, key=abs))
    n_pairs = sum(map(builder.size, xs))
    narrow = last - first < WIDEST_MATCHING and len(xs) * (last - first) <= LARGEST_MATCHING
    if narrow and len(set(xs)) == len(xs):
        builder.post(AllDifferentMatching(builder.store, xs, offsets, excepted))
    if excepted:
        return
    if not narrow or last - first >= 2 * len(xs) or len(xs) >= SHORTEST_BOUNDED:
        builder.post(AllDifferentBounds(xs, offsets))
    if narrow and n_pairs <= LARGEST_PERMUTATION and not builder.as_written:
        _cover_if_permutation(builder, xs, offsets)


def _cover_if_permutation(builder: Builder, xs: Sequence[Var], offsets: Sequence[int]) -> None:
    """With as many values as terms, each value is taken."""
    takers: dict[int, list[tuple[Var, int, int]]] = {}
    for x, offset in zip(xs, offsets, strict=True):
        for value in builder.store.values_of(x):
            takers.setdefault(value + offset, []).append((x, EQUAL, value))
        if len(takers) > len(xs):
            return
    for atoms in takers.values():
        builder.clause(atoms)


def _post_different(poster: Poster, nodes: Sequence[Node], excepted: Sequence[int]) -> None:
    terms = [poster.shifted(node) for node in nodes]
    if len(dict(terms)) < len(terms):  # matching needs distinct variables, which views may have merged
        terms = [(node.x, 0) if type(node) is Leaf else term for node, term in zip(nodes, terms, strict=True)]
    for _, offset in terms:
        check_magnitude(offset)
    all_different(poster.builder, [x for x, _ in terms], [offset for _, offset in terms], excepted)


def post_all_different(poster: Poster, form: forms.AllDifferent) -> None:
    _post_different(poster, poster.nodes(form.terms), form.excepted)


def post_all_different_matrix(poster: Poster, form: forms.AllDifferentMatrix) -> None:
    rows = [poster.nodes(row) for row in form.rows]
    for line in [*rows, *zip(*rows, strict=True)]:
        _post_different(poster, line, form.excepted)


def post_all_different_lists(poster: Poster, form: forms.AllDifferentLists) -> None:
    lists = [poster.variables(terms) for terms in form.lists]
    if form.excepted:
        poster.require(meaning(poster, form))
    elif len(lists) > 1:
        poster.builder.post(DistinctLists(lists))


def post_lex(poster: Poster, form: forms.Lex) -> None:
    for smaller, larger in lex_pairs(poster, form):
        xs, ys = ([poster.variable(node) for node in nodes] for nodes in (smaller, larger))
        poster.builder.post(Lex(xs, ys, form.operator in ("lt", "gt")))


def post_precedence(poster: Poster, form: forms.Precedence) -> None:
    """Each term's rank among the values is at most one above the running maximum of the ranks.

    Gange and Stuckey, "Sequential precede chain for value symmetry elimination", CP 2018.
    """
    builder = poster.builder
    xs = poster.variables(form.terms)
    for x in xs if form.closed else ():
        builder.restrict(x, ranges_of(form.values))
    if len(set(form.values)) < len(form.values) or any(
        high - low > WIDEST_RANKING for low, high in map(builder.bounds, xs)
    ):
        poster.require(meaning(poster, form))
        return
    ranks = {value: rank for rank, value in enumerate(form.values)}
    highest: Node = -1
    for x in xs:
        low, high = builder.bounds(x)
        ranking = tuple(ranks.get(value, -1) for value in range(low, high + 1))
        rank = x if ranking == tuple(range(low, high + 1)) else post_lookup(builder, ranking, x, low)
        post_relation(builder, poster.relation(("le", (poster.leaf(rank), make("add", highest, 1)))))
        highest = poster.name(make("max", highest, poster.leaf(rank)))
    if form.covered:
        poster.require(make("eq", highest, len(ranks) - 1))
