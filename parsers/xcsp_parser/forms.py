"""The forms that a constraint can take, with every shorthand of the format already expanded.

Only `Intension.expression` holds parameters. Anywhere else, a term is an integer, a variable or an
expression over them, whatever the format restricts it to.
"""

from array import array
from typing import NamedTuple, TypeAlias

from xcsp_parser.terms import Condition, Domain, Term, Terms

STAR = -(2**63)
"""The table cell that matches any value."""


class Table:
    """Tuples stored row after row. Tables compare by identity: equal ones in a file are one object."""

    __slots__ = ("arity", "cells", "starred")

    def __init__(self, arity: int, cells: "array[int]", starred: bool) -> None:
        self.arity = arity
        self.cells = cells  # type code "q"
        self.starred = starred


class Intension(NamedTuple):
    """`expression` holds when `%i` is `arguments[i]`. A group's rows share one expression object."""

    expression: Term
    arguments: Terms = ()


class Extension(NamedTuple):
    terms: Terms
    table: Table
    supports: bool


class Membership(NamedTuple):
    """A table on one variable."""

    term: Term
    values: Domain
    supports: bool


class HybridExtension(NamedTuple):
    """A row matches when each of its cells does. None is `*`; `Parameter(i)` in a cell is column i."""

    terms: Terms
    rows: tuple[tuple[Condition | None, ...], ...]
    supports: bool


class Automaton(NamedTuple):
    """States are numbered from 0. A label is a value, or a condition on constants that stands for many."""

    n_states: int
    transitions: tuple[tuple[int, int | Condition, int], ...]
    start: int
    finals: tuple[int, ...]


class Regular(NamedTuple):
    """`regular`, and `mdd` with its root as the start and its terminal as the final state."""

    terms: Terms
    automaton: Automaton


class AllDifferent(NamedTuple):
    terms: Terms
    excepted: tuple[int, ...] = ()


class AllDifferentLists(NamedTuple):
    lists: tuple[Terms, ...]
    excepted: tuple[tuple[int, ...], ...] = ()


class AllDifferentMatrix(NamedTuple):
    rows: tuple[Terms, ...]
    excepted: tuple[int, ...] = ()


class AllEqual(NamedTuple):
    terms: Terms
    excepted: tuple[int, ...] = ()


class AllEqualLists(NamedTuple):
    lists: tuple[Terms, ...]
    excepted: tuple[tuple[int, ...], ...] = ()


class Ordered(NamedTuple):
    """`lengths` has one item fewer than `terms`, and is all zeros when the file gives none."""

    terms: Terms
    lengths: Terms
    operator: str


class Lex(NamedTuple):
    """With `matrix`, the columns are ordered as well as the lists."""

    lists: tuple[Terms, ...]
    operator: str
    matrix: bool = False


class Precedence(NamedTuple):
    """With `closed`, each term takes one of `values`.

    When the file gives no values, they are the union of the declared domains. But n terms can take only
    the first n of those. So `values` stops there, whatever the width, and is `closed` if any are left out.
    """

    terms: Terms
    values: tuple[int, ...]
    covered: bool = False
    closed: bool = False


class Sum(NamedTuple):
    """`coefficients` is all ones when the file gives none."""

    terms: Terms
    coefficients: Terms
    condition: Condition


class Count(NamedTuple):
    terms: Terms
    values: Terms
    condition: Condition


class NValues(NamedTuple):
    terms: Terms
    excepted: tuple[int, ...]
    condition: Condition


class Cardinality(NamedTuple):
    """Each of `occurs` is an `eq` or an `in` condition on the number of occurrences of its value."""

    terms: Terms
    values: Terms
    occurs: tuple[Condition, ...]
    closed: bool = False


class Extremum(NamedTuple):
    """`maximum`, `minimum` and their arg forms.

    `condition` tests the extreme value. `position` tests a place where it occurs, counted from
    `start`, and `rank` (any, first, last) says which. An `<index>` is an `eq` position.
    """

    largest: bool
    terms: Terms
    condition: Condition | None
    position: Condition | None = None
    rank: str = "any"
    start: int = 0


class Element(NamedTuple):
    """A `<value>` is an `eq` condition. With no position, some item passes the condition."""

    terms: Terms
    position: Term | None
    condition: Condition
    rank: str = "any"
    start: int = 0


class ElementMatrix(NamedTuple):
    rows: tuple[Terms, ...]
    row: Term
    column: Term
    condition: Condition
    row_start: int = 0
    column_start: int = 0


class Channel(NamedTuple):
    """The one-list form has the same list, and the same start, on both sides."""

    first: Terms
    second: Terms
    first_start: int = 0
    second_start: int = 0


class ChannelValue(NamedTuple):
    terms: Terms
    value: Term
    start: int = 0


class NoOverlap(NamedTuple):
    """One tuple for each box, of length 1 in one dimension."""

    origins: tuple[Terms, ...]
    lengths: tuple[Terms, ...]
    zero_ignored: bool = True


class Cumulative(NamedTuple):
    origins: Terms
    lengths: Terms
    heights: Terms
    condition: Condition
    ends: Terms | None = None


class BinPacking(NamedTuple):
    """The load of each bin that holds an item passes `condition`."""

    terms: Terms
    sizes: tuple[int, ...]
    condition: Condition


class BinLoads(NamedTuple):
    """`binPacking` with limits, loads or conditions: one condition for each bin from `start`."""

    terms: Terms
    sizes: tuple[int, ...]
    conditions: tuple[Condition, ...]
    start: int = 0


class Knapsack(NamedTuple):
    terms: Terms
    weights: tuple[int, ...]
    weight_condition: Condition
    profits: tuple[int, ...]
    profit_condition: Condition


class Circuit(NamedTuple):
    terms: Terms
    size: Term | None = None
    start: int = 0


class Instantiation(NamedTuple):
    terms: Terms
    values: tuple[int, ...]


class Clause(NamedTuple):
    """Some term of `positive` is 1, or some term of `negative` is 0."""

    positive: Terms
    negative: Terms


class Stretch(NamedTuple):
    terms: Terms
    values: tuple[int, ...]
    widths: tuple[tuple[int, int], ...]
    patterns: tuple[tuple[int, int], ...] | None = None


class Flow(NamedTuple):
    """The ends of an arc are places in `balance`. `weights` and `condition` come together."""

    terms: Terms
    balance: tuple[int, ...]
    arcs: tuple[tuple[int, int], ...]
    weights: tuple[int, ...] | None = None
    condition: Condition | None = None


class Logic(NamedTuple):
    """An operator of `intension` (and, or, xor, iff, not, imp, if) on the truth of other forms.

    It holds meta-constraints and reification: `reifiedBy="b"` is `iff` with `Intension(b)`.
    """

    operator: str
    operands: tuple["Form", ...]


Form: TypeAlias = (
    Intension | Extension | Membership | HybridExtension | Regular
    | AllDifferent | AllDifferentLists | AllDifferentMatrix | AllEqual | AllEqualLists
    | Ordered | Lex | Precedence | Sum | Count | NValues | Cardinality
    | Extremum | Element | ElementMatrix | Channel | ChannelValue
    | NoOverlap | Cumulative | BinPacking | BinLoads | Knapsack
    | Circuit | Instantiation | Clause | Stretch | Flow | Logic
)  # fmt: skip

Measured: TypeAlias = NValues | Extremum | ElementMatrix | Cumulative | BinPacking
"""A form as an objective: the count, the position, the cell, or the highest load that it would test.

Its own test lets any value pass. An `Extremum` has the rank first or last. The tasks, the items and
the cells of the last three hold only integers and variables, and there is at least one.
"""
