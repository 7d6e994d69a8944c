"""Reads the objectives that pycsp3 writes as a global constraint whose condition is left out.

The objective is the value that the condition would have tested.
"""

from __future__ import annotations

from xcsp_parser import forms
from xcsp_parser.constraints import READERS
from xcsp_parser.document import Node
from xcsp_parser.fields import Context, Fields
from xcsp_parser.instance import Constraint, Objective
from xcsp_parser.messages import quoted
from xcsp_parser.terms import Call, Condition, Domain, Terms

_ANY_VALUE = Condition("notin", Domain(()))


class _ObjectiveFields(Fields):
    """Lets the reader of a constraint read the same element without its condition."""

    def condition(self, node: Node | None = None) -> Condition:
        return super().condition(node) if node else _ANY_VALUE


def read_global_objective(
    node: Node, kind: str, context: Context
) -> tuple[Objective, tuple[Constraint, ...]]:
    """The objective, and any constraint that its element states, as that of a flow states the balances."""
    fields = _ObjectiveFields(node, context)
    fields.attribute(node, "type")
    objective, stated = _objective_of(fields, kind)
    fields.finish()
    labels = node.attributes.get("id", ""), node.attributes.get("note", "")
    return objective, () if stated is None else (Constraint(stated, kind, node.line, *labels),)


def _objective_of(fields: Fields, kind: str) -> tuple[Objective, forms.Form | None]:
    node = fields.node
    minimize = node.tag == "minimize"

    def total(terms: Terms, coefficients: Terms) -> Objective:
        return Objective(minimize, "sum", terms, coefficients, node.line)

    def measure(form: forms.Measured) -> Objective:
        return Objective(minimize, "measure", (), (), node.line, form)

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
        return total(flow.terms, flow.weights), flow._replace(weights=None, condition=None)
    terms = fields.terms(fields.main())
    _check_filled(fields, kind, terms)
    if kind == "knapsack":
        weights, profits = (fields.terms(fields.one_of(tag), like=terms) for tag in ("weights", "profits"))
        capacity = fields.condition(fields.one_of("condition"))
        return total(terms, profits), forms.Sum(terms, weights, capacity)
    if kind == "binPacking":
        _check_plain(fields, kind, terms)
        sizes = fields.integers(fields.one_of("sizes"), like=terms)
        return measure(forms.BinPacking(terms, sizes, _ANY_VALUE)), None
    if kind in ("minimumArg", "maximumArg"):
        rank = fields.rank(node)
        if rank == "any":  # any tied position will do, so the best one counts
            rank = "first" if minimize else "last"
        return measure(forms.Extremum(kind == "maximumArg", terms, None, _ANY_VALUE, rank)), None
    return measure(forms.NValues(terms, fields.integers(fields.one_of("except")), _ANY_VALUE)), None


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
