"""What each constraint of a model demands, as nodes for the sheet.

They use more operators than a model's formulas: `repeats` (how many operands equal an earlier one),
`mismatches` (a table, then terms), `picked` (a place, then items), `looked` (constants, then a place),
`first` (the first operand that is not 0) and `refusals` (an automaton's steps, then terms).
"""

from collections.abc import Callable, Iterable, Sequence, Set
from typing import Any, NamedTuple, TypeAlias

from xcsp_solver.local_search.tables import (
    Constants,
    NoCellsError,
    column_bounds,
    place_in_box,
    spread,
    steps_of,
)
from xcsp_solver.model.atoms import (
    ALWAYS,
    AT_LEAST,
    EQUAL,
    Atom,
    Flag,
    Var,
    flag_atom,
    is_negated,
    negated,
    negated_if,
    sign_of,
    variable_of,
)
from xcsp_solver.model.constraints import (
    Absolute,
    AllDifferent,
    Apart,
    AtMostOne,
    Boxes,
    Channel,
    Circuit,
    Clause,
    Constraint,
    Cumulative,
    Disjunctive,
    Division,
    Element,
    Extension,
    Implied,
    Lex,
    Linear,
    Loads,
    Lookup,
    Maximum,
    NValues,
    Or,
    Parity,
    Product,
    Regular,
    SymmetryBreaking,
    Vars,
)
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.memo import Memo
from xcsp_solver.model.model import Model
from xcsp_solver.model.nodes import Leaf, Node, any_of, make, negate
from xcsp_solver.model.tables import Tabulated

LARGEST_SCANNED_TABLE = 2_000  # cells
MOST_ITEMS = 1_500_000  # constants, and pairs of a term and a value, for a whole model


class Computes(NamedTuple):
    """A demand that a variable equal a formula, which may then simply give it its value."""

    x: Var
    formula: Node


Demand: TypeAlias = Node | Computes


def is_about_tasks(constraint: Constraint) -> bool:
    return type(constraint) in (Cumulative, Disjunctive, Boxes) or (
        type(constraint) is Apart and constraint.are_tasks
    )


