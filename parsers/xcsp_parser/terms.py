"""Variables, their domains, and the expressions and conditions built on them."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias


class Domain(NamedTuple):
    """A finite set of integers, as increasing inclusive ranges with a gap between neighbours."""

    ranges: tuple[tuple[int, int], ...]


class Variable:
    """A declared variable. Variables compare by identity, and `number` is the place in the instance."""

    __slots__ = ("domain", "name", "number", "symbolic")

    def __init__(self, number: int, name: str, domain: Domain, symbolic: bool = False) -> None:
        self.number = number
        self.name = name
        self.domain = domain
        self.symbolic = symbolic

    def __repr__(self) -> str:
        return self.name


class Parameter:
    """`%position` in the expression that the rows of a group or slide share."""

    __slots__ = ("position",)

    def __init__(self, position: int) -> None:
        self.position = position

    def __repr__(self) -> str:
        return f"%{self.position}"


class Call(NamedTuple):
    """An operator applied to terms. `in(e,set(1,2))` is held flat, as `Call("in", (e, 1, 2))`."""

    operator: str
    operands: tuple[Term, ...]


Term: TypeAlias = int | Variable | Parameter | Call
Terms: TypeAlias = tuple[Term, ...]


class Condition(NamedTuple):
    """A test of a computed value. The operand is a Domain for `in` and `notin`, else a term."""

    operator: str
    operand: Term | Domain
