"""maximum, minimum, element, channel and circuit."""

from collections.abc import Sequence
from typing import NamedTuple

from xcsp_parser import forms
from xcsp_parser.forms import Table
from xcsp_parser.terms import Condition, Term
from xcsp_solver.model.atoms import LARGEST, Var
from xcsp_solver.model.constraints import AllDifferent, Channel, Extension
from xcsp_solver.model.nodes import Node, make
from xcsp_solver.model.ranges import Ranges, ranges_of
from xcsp_solver.model.tables import table_of
from xcsp_solver.model.translation import arithmetic
from xcsp_solver.model.translation.circuits import require_circuit
from xcsp_solver.model.translation.intension import Translator
from xcsp_solver.model.translation.meanings import meaning, total


def add_extremum(translator: Translator, form: forms.Extremum) -> None:
    if form.position is not None or form.condition is None:
        translator.require(meaning(translator, form))
        return
    nodes = translator.nodes(form.terms)
    if form.condition.operator in (("le", "lt") if form.largest else ("ge", "gt")):
        for node in nodes:
            translator.require(translator.test(node, form.condition))
        return
    xs = [translator.variable(node) for node in nodes]
    extreme = arithmetic.extremum(translator.builder, form.largest, xs, translator.target(form.condition))
    translator.require(translator.test(translator.leaf(extreme), form.condition))


def _pick(
    translator: Translator, items: Sequence[Var], position: Var, first: int, condition: Condition
) -> None:
    result = arithmetic.element(translator.builder, items, position, first, translator.target(condition))
    translator.require(translator.test(translator.leaf(result), condition))


def add_element(translator: Translator, form: forms.Element) -> None:
    if form.position is None or form.rank != "any" or not form.terms:
        translator.require(meaning(translator, form))
        return
    position, offset = translator.shifted(translator.node(form.position))
    _pick(translator, translator.variables(form.terms), position, form.start - offset, form.condition)


class _Matrix(NamedTuple):
    cells: tuple[Node, ...]
    is_constant: bool
    table: Table  # row, column, and the cell if all are constants, or else its place
    image: Ranges


def add_element_matrix(translator: Translator, form: forms.ElementMatrix) -> None:
    builder = translator.builder
    row, column = translator.variables((form.row, form.column))
    matrix = builder.once(_matrix, translator, form.rows, form.row_start, form.column_start)
    result = translator.target(form.condition) if matrix.is_constant else None
    result = builder.domains.add(matrix.image) if result is None else result
    builder.compute(result, Extension((row, column, result), matrix.table))
    if matrix.is_constant:
        translator.require(translator.test(translator.leaf(result), form.condition))
    else:
        _pick(translator, list(map(translator.variable, matrix.cells)), result, 0, form.condition)


def _matrix(
    translator: Translator, rows: Sequence[Sequence[Term]], row_start: int, column_start: int
) -> _Matrix:
    cells = tuple(node for terms in rows for node in translator.nodes(terms))
    is_constant = all(type(node) is int and abs(node) <= LARGEST for node in cells)
    places = [(i, column_start + j) for i, terms in enumerate(rows, row_start) for j in range(len(terms))]
    values = cells if is_constant else range(len(cells))
    table = table_of([(*place, value) for place, value in zip(places, values, strict=True)], 3)
    return _Matrix(cells, is_constant, table, ranges_of(values))


def add_channel(translator: Translator, form: forms.Channel) -> None:
    builder = translator.builder
    xs, ys = translator.variables(form.first), translator.variables(form.second)
    channels = [Channel(xs, form.first_start, ys, form.second_start)]
    if len(xs) == len(ys) and (xs, form.first_start) != (ys, form.second_start):
        channels.append(Channel(ys, form.second_start, xs, form.first_start))
    for channel in channels:
        for x in channel.xs:
            builder.confine(x, channel.y_start, channel.y_start + len(channel.ys) - 1)
        builder.add(channel)
    if len(xs) > 1:
        builder.add(AllDifferent(xs, (0,) * len(xs)))


def add_circuit(translator: Translator, form: forms.Circuit) -> None:
    xs = translator.variables(form.terms)
    require_circuit(translator.builder, xs, form.start)
    if form.size is not None:
        visited = total([make("ne", translator.leaf(x), node) for node, x in enumerate(xs, form.start)])
        translator.require(make("eq", visited, translator.node(form.size)))
