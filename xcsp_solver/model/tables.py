"""Tables and automata. They compare by identity, and any number of constraints can share one."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from math import prod

from xcsp_parser.forms import STAR, Table
from xcsp_solver.model.atoms import Var
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.nodes import Node
from xcsp_solver.model.ranges import Ranges, ranges_of


class Tabulated(Table):
    """The tuples on which a formula is 1; or with one more column, every tuple and the formula's value."""

    __slots__ = ("formula", "xs")

    def __init__(self, arity: int, cells: "array[int]", formula: Node, xs: tuple[Var, ...]) -> None:
        """The formula is on the xs, which stand for the first columns."""
        super().__init__(arity, cells, False)
        self.formula = formula
        self.xs = xs


class Automaton:
    def __init__(
        self, n_states: int, moves: dict[int, list[tuple[int, int]]], start: int, finals: frozenset[int]
    ) -> None:
        self.n_states = n_states
        self.moves = moves  # by state: each value that it can read, with the next state
        self.start = start
        self.finals = finals


def table_of(rows: Iterable[Sequence[int]], arity: int) -> Table:
    cells = array("q", chain.from_iterable(rows))
    return Table(arity, cells, STAR in cells)


def rows_of(table: Table) -> Iterator[tuple[int, ...]]:
    return zip(*[iter(table.cells)] * table.arity, strict=True)


def column_of(table: Table, place: int) -> Ranges:
    """Its values, among which may be STAR."""
    return ranges_of(table.cells[place :: table.arity])


def area(domains: Domains, xs: Iterable[Var]) -> int:
    """Of the box between their bounds."""
    return prod(high - low + 1 for low, high in map(domains.bounds, xs))
