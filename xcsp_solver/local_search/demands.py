"""What each constraint demands, as Boolean nodes for the sheet.

They use more operators than the loader's: `repeats` (how many operands equal an earlier one),
`mismatches` (a table, then terms), `picked` (a place, then items), `looked` (constants, then a place),
`first` (the first operand that is not 0), `refusals` (an automaton's steps, then terms) and `leaps`
(how far the ranks overtake their running maximum).
"""

from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from math import prod
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from xcsp_parser import forms
from xcsp_parser.instance import Objective
from xcsp_parser.terms import Condition, Domain, Term
from xcsp_solver.engine.store import Store
from xcsp_solver.network.nodes import Leaf, Node, Reader, is_boolean, make, member, negate

Box: TypeAlias = Sequence[tuple[int, int]]  # bounds, by column

WIDEST_LISTED = 1 << 12  # a range of values that may have a cell or a table entry each
LARGEST_SCANNED_TABLE = 2_000  # cells
LARGEST_BOX = 1 << 18
MOST_ITEMS = 1_500_000  # constants, and pairs of a term and a value, for a whole instance


class NoCellsError(Exception):
    """This cannot be written as cells."""


class Constants:
    """A list that any number of nodes can look in. It compares by identity, so they hash quickly."""

    def __init__(self, values: Sequence[int]) -> None:
        self.values = values
        self.image = frozenset(values)


class Steps(NamedTuple):
    """A deterministic automaton, by state × width + label - first. A refused label leaves the state alone."""

    following: Constants
    refused: Constants
    unfinished: Constants  # by state
    start: int
    first: int
    width: int


class Demands:
    def __init__(self, store: Store, leaves: Iterable[Node]) -> None:
        """`leaves` has a leaf or a constant for each variable of the instance."""
        self.store = store
        reader = Reader(lambda node: None, _too_deep)
        reader.leaves.extend(leaves)
        self.node, self.nodes = reader.node, reader.nodes
        self.shared: dict[Any, Any] = {}
        self._n_items = 0

    def of(self, form: forms.Form) -> list[Node]:
        if type(form) not in _DEMANDS:
            raise NoCellsError
        return [node for node in _DEMANDS[type(form)](self, form) if type(node) is not int]

    def objective(self, objective: Objective) -> Node:
        if objective.measured is not None:
            raise NoCellsError
        pairs = zip(self.nodes(objective.coefficients), self.nodes(objective.terms), strict=True)
        nodes = [node if coefficient == 1 else make("mul", coefficient, node) for coefficient, node in pairs]
        if objective.kind == "nValues":
            return _n_values(nodes, ())
        operator = {"sum": "add", "product": "mul", "maximum": "max", "minimum": "min"}[objective.kind]
        return nodes[0] if len(nodes) == 1 else make(operator, *nodes)

    def test(self, node: Node, condition: Condition) -> Node:
        operator, operand = condition
        if isinstance(operand, Domain):
            return member(node, operand) if operator == "in" else negate(member(node, operand))
        return make(operator, node, self.node(operand))

    def spend(self, n_items: int) -> None:
        self._n_items += n_items
        if self._n_items > MOST_ITEMS:
            raise NoCellsError

    def box(self, nodes: Sequence[Node]) -> Box:
        """The bounds of variables and constants. Expressions have none."""
        if any(type(node) is tuple for node in nodes):
            raise NoCellsError
        return tuple(self.store.bounds(node.x) if type(node) is Leaf else (node, node) for node in nodes)

    def pick(self, place: Node, items: tuple[Node, ...]) -> Node:
        if any(type(item) is not int for item in items):
            self.spend(len(items))
            return "picked", (place, *items)
        if items not in self.shared:
            self.spend(len(items))
            self.shared[items] = Constants(items)
        return "looked", (self.shared[items], place)

    def load(self, terms: Sequence[Term], weights: Iterable[Node], values: Sequence[Node]) -> Node:
        self.spend(4 * len(terms))
        operator = "eq" if len(values) == 1 else "in"
        hits = [make(operator, node, *values) for node in self.nodes(terms)]
        return make("add", *(make("mul", weight, hit) for weight, hit in zip(weights, hits, strict=False)))


