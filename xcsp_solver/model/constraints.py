"""The kinds of constraint that a model holds. Each is a flat, immutable record.

The type of a field says what it is to presolve: see `scopes.py`. Every constraint with a `result` makes it
a function of its other variables.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from xcsp_parser.forms import Table
from xcsp_solver.model.atoms import ALWAYS, Atom, Flag, Var
from xcsp_solver.model.tables import Automaton

Vars: TypeAlias = tuple[Var, ...]
Flags: TypeAlias = tuple[Flag, ...]
Atoms: TypeAlias = tuple[Atom, ...]
Numbers: TypeAlias = tuple[int, ...]


class Clause(NamedTuple):
    """Some atom holds."""

    atoms: Atoms


class Or(NamedTuple):
    """The flag is on exactly when some atom holds."""

    atoms: Atoms
    flag: Flag


class AtMostOne(NamedTuple):
    flags: Flags
    exactly: bool = False


class Parity(NamedTuple):
    """An odd number of the flags are on."""

    flags: Flags


class Linear(NamedTuple):
    """guard ⇒ Σ coefficient·x `operator` constant, where that is le, eq or ne. If `reified`, also ⇐."""

    xs: Vars
    coefficients: Numbers
    operator: str
    constant: int
    guard: Flag = ALWAYS
    reified: bool = False

    def terms(self) -> dict[Var, int]:
        return dict(zip(self.xs, self.coefficients, strict=True))

    def is_equation(self) -> bool:
        return self.operator == "eq" and self.guard == ALWAYS


class Maximum(NamedTuple):
    """Over views, so that negating them all gives the minimum."""

    views: Vars
    result: Var


class Absolute(NamedTuple):
    x: Var
    result: Var


class Product(NamedTuple):
    x: Var
    y: Var
    result: Var


class Division(NamedTuple):
    """Of a dividend that is not negative by a positive divisor."""

    dividend: Var
    divisor: Var
    quotient: Var
    remainder: Var


class Lookup(NamedTuple):
    """result = values[position - first]"""

    values: Numbers
    position: Var
    first: int
    result: Var


class Element(NamedTuple):
    """result = items[position - first]"""

    items: Vars
    position: Var
    first: int
    result: Var


class Extension(NamedTuple):
    """The flag is on exactly when the variables take a tuple. It can be open only on two variables."""

    xs: Vars
    table: Table
    flag: Flag = ALWAYS


class Regular(NamedTuple):
    xs: Vars
    automaton: Automaton


class AllDifferent(NamedTuple):
    """The terms x + offset differ, except where they take an excepted value."""

    xs: Vars
    offsets: Numbers
    excepted: Numbers = ()


class DistinctLists(NamedTuple):
    """Cut into lists of this length, no two are the same."""

    xs: Vars
    length: int


class Lex(NamedTuple):
    """xs ≤ ys lexicographically, or xs < ys."""

    xs: Vars
    ys: Vars
    strict: bool = False


class Loads(NamedTuple):
    """Each load is the sum of the positive weights of the variables that take its value."""

    xs: Vars
    weights: Numbers
    values: Numbers
    loads: Vars


class NValues(NamedTuple):
    xs: Vars
    excepted: Numbers
    result: Var


class Channel(NamedTuple):
    """x[i] = j implies y[j] = i, where i counts from `x_start` and j from `y_start`."""

    xs: Vars
    x_start: int
    ys: Vars
    y_start: int


class Circuit(NamedTuple):
    """The successors, which all differ, form one cycle. The nodes off it loop on themselves."""

    successors: Vars
    first: int


class Apart(NamedTuple):
    """x + x_gap ≤ y or y + y_gap ≤ x, where the two gaps add up to more than 1."""

    x: Var
    x_gap: int
    y: Var
    y_gap: int
    are_tasks: bool = True  # else it is a distance between values, whose order is no decision


class Disjunctive(NamedTuple):
    """The tasks of positive length run one at a time."""

    starts: Vars
    lengths: Vars


class Cumulative(NamedTuple):
    """Heights and the capacity are not negative."""

    starts: Vars
    lengths: Vars
    heights: Vars
    capacity: Var


class Boxes(NamedTuple):
    """The boxes, listed one after another, are pairwise apart in some dimension unless a side is 0."""

    origins: Vars
    lengths: Vars
    n_dimensions: int


class Implied(NamedTuple):
    """The other constraints imply this one, which is there to prune."""

    constraint: Constraint


class SymmetryBreaking(NamedTuple):
    """All of these together keep a best solution. They serve proofs, and local moves do without them."""

    constraint: Constraint


Constraint: TypeAlias = (
    Clause | Or | AtMostOne | Parity | Linear | Maximum | Absolute | Product | Division
    | Lookup | Element | Extension | Regular | AllDifferent | DistinctLists | Lex | Loads | NValues
    | Channel | Circuit | Apart | Disjunctive | Cumulative | Boxes | Implied | SymmetryBreaking
)  # fmt: skip
