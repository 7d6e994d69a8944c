"""Views, flags and atoms, as plain Python sees them. The engine has the same encoding, compiled."""

from collections.abc import Sequence
from typing import TypeAlias

Var: TypeAlias = int  # a view: 2n is variable n, and 2n + 1 its negation
Flag: TypeAlias = int  # a view of a 0/1 variable, read as a truth value
Atom: TypeAlias = tuple[Var, int, int]  # view, kind, value

AT_LEAST, EQUAL, UNEQUAL = range(3)
ALWAYS: Flag = 0  # variable 0 is fixed to 1
NEVER: Flag = 1
TRUE: Atom = (ALWAYS, AT_LEAST, 1)
FALSE: Atom = (NEVER, AT_LEAST, 0)

LARGEST = 2**60
"""No value, and no sum of terms, of a network may exceed this: sums of a few then fit in 64 bits."""


def negated(view: Var) -> Var:
    return view ^ 1


def negated_if(view: Var, condition: bool) -> Var:
    return view ^ condition


def is_negated(view: Var) -> bool:
    return view & 1 == 1


def sign_of(view: Var) -> int:
    return -1 if view & 1 else 1


def variable_of(view: Var) -> Var:
    return view & ~1


def number_of(view: Var) -> int:
    return view >> 1


def value_in(solution: Sequence[int], view: Var) -> int:
    """A solution holds a value for each variable number."""
    return -solution[view >> 1] if view & 1 else solution[view >> 1]


def at_least(x: Var, value: int) -> Atom:
    return x, AT_LEAST, value


def at_most(x: Var, value: int) -> Atom:
    return x ^ 1, AT_LEAST, -value


def equal(x: Var, value: int) -> Atom:
    return x, EQUAL, value


def unequal(x: Var, value: int) -> Atom:
    return x, UNEQUAL, value


def flag_atom(flag: Flag) -> Atom:
    return flag, AT_LEAST, 1 - (flag & 1)


def negation(atom: Atom) -> Atom:
    x, kind, value = atom
    return (x ^ 1, AT_LEAST, 1 - value) if kind == AT_LEAST else (x, EQUAL + UNEQUAL - kind, value)


def holds_in(solution: Sequence[int], atom: Atom) -> bool:
    view, kind, bound = atom
    value = value_in(solution, view)
    return value >= bound if kind == AT_LEAST else (value == bound) == (kind == EQUAL)
