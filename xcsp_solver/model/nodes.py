"""Expressions in canonical form, so that equal subexpressions are equal Python values.

A node is an integer, a Leaf, or a pair of an operator and its operands. Constants are folded. The only
Boolean operators are `le lt eq ne in notin and or xor`; the first four have two operands, the second
operand of `in` and `notin` is a Domain, and negations are pushed down to the comparisons.
"""

from collections.abc import Callable, Iterable
from itertools import combinations, pairwise
from math import prod
from typing import Any, TypeAlias

import cython

from xcsp_parser.terms import Call, Domain, Parameter, Variable
from xcsp_solver.model.ranges import ranges_of

Node: TypeAlias = Any

BOOLEAN = frozenset(["le", "lt", "eq", "ne", "in", "notin", "and", "or", "xor"])

_OPPOSITES = {"eq": "ne", "ne": "eq", "in": "notin", "notin": "in", "and": "or", "or": "and"}


def _quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


_FOLDS: dict[str, Callable[[Any], int]] = {
    "neg": lambda values: -values[0],
    "abs": lambda values: abs(values[0]),
    "sqr": lambda values: values[0] ** 2,
    "add": sum,
    "sub": lambda values: values[0] - values[1],
    "mul": prod,
    "dist": lambda values: abs(values[0] - values[1]),
    "min": min,
    "max": max,
    "div": lambda values: _quotient(*values),
    "mod": lambda values: values[0] - values[1] * _quotient(*values),
    "le": lambda values: values[0] <= values[1],
    "lt": lambda values: values[0] < values[1],
    "eq": lambda values: values[0] == values[1],
    "ne": lambda values: values[0] != values[1],
    "xor": lambda values: sum(values) % 2,
}


@cython.final
@cython.cclass
class Leaf:
    """A variable of the model. There is one leaf for each, so leaves compare by identity."""

    x = cython.declare(cython.int, visibility="readonly")

    def __init__(self, x: int) -> None:
        self.x = x

    def __reduce__(self) -> tuple:
        return Leaf, (self.x,)


def is_boolean(node: Node) -> bool:
    return type(node) is tuple and node[0] in BOOLEAN


@cython.ccall
def truth(node: Node) -> Node:
    """The node as a Boolean one: any value but 0 is true."""
    if type(node) is int:
        return int(node != 0)
    return node if type(node) is tuple and node[0] in BOOLEAN else ("ne", (node, 0))


@cython.ccall
def negate(node: Node) -> Node:
    node = truth(node)
    if type(node) is int:
        return 1 - node
    operator, operands = node
    if operator in ("le", "lt"):
        return "lt" if operator == "le" else "le", (operands[1], operands[0])
    if operator == "xor":
        return "xor", (negate(operands[0]), *operands[1:])
    if operator in ("and", "or"):
        operands = tuple([negate(operand) for operand in operands])
    return _OPPOSITES[operator], operands


@cython.cfunc
def _connective(operator: str, operands: object) -> Node:
    absorbing = int(operator == "or")
    kept = []
    for given in operands:
        operand = truth(given)
        if type(operand) is int:
            if operand == absorbing:
                return absorbing
        elif operand[0] == operator:
            kept.extend(operand[1])
        else:
            kept.append(operand)
    return 1 - absorbing if not kept else kept[0] if len(kept) == 1 else (operator, tuple(kept))


def all_of(operands: Iterable[Node]) -> Node:
    return _connective("and", operands)


def any_of(operands: Iterable[Node]) -> Node:
    return _connective("or", operands)


def member(node: Node, domain: Domain) -> Node:
    if type(node) is int:
        return int(any(first <= node <= last for first, last in domain.ranges))
    return ("in", (node, domain)) if domain.ranges else 0


def make(operator: str, *operands: Node) -> Node:
    """The canonical node for an operator of the format. A divisor must not be the constant 0."""
    return _make(operator, operands)


@cython.cfunc
def _make(operator: str, operands: tuple) -> Node:
    if operator in _REWRITES:
        return _REWRITES[operator](*operands)
    if operator in ("and", "or"):
        return _connective(operator, operands)
    if operator in ("eq", "ne") and len(operands) != 2:
        pairs = pairwise(operands) if operator == "eq" else combinations(operands, 2)
        return all_of([_make(operator, pair) for pair in pairs])
    if operator == "xor":
        operands = tuple([truth(operand) for operand in operands])
    for operand in operands:
        if type(operand) is not int:
            return operator, operands
    return int(_FOLDS[operator](operands)) if operator in _FOLDS else (operator, operands)


def _choice(condition: Node, then: Node, otherwise: Node) -> Node:
    condition = truth(condition)
    if type(condition) is int:
        return then if condition else otherwise
    return "if", (condition, then, otherwise)


def _within(node: Node, *options: Node) -> Node:
    constants = Domain(ranges_of([option for option in options if type(option) is int]))
    others = [_make("eq", (node, option)) for option in options if type(option) is not int]
    return any_of([member(node, constants), *others])


_REWRITES: dict[str, Callable[..., Node]] = {
    "ge": lambda a, b: _make("le", (b, a)),
    "gt": lambda a, b: _make("lt", (b, a)),
    "not": negate,
    "imp": lambda a, b: _connective("or", (negate(a), b)),
    "iff": lambda *operands: _make("eq", tuple([truth(operand) for operand in operands])),
    "if": _choice,
    "in": _within,
    "notin": lambda *operands: negate(_within(*operands)),
}


@cython.final
@cython.cclass
class Reader:
    """Turns the terms of an instance into nodes."""

    leaves = cython.declare(list, visibility="readonly")  # by variable number: a Leaf, or its only value
    require: Any
    flatten: Any
    deepest: cython.int

    def __init__(
        self, require: Callable[[Node], None], flatten: Callable[[Node], Node], deepest: int
    ) -> None:
        """`require` adds a Boolean node, and `flatten` gives a shallow node equal to a deep one."""
        self.leaves = []
        self.require = require
        self.flatten = flatten
        self.deepest = deepest

    def close(self) -> None:
        """Lets go of the translator, which holds this reader in turn."""
        self.require = self.flatten = None

    def node(self, term: object, arguments: tuple = ()) -> Node:
        """`arguments` are the nodes that the parameters stand for."""
        return self._read(term, arguments, 1)

    def nodes(self, terms: Iterable[object]) -> tuple[Node, ...]:
        return tuple([self._read(term, (), 1) for term in terms])

    @cython.cfunc
    def _read(self, term: Any, arguments: tuple, depth: cython.int) -> Node:
        kind = type(term)
        if kind is Variable:
            return self.leaves[term.number]
        if kind is Parameter:
            return arguments[term.position]
        if kind is not Call:
            return term
        operator, given = term
        operands = tuple([self._read(operand, arguments, depth + 1) for operand in given])
        # A zero divisor makes its constraint false wherever it stands, so it is ruled out here, once and
        # for all. Everything after that may treat expressions as total.
        if operator in ("div", "mod"):
            self.require(_make("ne", (operands[1], 0)))
        elif operator == "pow":
            self.require(any_of([_make("ne", (operands[0], 0)), _make("le", (0, operands[1]))]))
        node = _make(operator, operands)
        return self.flatten(node) if depth % self.deepest == 0 else node


def leaves_of(node: Node) -> list[Leaf]:
    """Every occurrence of a variable, in order."""
    found: list[Leaf] = []
    _collect(node, found)
    return found


@cython.cfunc
def _collect(node: Node, found: list) -> object:
    if type(node) is Leaf:
        found.append(node)
    elif type(node) is tuple:
        for operand in node[1]:
            _collect(operand, found)
    return found
