"""maximum, minimum, element, channel and circuit."""

from xcsp_parser import forms
from xcsp_parser.terms import Condition
from xcsp_solver.engine.notation import UNEQUAL, Var
from xcsp_solver.network import arithmetic
from xcsp_solver.network.builder import Builder
from xcsp_solver.network.comparison import all_different
from xcsp_solver.network.intension import Poster
from xcsp_solver.network.meanings import meaning, total
from xcsp_solver.network.nodes import Node, make
from xcsp_solver.network.ranges import ranges_of
from xcsp_solver.network.tables import post_table, table_of
from xcsp_solver.propagators.channel import Channel
from xcsp_solver.propagators.circuit import Circuit
from xcsp_solver.propagators.circuit_connectivity import CircuitConnectivity


def post_extremum(poster: Poster, form: forms.Extremum) -> None:
    if form.position is not None or form.condition is None:
        poster.require(meaning(poster, form))
        return
    nodes = poster.nodes(form.terms)
    if form.condition.operator in (("le", "lt") if form.largest else ("ge", "gt")):
        for node in nodes:
            poster.require(poster.test(node, form.condition))
        return
    xs = [poster.variable(node) for node in nodes]
    extreme = arithmetic.extremum(poster.builder, form.largest, xs, poster.target(form.condition))
    poster.require(poster.test(poster.leaf(extreme), form.condition))


def _pick(poster: Poster, nodes: tuple[Node, ...], position: Var, first: int, condition: Condition) -> None:
    items = [poster.variable(node) for node in nodes]
    result = arithmetic.element(poster.builder, items, position, first, poster.target(condition))
    poster.require(poster.test(poster.leaf(result), condition))


def post_element(poster: Poster, form: forms.Element) -> None:
    if form.position is None or form.rank != "any" or not form.terms:
        poster.require(meaning(poster, form))
        return
    position, offset = poster.shifted(poster.node(form.position))
    _pick(poster, poster.nodes(form.terms), position, form.start - offset, form.condition)


def post_element_matrix(poster: Poster, form: forms.ElementMatrix) -> None:
    """A table gives the cell of constants directly, and the place of a cell of variables."""
    builder = poster.builder
    row, column = poster.variables((form.row, form.column))
    key = ("matrix", form.rows, form.row_start, form.column_start)
    if key not in builder.shared:
        nodes = tuple(node for terms in form.rows for node in poster.nodes(terms))
        constant = all(type(node) is int for node in nodes)
        places = [
            (i, j)
            for i, terms in enumerate(form.rows, form.row_start)
            for j in range(form.column_start, form.column_start + len(terms))
        ]
        values = nodes if constant else range(len(nodes))
        table = table_of([(*place, value) for place, value in zip(places, values, strict=True)], 3)
        builder.shared[key] = nodes, constant, table, ranges_of(values)
    nodes, constant, table, image = builder.shared[key]
    result = poster.target(form.condition) if constant else None
    result = builder.variable(image) if result is None else result
    post_table(builder, [row, column, result], table)
    if constant:
        poster.require(poster.test(poster.leaf(result), form.condition))
    else:
        _pick(poster, nodes, result, 0, form.condition)


def post_channel(poster: Poster, form: forms.Channel) -> None:
    builder = poster.builder
    xs, ys = poster.variables(form.first), poster.variables(form.second)
    directions = [(xs, form.first_start, ys, form.second_start)]
    if len(xs) == len(ys) and (xs, form.first_start) != (ys, form.second_start):
        directions.append((ys, form.second_start, xs, form.first_start))
    for sources, source_start, targets, target_start in directions:
        for x in sources:
            builder.confine(x, target_start, target_start + len(targets) - 1)
        builder.post(Channel(sources, source_start, targets, target_start))
    all_different(builder, xs, [0] * len(xs))
    builder.value_sensitive.update(ys)


def circuit(builder: Builder, xs: list[Var], start: int) -> None:
    for x in xs:
        builder.confine(x, start, start + len(xs) - 1)
    builder.clause([(x, UNEQUAL, node) for node, x in enumerate(xs, start)])
    all_different(builder, xs, [0] * len(xs))
    builder.post(Circuit(xs, start))
    builder.post(CircuitConnectivity(xs, start))


def post_circuit(poster: Poster, form: forms.Circuit) -> None:
    xs = poster.variables(form.terms)
    circuit(poster.builder, xs, form.start)
    poster.builder.network.routes.append((xs, form.start))
    if form.size is not None:
        visited = total([make("ne", poster.leaf(x), node) for node, x in enumerate(xs, form.start)])
        poster.require(make("eq", visited, poster.node(form.size)))