class Demands:
    def __init__(self, model: Model, domains: Domains, placed: Set[Var]) -> None:
        """If any variables are `placed`, they are the origins of tasks that a priority list keeps apart."""
        self.model, self.domains, self.placed = model, domains, placed
        self.once = Memo()
        self._n_items = 0
        self._inverted: set[Vars] = set()

    def of(self, constraint: Constraint) -> list[Demand]:
        if type(constraint) in (Implied, SymmetryBreaking) or (self.placed and is_about_tasks(constraint)):
            return []
        if type(constraint) not in _DEMANDS:
            raise NoCellsError
        return _DEMANDS[type(constraint)](self, constraint)

    def spend(self, n_items: int) -> None:
        self._n_items += n_items
        if self._n_items > MOST_ITEMS:
            raise NoCellsError

    def node(self, view: Var) -> Node:
        if self.domains.is_fixed(view):
            return self.domains.lows[view]
        leaf = self.once(Leaf, variable_of(view))
        return ("neg", (leaf,)) if is_negated(view) else leaf

    def nodes(self, views: Iterable[Var]) -> tuple[Node, ...]:
        return tuple(map(self.node, views))

    def atom(self, atom: Atom) -> Node:
        view, kind, value = atom
        node = self.node(variable_of(view))
        if kind != AT_LEAST:
            return make("eq" if kind == EQUAL else "ne", node, value)
        if self.domains.size(view) == 2 and self.domains.truth_of(atom) is None:
            return make("eq", node, sign_of(view) * self.domains.bounds(view)[1])
        return make("le", node, -value) if is_negated(view) else make("le", value, node)

    def sum(self, terms: Iterable[tuple[Var, int]], constant: int = 0) -> Node:
        return make(
            "add", *(self.node(x) if a == 1 else make("mul", a, self.node(x)) for x, a in terms), constant
        )

    def _flagged(self, flag: Flag, truth: Node) -> list[Demand]:
        return [Computes(variable_of(flag), negate(truth) if is_negated(flag) else truth)]

    def _on(self, flags: Iterable[Flag]) -> list[Node]:
        return [self.atom(flag_atom(flag)) for flag in flags]

    def _clause(self, clause: Clause) -> list[Demand]:
        return [any_of(map(self.atom, clause.atoms))]

    def _or(self, constraint: Or) -> list[Demand]:
        return self._flagged(constraint.flag, any_of(map(self.atom, constraint.atoms)))

    def _at_most_one(self, constraint: AtMostOne) -> list[Demand]:
        return [make("eq" if constraint.exactly else "le", make("add", *self._on(constraint.flags)), 1)]

    def _parity(self, constraint: Parity) -> list[Demand]:
        *others, last = constraint.flags
        if variable_of(last) in self.model.definitions or variable_of(last) in self.model.computed:
            return self._flagged(negated(last), make("xor", *self._on(others)))
        return [make("xor", *self._on(constraint.flags))]

    def _linear(self, row: Linear) -> list[Demand]:
        if row.coefficients in ((1, -1), (-1, 1)) and row.constant == 0 and row.operator != "le":
            holds = make(row.operator, *self.nodes(row.xs))
        else:
            holds = make(row.operator, self.sum(row.terms().items()), row.constant)
        if row.reified:
            return self._flagged(row.guard, holds)
        return [any_of([*self._on([negated(row.guard)]), holds])]

    def _maximum(self, constraint: Maximum) -> list[Demand]:
        views, result = constraint
        nodes = self.nodes(negated_if(view, is_negated(result)) for view in views)
        return [Computes(variable_of(result), make("min" if is_negated(result) else "max", *nodes))]

    def _division(self, constraint: Division) -> list[Demand]:
        operands = self.nodes(constraint[:2])
        return [
            Computes(constraint.quotient, make("div", *operands)),
            Computes(constraint.remainder, make("mod", *operands)),
        ]

    def _lookup(self, constraint: Lookup) -> list[Demand]:
        values, position, first, result = constraint
        return [
            Computes(
                result,
                ("looked", (self.once(self._constants, values), make("sub", self.node(position), first))),
            )
        ]

    def _constants(self, values: Sequence[int]) -> Constants:
        self.spend(len(values))
        return Constants(values)

    def _element(self, constraint: Element) -> list[Demand]:
        items, position, first, result = constraint
        self.spend(len(items))
        return [Computes(result, ("picked", (make("sub", self.node(position), first), *self.nodes(items))))]

    def _extension(self, constraint: Extension) -> list[Demand]:
        xs, table, flag = constraint
        nodes = self.nodes(xs)
        if isinstance(table, Tabulated):
            formula = _with_leaves(table.formula, dict(zip(table.xs, nodes, strict=False)))
            return [Computes(xs[-1], formula)] if len(table.xs) < len(xs) else self._flagged(flag, formula)
        if not table.cells:
            return self._flagged(flag, 0)
        box = self.once(column_bounds, table) if flag == ALWAYS else tuple(map(self.domains.bounds, xs))
        scannable = len(table.cells) <= LARGEST_SCANNED_TABLE
        key_counts = [1, table.arity - 1] if flag == ALWAYS else []
        # A scan tells how near a tuple is, which helps where there are many columns.
        key_counts += [table.arity] * (table.arity <= 3 or not scannable)
        for n_keys in filter(None, key_counts):
            if columns := self.once(spread, self.spend, table, box[:n_keys]):
                missing, *others = [
                    ("looked", (column, place_in_box(nodes, box[:n_keys]))) for column in columns
                ]
                return [*self._flagged(flag, ("le", (missing, 0))), *map(Computes, xs[n_keys:], others)]
        if not scannable:
            raise NoCellsError
        return self._flagged(flag, ("le", (("mismatches", (table, *nodes)), 0)))

    def _regular(self, constraint: Regular) -> list[Demand]:
        self.spend(4 * len(constraint.xs))
        steps = self.once(steps_of, self.spend, constraint.automaton)
        return [("le", (("refusals", (steps, *self.nodes(constraint.xs))), 0))]

    def _all_different(self, constraint: AllDifferent) -> list[Demand]:
        terms = zip(self.nodes(constraint.xs), constraint.offsets, strict=True)
        nodes = [make("add", node, offset) if offset else node for node, offset in terms]
        return [make("le", _repeats(nodes, constraint.excepted), 0)]

    def _n_values(self, constraint: NValues) -> list[Demand]:
        nodes, excepted = self.nodes(constraint.xs), constraint.excepted
        counts = [_count(nodes, value) for value in set(excepted)]
        return [
            Computes(
                constraint.result, make("sub", len(nodes), make("add", _repeats(nodes, excepted), *counts))
            )
        ]

    def _lex(self, constraint: Lex) -> list[Demand]:
        gaps = [
            make("sub", self.node(x), self.node(y)) for x, y in zip(constraint.xs, constraint.ys, strict=True)
        ]
        return [make("lt" if constraint.strict else "le", ("first", (*gaps, 0)), 0)]

    def _load(self, xs: Vars, weights: Iterable[int], value: int) -> Node:
        self.spend(len(xs))
        takers = [
            (x, weight) for x, weight in zip(xs, weights, strict=True) if self.domains.contains(x, value)
        ]
        self.spend(3 * len(takers))
        return make("add", *(make("mul", weight, make("eq", self.node(x), value)) for x, weight in takers))

    def _loads(self, constraint: Loads) -> list[Demand]:
        xs, weights, values, loads = constraint
        return [
            Computes(load, self._load(xs, weights, value)) for value, load in zip(values, loads, strict=True)
        ]

    def _channel(self, constraint: Channel) -> list[Demand]:
        """The second list is computed from the first, so that one swap keeps them inverse."""
        xs, x_start, ys, y_start = constraint
        if len(xs) != len(ys) or any(not self.domains.is_fixed(x) for x in set(xs) & set(ys)):
            targets = [make("sub", node, y_start) for node in self.nodes(xs)]
            self.spend(len(xs) * len(ys))
            return [
                ("eq", (("picked", (place, *self.nodes(ys))), i)) for i, place in enumerate(targets, x_start)
            ]
        if xs in self._inverted:
            return []
        self._inverted.add(ys)
        places = range(x_start, x_start + len(xs))
        return [Computes(y, self._load(xs, places, value)) for value, y in enumerate(ys, y_start)]

    def _apart(self, constraint: Apart) -> list[Demand]:
        x, y = self.nodes((constraint.x, constraint.y))
        return [
            any_of(
                [
                    make("le", make("add", x, constraint.x_gap), y),
                    make("le", make("add", y, constraint.y_gap), x),
                ]
            )
        ]


