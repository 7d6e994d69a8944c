"""Reads the `<objectives>` element.

Beside the types of the format, pycsp3 writes global constraints whose condition is left out. The
objective is then the value that the condition would have tested.
"""

from __future__ import annotations

from xcsp_parser import forms
from xcsp_parser.constraints import READERS, read_coefficients
from xcsp_parser.document import Node
from xcsp_parser.elements import tag_of, unexpected_element
from xcsp_parser.errors import UnsupportedError
from xcsp_parser.fields import Context, Fields
from xcsp_parser.instance import Constraint, Objective
from xcsp_parser.messages import quoted
from xcsp_parser.terms import Call, Condition, Domain, Terms

_AGGREGATES = ("sum", "product", "minimum", "maximum", "nValues")
_GLOBALS = ("minimumArg", "maximumArg", "element", "cumulative", "binPacking", "knapsack", "flow")
_ANY_VALUE = Condition("notin", Domain(()))


class _ObjectiveFields(Fields):
    """Lets the reader of a constraint read the same element without its condition."""

    def condition(self, node: Node | None = None) -> Condition:
        return super().condition(node) if node else _ANY_VALUE


def read_objectives(section: Node, context: Context) -> tuple[Objective | None, tuple[Constraint, ...]]:
    """The objective, and the constraints that its element states, as that of a flow states the balances."""
    for node in section.children:
        if node.tag not in ("minimize", "maximize"):
            raise unexpected_element(node, "in <objectives>", ["minimize", "maximize"])
    if len(section.children) > 1:
        raise UnsupportedError("more than one objective is not supported", section.children[1].line)
    container = Fields(section, context)
    container.attribute(section, "combination")  # it means nothing for one objective
    nodes = container.remaining()
    container.finish()
    if not nodes:
        return None, ()
    node = nodes[0]
    if node.attributes.get("type", "").strip() == "lex":
        raise UnsupportedError("an objective of type 'lex' is not supported", node.line)
    fields = _ObjectiveFields(node, context)
    kind = fields.choice(node, "type", ("expression", *_AGGREGATES, *_GLOBALS))
    objective, stated = _objective_of(fields, kind)
    fields.finish()
    labels = node.attributes.get("id", ""), node.attributes.get("note", "")
    return objective, () if stated is None else (Constraint(stated, kind, node.line, *labels),)


def _objective_of(fields: Fields, kind: str) -> tuple[Objective, forms.Form | None]:
    node = fields.node
    minimize = node.tag == "minimize"

    def aggregate(kind: str, terms: Terms, coefficients: Terms) -> Objective:
        return Objective(minimize, kind, terms, coefficients, node.line)

    def measure(form: forms.Measured) -> Objective:
        return Objective(minimize, "measure", (), (), node.line, form)

    if kind == "expression":
        if node.children:
            raise fields.error(f"needs a type to have {tag_of(node.children[0])}")
        return aggregate("sum", (fields.term(fields.main()),), (1,)), None
    if kind == "element":
        return measure(_cell(fields)), None
    if kind == "cumulative":
        tasks = READERS[kind](fields)
        assert isinstance(tasks, forms.Cumulative)
        _check_plain(fields, kind, tasks.origins + tasks.lengths + tasks.heights)
        return measure(tasks._replace(ends=None)), None if tasks.ends is None else tasks
    if kind == "flow":
        flow = READERS[kind](fields)
        assert isinstance(flow, forms.Flow)
        if flow.weights is None:
            raise fields.error("of type 'flow' has no <weights>")
        _check_filled(fields, kind, flow.terms)
        return aggregate("sum", flow.terms, flow.weights), flow._replace(weights=None, condition=None)
    terms = fields.terms(fields.main())
    _check_filled(fields, kind, terms)
    if kind == "knapsack":
        weights, profits = (fields.terms(fields.one_of(tag), like=terms) for tag in ("weights", "profits"))
        capacity = fields.condition(fields.one_of("condition"))
        return aggregate("sum", terms, profits), forms.Sum(terms, weights, capacity)
    if kind == "binPacking":
        _check_plain(fields, kind, terms)
        sizes = fields.integers(fields.one_of("sizes"), like=terms)
        return measure(forms.BinPacking(terms, sizes, _ANY_VALUE)), None
    if kind in ("minimumArg", "maximumArg"):
        rank = fields.rank(node)
        if rank == "any":  # any tied position will do, so the best one counts
            rank = "first" if minimize else "last"
        return measure(forms.Extremum(kind == "maximumArg", terms, None, _ANY_VALUE, rank)), None
    if kind == "nValues" and (excepted := fields.integers(fields.optional("except"))):
        return measure(forms.NValues(terms, excepted, _ANY_VALUE)), None
    return aggregate(kind, terms, read_coefficients(fields, terms)), None


def _cell(fields: Fields) -> forms.ElementMatrix:
    node = fields.one_of("matrix")
    rows = fields.matrix(node)
    _check_plain(fields, "element", tuple(cell for row in rows for cell in row))
    row, column = fields.terms(fields.one_of("index"), like=range(2))
    starts = fields.number(node, "startRowIndex"), fields.number(node, "startColIndex")
    return forms.ElementMatrix(rows, row, column, _ANY_VALUE, *starts)


def _check_filled(fields: Fields, kind: str, terms: Terms) -> None:
    if not terms:
        raise fields.error(f"of type {quoted(kind)} has an empty list")


def _check_plain(fields: Fields, kind: str, terms: Terms) -> None:
    """The range of these objectives is read off the domains."""
    _check_filled(fields, kind, terms)
    if any(isinstance(term, Call) for term in terms):
        raise fields.unsupported(f"of type {quoted(kind)} over expressions", fields.node)
