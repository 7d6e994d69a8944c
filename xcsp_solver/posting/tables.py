"""Tables, automata, and lists read by an index."""

from collections.abc import Sequence
from math import prod

from xcsp_parser.forms import STAR, Table
from xcsp_solver.model import constraints as kinds
from xcsp_solver.model.atoms import ALWAYS, LARGEST, Flag, Var, flag_atom, negated, unequal, variable_of
from xcsp_solver.model.implicates import as_clauses
from xcsp_solver.model.ranges import ranges_of
from xcsp_solver.model.tables import Automaton, rows_of, table_of
from xcsp_solver.posting.complement import allowed_tuples
from xcsp_solver.posting.poster import Poster
from xcsp_solver.propagators.arithmetic.equality import Equality
from xcsp_solver.propagators.tables.binary_table import BinaryTable, Relation
from xcsp_solver.propagators.tables.compact_table import CompactTable
from xcsp_solver.propagators.tables.element import Element
from xcsp_solver.propagators.tables.lookup import Function, Lookup
from xcsp_solver.propagators.tables.table_index import TableIndex

SMALL_COMPLEMENT = 1 << 10  # combinations, which are listed however few the conflicts are
COMBINATIONS_PER_CONFLICT = 32


def post_extension(poster: Poster, constraint: kinds.Extension) -> None:
    xs, table, flag = constraint
    is_on = poster.store.truth_of(flag_atom(flag))
    if is_on is not None:
        post_table(poster, xs, table, is_on)
        return
    xs = _distinct(poster, [variable_of(flag), *xs])[1:]
    _post_binary(poster, xs, table, True, flag)
    _post_binary(poster, xs, table, False, negated(flag))


def post_table(poster: Poster, xs: Sequence[Var], table: Table, supports: bool = True) -> None:
    if not table.cells:
        if supports:
            poster.clause([])
        return
    parameters = poster.parameters
    xs = _distinct(poster, xs)
    poster.value_sensitive.update(xs)
    if parameters.writes_tables_as_clauses and (
        clauses := as_clauses(poster.once, xs, table, supports, poster.store.ranges_of)
    ):
        for atoms in clauses:
            poster.clause(atoms)
        return
    n_tuples = len(table.cells) // table.arity
    largest_area = min(
        parameters.largest_matrix, max(parameters.small_matrix, parameters.cells_per_tuple * n_tuples)
    )
    if len(xs) == 2 and prod(high - low + 1 for low, high in map(poster.bounds, xs)) <= largest_area:
        _post_binary(poster, xs, table, supports)
    elif supports:
        poster.post(CompactTable(poster.once(_index, table), xs))
    else:
        _post_conflicts(poster, xs, table)


def _index(table: Table) -> TableIndex:
    return TableIndex(table.cells, table.arity, STAR)


def _distinct(poster: Poster, xs: Sequence[Var]) -> tuple[Var, ...]:
    """The variables, with an equal copy in place of each repeat."""
    if len(set(xs)) == len(xs):
        return tuple(xs)
    seen: dict[Var, None] = {}
    for x in xs:
        if x in seen:
            copy = poster.interval(*poster.bounds(x))
            poster.post(Equality(copy, x, 0, ALWAYS))
            seen[copy] = None
        seen[x] = None
    return tuple(seen)


def _post_binary(
    poster: Poster, xs: Sequence[Var], table: Table, supports: bool, guard: Flag = ALWAYS
) -> None:
    x, y = xs
    poster.post(
        BinaryTable(poster.once(_relation, table, supports, poster.bounds(x), poster.bounds(y)), x, y, guard)
    )


def _relation(table: Table, supports: bool, x_bounds: tuple[int, int], y_bounds: tuple[int, int]) -> Relation:
    relation = Relation(x_bounds, y_bounds)
    relation.add_pairs(table.cells, STAR)
    if not supports:
        relation.complement()
    return relation


def _post_conflicts(poster: Poster, xs: Sequence[Var], table: Table) -> None:
    """Dense conflicts become the allowed tuples. Sparse ones seldom prune, so each is only a clause."""
    n_tuples = len(table.cells) // table.arity
    affordable = min(
        poster.parameters.largest_complement, max(SMALL_COMPLEMENT, COMBINATIONS_PER_CONFLICT * n_tuples)
    )
    if n_tuples > 2 and len(xs) < 64 and prod(map(poster.size, xs)) <= affordable:
        domains = tuple(tuple(poster.store.values_of(x)) for x in xs)
        post_table(poster, xs, poster.once(_complement, table, domains))
        return
    for row in rows_of(table):
        poster.clause([unequal(x, value) for x, value in zip(xs, row, strict=True) if value != STAR])


def _complement(table: Table, domains: Sequence[Sequence[int]]) -> Table:
    return Table(table.arity, allowed_tuples(table.cells, STAR, domains), False)


def post_lookup(poster: Poster, constraint: kinds.Lookup) -> None:
    values, position, first, result = constraint
    if position == result:
        poster.restrict(
            position, ranges_of(value for place, value in enumerate(values, first) if place == value)
        )
        return
    poster.value_sensitive.add(position)
    poster.post(Lookup(poster.once(_function, values), position, first, result))


def _function(values: Sequence[int]) -> Function:
    """A value that does not fit is no value of the result, and nor is what stands for it."""
    return Function([value if abs(value) <= LARGEST else LARGEST + 1 for value in values])


def post_element(poster: Poster, constraint: kinds.Element) -> None:
    poster.value_sensitive.add(constraint.position)
    poster.post(Element(*constraint))


def post_regular(poster: Poster, constraint: kinds.Regular) -> None:
    """A chain of ternary tables through state variables, which is domain consistent."""
    xs, automaton = constraint
    states: tuple[int, ...] = (automaton.start,)
    state = poster.once(poster.interval, 0, 0)
    for x in xs:
        table, states = poster.once(_layer, automaton, states)
        following = poster.interval(0, max(len(states) - 1, 0))
        post_table(poster, [state, x, following], table)
        state = following
    poster.restrict(state, ranges_of(rank for rank, final in enumerate(states) if final in automaton.finals))


def _layer(automaton: Automaton, states: tuple[int, ...]) -> tuple[Table, tuple[int, ...]]:
    """The moves from these states, and the states that they reach. Both are numbered by their rank."""
    moves = [automaton.moves.get(source, ()) for source in states]
    targets = tuple(sorted({target for options in moves for _, target in options}))
    ranks = {target: rank for rank, target in enumerate(targets)}
    rows = [(i, label, ranks[target]) for i, options in enumerate(moves) for label, target in options]
    return table_of(rows, 3), targets
