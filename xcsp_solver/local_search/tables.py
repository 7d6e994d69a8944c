"""Tables and automata as lists of constants that a cell can look in."""

from array import array
from collections.abc import Callable, Sequence
from math import prod
from operator import mul
from typing import NamedTuple, TypeAlias

from xcsp_parser.forms import Table
from xcsp_solver.model.nodes import Node, make
from xcsp_solver.model.tables import Automaton, rows_of

Box: TypeAlias = Sequence[tuple[int, int]]  # bounds, by column

WIDEST_LISTED = 1 << 12  # a range of values that may have a cell or a table entry each
LARGEST_BOX = 1 << 18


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


def column_bounds(table: Table) -> Box:
    columns = [table.cells[k :: table.arity] for k in range(table.arity)]
    return tuple((min(column), max(column)) for column in columns)


def _strides(box: Box) -> list[int]:
    return [prod(high - low + 1 for low, high in box[k + 1 :]) for k in range(len(box))]


def place_in_box(nodes: Sequence[Node], box: Box) -> Node:
    """The rank of the nodes' values among the tuples of the box."""
    terms = zip(nodes, box, _strides(box), strict=False)
    return make("add", *(make("mul", stride, make("sub", node, low)) for node, (low, _), stride in terms))


def spread(spend: Callable[[int], None], table: Table, box: Box) -> list[Constants] | None:
    """Over the box of the first columns: whether a tuple is missing, then the value of each other column.

    None if the box is too large, or the first columns do not decide the others.
    """
    area, strides, n_keys = prod(high - low + 1 for low, high in box), _strides(box), len(box)
    if table.starred or area > LARGEST_BOX or area * table.arity < len(table.cells) * (n_keys < table.arity):
        return None
    spend(area // 8 + len(table.cells))
    origin = sum(stride * low for stride, (low, _) in zip(strides, box, strict=True))
    missing = array("q", [1]) * area
    columns = [array("q", [value]) * area for value in table.cells[n_keys : table.arity]]
    for row in rows_of(table):
        if all(low <= value <= high for value, (low, high) in zip(row, box, strict=False)):
            place = sum(map(mul, strides, row)) - origin
            if columns and not missing[place]:
                return None
            missing[place] = 0
            for column, value in zip(columns, row[n_keys:], strict=True):
                column[place] = value
    return [Constants(values) for values in (missing, *columns)]


def steps_of(spend: Callable[[int], None], automaton: Automaton) -> Steps:
    n_moves = sum(map(len, automaton.moves.values()))
    spend(n_moves)
    targets = {(source, label): to for source, moves in automaton.moves.items() for label, to in moves}
    if not targets or len(targets) < n_moves:
        raise NoCellsError
    # A spare label at each end stands for the values beyond them.
    labels = range(min(label for _, label in targets) - 1, max(label for _, label in targets) + 2)
    if labels.stop - labels.start > WIDEST_LISTED:
        raise NoCellsError
    spend(automaton.n_states * len(labels))
    moves = [(state, label) for state in range(automaton.n_states) for label in labels]
    return Steps(
        Constants([targets.get(move, move[0]) for move in moves]),
        Constants([move not in targets for move in moves]),
        Constants([state not in automaton.finals for state in range(automaton.n_states)]),
        automaton.start,
        labels.start,
        len(labels),
    )