def _too_deep(node: Node) -> Node:
    raise NoCellsError


def _intension(demands: Demands, form: forms.Intension) -> list[Node]:
    node = demands.node(form.expression, demands.nodes(form.arguments))
    return [node if is_boolean(node) else make("eq", node, 1)]


def _count(nodes: Sequence[Node], value: int) -> Node:
    return make("add", *(make("eq", node, value) for node in nodes))


def _repeats(nodes: Sequence[Node], excepted: Sequence[int]) -> Node:
    allowed = [make("max", make("sub", _count(nodes, value), 1), 0) for value in set(excepted)]
    return make("sub", ("repeats", tuple(nodes)), make("add", *allowed)) if nodes else 0


def _n_values(nodes: Sequence[Node], excepted: Sequence[int]) -> Node:
    counts = [_count(nodes, value) for value in set(excepted)]
    return make("sub", len(nodes), make("add", _repeats(nodes, excepted), *counts))


def _different(demands: Demands, lines: Iterable[Sequence[Term]], excepted: Sequence[int]) -> list[Node]:
    return [make("le", _repeats(demands.nodes(line), excepted), 0) for line in lines]


def _strides(box: Box) -> list[int]:
    return [prod(high - low + 1 for low, high in box[k + 1 :]) for k in range(len(box))]


def _place(nodes: Sequence[Node], box: Box) -> Node:
    """The rank of the nodes' values among the tuples of the box."""
    terms = zip(nodes, box, _strides(box), strict=False)
    return make("add", *(make("mul", stride, make("sub", node, low)) for node, (low, _), stride in terms))