def _with_leaves(node: Node, nodes: dict[Var, Node]) -> Node:
    if type(node) is Leaf:
        return nodes[node.x]
    return (
        (node[0], tuple(_with_leaves(operand, nodes) for operand in node[1])) if type(node) is tuple else node
    )


def _count(nodes: Sequence[Node], value: int) -> Node:
    return make("add", *(make("eq", node, value) for node in nodes))


def _repeats(nodes: Sequence[Node], excepted: Sequence[int]) -> Node:
    allowed = [make("max", make("sub", _count(nodes, value), 1), 0) for value in set(excepted)]
    return make("sub", ("repeats", tuple(nodes)), make("add", *allowed)) if nodes else 0


_DEMANDS: dict[type, Callable[[Demands, Any], list[Demand]]] = {
    Clause: Demands._clause,
    Or: Demands._or,
    AtMostOne: Demands._at_most_one,
    Parity: Demands._parity,
    Linear: Demands._linear,
    Maximum: Demands._maximum,
    Absolute: lambda demands, c: [Computes(c.result, make("abs", demands.node(c.x)))],
    Product: lambda demands, c: [Computes(c.result, make("mul", *demands.nodes(c[:2])))],
    Division: Demands._division,
    Lookup: Demands._lookup,
    Element: Demands._element,
    Extension: Demands._extension,
    Regular: Demands._regular,
    AllDifferent: Demands._all_different,
    NValues: Demands._n_values,
    Lex: Demands._lex,
    Loads: Demands._loads,
    Channel: Demands._channel,
    Apart: Demands._apart,
    Circuit: lambda demands, c: [],  # `Sheet.routes` keeps it
}