def _spread(demands: Demands, table: forms.Table, box: Box) -> list[Constants] | None:
    """Over the box of the first columns: whether a tuple is missing, then the value of each other column.

    None if the box is too large, or the first columns do not decide the others.
    """
    area = prod(high - low + 1 for low, high in box)
    if (
        table.starred
        or area > LARGEST_BOX
        or area * table.arity < len(table.cells) * (len(box) < table.arity)
    ):
        return None
    if (table, box) not in demands.shared:
        demands.spend(area // 8 + len(table.cells))
        demands.shared[table, box] = None
        strides, n_keys = _strides(box), len(box)
        origin = sum(stride * low for stride, (low, _) in zip(strides, box, strict=True))
        missing = array("q", [1]) * area
        columns = [array("q", [value]) * area for value in table.cells[n_keys : table.arity]]
        for start in range(0, len(table.cells), table.arity):
            row = table.cells[start : start + table.arity]
            if all(low <= value <= high for value, (low, high) in zip(row, box, strict=False)):
                place = sum(map(mul, strides, row)) - origin
                if columns and not missing[place]:
                    return None
                missing[place] = 0
                for column, value in zip(columns, row[n_keys:], strict=True):
                    column[place] = value
        demands.shared[table, box] = [Constants(values) for values in (missing, *columns)]
    spread: list[Constants] | None = demands.shared[table, box]
    return spread


def _extension(demands: Demands, form: forms.Extension) -> list[Node]:
    table, nodes = form.table, demands.nodes(form.terms)
    if not table.cells:
        return []
    if table not in demands.shared:
        columns = [table.cells[k :: table.arity] for k in range(table.arity)]
        demands.shared[table] = tuple((min(column), max(column)) for column in columns)
    domains = demands.box(nodes)
    box = demands.shared[table] if form.supports else domains
    scannable = len(table.cells) <= LARGEST_SCANNED_TABLE
    key_counts = [1, table.arity - 1] if form.supports else []
    # A scan tells how near a tuple is, which helps where there are many columns.
    key_counts += [table.arity] * (table.arity <= 3 or not scannable)
    for n_keys in filter(None, key_counts):
        if spread := _spread(demands, table, box[:n_keys]):
            missing, *others = [("looked", (column, _place(nodes, box[:n_keys]))) for column in spread]
            equations = [("eq", pair) for pair in zip(nodes[n_keys:], others, strict=True)]
            return [("le", (missing, 0) if form.supports else (1, missing)), *equations]
    if not scannable:
        raise NoCellsError
    mismatches = ("mismatches", (table, *nodes))
    return [("le", (mismatches, 0) if form.supports else (1, mismatches))]


def _regular(demands: Demands, form: forms.Regular) -> list[Node]:
    automaton, nodes = form.automaton, demands.nodes(form.terms)
    demands.spend(4 * len(nodes))
    if id(automaton) not in demands.shared:
        demands.shared[id(automaton)] = _steps(demands, automaton)
    return [("le", (("refusals", (demands.shared[id(automaton)], *nodes)), 0))]


def _steps(demands: Demands, automaton: forms.Automaton) -> Steps:
    demands.spend(len(automaton.transitions))
    targets = {(source, label): to for source, label, to in automaton.transitions if isinstance(label, int)}
    if not targets or len(targets) < len(automaton.transitions):
        raise NoCellsError
    # A spare label at each end stands for the values beyond them.
    labels = range(min(label for _, label in targets) - 1, max(label for _, label in targets) + 2)
    if labels.stop - labels.start > WIDEST_LISTED:
        raise NoCellsError
    demands.spend(automaton.n_states * len(labels))
    moves = [(state, label) for state in range(automaton.n_states) for label in labels]
    finals = set(automaton.finals)
    return Steps(
        Constants([targets.get(move, move[0]) for move in moves]),
        Constants([move not in targets for move in moves]),
        Constants([state not in finals for state in range(automaton.n_states)]),
        automaton.start,
        labels.start,
        len(labels),
    )


def _within(index: Node, start: int, length: int) -> list[Node]:
    """For a variable, the root domain has it."""
    return [("le", (start, index)), ("lt", (index, start + length))] if type(index) is tuple else []


def _element(demands: Demands, form: forms.Element) -> list[Node]:
    if form.position is None or form.rank != "any" or not form.terms:
        raise NoCellsError
    index = demands.node(form.position)
    item = demands.pick(make("sub", index, form.start), demands.nodes(form.terms))
    return [demands.test(item, form.condition), *_within(index, form.start, len(form.terms))]


def _element_matrix(demands: Demands, form: forms.ElementMatrix) -> list[Node]:
    row, column = demands.nodes((form.row, form.column))
    width = len(form.rows[0])
    place = make("add", make("mul", width, row), column, -width * form.row_start - form.column_start)
    if id(form.rows) not in demands.shared:
        demands.shared[id(form.rows)] = tuple(node for terms in form.rows for node in demands.nodes(terms))
    inside = _within(row, form.row_start, len(form.rows)) + _within(column, form.column_start, width)
    return [demands.test(demands.pick(place, demands.shared[id(form.rows)]), form.condition), *inside]


def _channel(demands: Demands, form: forms.Channel) -> list[Node]:
    """The second list is computed from the first, so that one swap keeps them inverse."""
    xs, ys = demands.nodes(form.first), demands.nodes(form.second)
    if len(xs) != len(ys) or set(xs) & set(ys) or tuple in map(type, xs):
        raise NoCellsError
    places = range(form.first_start, form.first_start + len(xs))
    inverse = [
        make("eq", y, demands.load(form.first, places, [value]))
        for value, y in enumerate(ys, form.second_start)
    ]
    return [make("le", _repeats(xs, ()), 0), *inverse]


def _extremum(demands: Demands, form: forms.Extremum) -> list[Node]:
    if form.position is not None or form.condition is None:
        raise NoCellsError
    return [demands.test(make("max" if form.largest else "min", *demands.nodes(form.terms)), form.condition)]


def _ordered(demands: Demands, form: forms.Ordered) -> list[Node]:
    steps = zip(pairwise(demands.nodes(form.terms)), demands.nodes(form.lengths), strict=True)
    return [make(form.operator, make("add", left, length), right) for (left, right), length in steps]


def _lex(demands: Demands, form: forms.Lex) -> list[Node]:
    rows = [demands.nodes(row) for row in form.lists]
    pairs = [*pairwise(rows), *pairwise(zip(*rows, strict=True) if form.matrix else ())]
    gaps = [[make("sub", *pair) for pair in zip(a, b, strict=True)] for a, b in pairs]
    return [make(form.operator, ("first", (*gap, 0)), 0) for gap in gaps]


def _precedence(demands: Demands, form: forms.Precedence) -> list[Node]:
    values = form.values
    if form.covered or not values or values != tuple(range(values[0], values[0] + len(values))):
        raise NoCellsError
    nodes = demands.nodes(form.terms)
    if any(high > values[-1] for _, high in demands.box(nodes)):
        raise NoCellsError
    return [("le", (("leaps", tuple(make("sub", node, values[0]) for node in nodes)), 0))]


def _weighted(demands: Demands, weights: Sequence[Term], terms: Sequence[Term], condition: Condition) -> Node:
    pairs = zip(demands.nodes(weights), demands.nodes(terms), strict=True)
    return demands.test(make("add", *(make("mul", weight, node) for weight, node in pairs)), condition)


def _bin_packing(demands: Demands, form: forms.BinPacking) -> list[Node]:
    box = demands.box(demands.nodes(form.terms))
    if form.condition.operator not in ("le", "lt") or not box:
        raise NoCellsError
    bins = range(min(box)[0], max(high for _, high in box) + 1)
    if bins.stop - bins.start > WIDEST_LISTED:
        raise NoCellsError
    return [demands.test(demands.load(form.terms, form.sizes, [place]), form.condition) for place in bins]


def _membership(demands: Demands, form: forms.Membership) -> list[Node]:
    node, operator = demands.node(form.term), "in" if form.supports else "notin"
    # For a variable, the root domain has it.
    return [demands.test(node, Condition(operator, form.values))] if type(node) is tuple else []


def _instantiation(demands: Demands, form: forms.Instantiation) -> list[Node]:
    return [make("eq", *pair) for pair in zip(demands.nodes(form.terms), form.values, strict=True)]


def _clause(demands: Demands, form: forms.Clause) -> list[Node]:
    signed = ((form.positive, 1), (form.negative, 0))
    return [
        make("or", *(make("eq", node, value) for terms, value in signed for node in demands.nodes(terms)))
    ]


_DEMANDS: dict[type, Callable[[Demands, Any], list[Node]]] = {
    forms.Intension: _intension,
    forms.Extension: _extension,
    forms.Regular: _regular,
    forms.Element: _element,
    forms.ElementMatrix: _element_matrix,
    forms.Channel: _channel,
    forms.Extremum: _extremum,
    forms.Ordered: _ordered,
    forms.Lex: _lex,
    forms.Precedence: _precedence,
    forms.BinPacking: _bin_packing,
    forms.Clause: _clause,
    forms.Membership: _membership,
    forms.Instantiation: _instantiation,
    forms.AllDifferent: lambda d, f: _different(d, [f.terms], f.excepted),
    forms.AllDifferentMatrix: lambda d, f: _different(d, [*f.rows, *zip(*f.rows, strict=True)], f.excepted),
    forms.NValues: lambda d, f: [d.test(_n_values(d.nodes(f.terms), f.excepted), f.condition)],
    forms.Sum: lambda d, f: [_weighted(d, f.coefficients, f.terms, f.condition)],
    forms.Knapsack: lambda d, f: [
        _weighted(d, f.weights, f.terms, f.weight_condition),
        _weighted(d, f.profits, f.terms, f.profit_condition),
    ],
    forms.Count: lambda d, f: [d.test(d.load(f.terms, [1] * len(f.terms), d.nodes(f.values)), f.condition)],
    forms.Cardinality: lambda d, f: [
        d.test(d.load(f.terms, [1] * len(f.terms), [value]), occurs)
        for value, occurs in zip(d.nodes(f.values), f.occurs, strict=True)
    ],
    forms.BinLoads: lambda d, f: [
        d.test(d.load(f.terms, f.sizes, [place]), condition)
        for place, condition in enumerate(f.conditions, f.start)
    ],
}
