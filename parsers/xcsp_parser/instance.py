"""A parsed XCSP3 instance."""

from __future__ import annotations

from typing import NamedTuple

from xcsp_parser.forms import Form, Measured
from xcsp_parser.terms import Terms, Variable


class Declaration(NamedTuple):
    """A `<var>` (its shape is empty) or an `<array>`. Cells are in row-major order; None is a hole."""

    name: str
    shape: tuple[int, ...]
    cells: tuple[Variable | None, ...]


class Constraint(NamedTuple):
    """A form and where it stands. A row of a group has its `<args>` line and the group's id and note."""

    form: Form
    tag: str
    line: int
    id: str = ""
    note: str = ""


class Objective(NamedTuple):
    """`kind` is sum, product, minimum, maximum or nValues. An expression is a sum of one term.

    The kind `measure` has no terms: its value is that of the form in `measured`.
    """

    minimize: bool
    kind: str
    terms: Terms
    coefficients: Terms
    line: int
    measured: Measured | None = None


class Instance(NamedTuple):
    """A symbolic value is held as its place in `symbols`."""

    variables: tuple[Variable, ...]
    declarations: tuple[Declaration, ...]
    constraints: tuple[Constraint, ...]
    objective: Objective | None
    mentioned: bytes  # by variable number: 1 if a constraint or the objective names the variable
    symbols: tuple[str, ...] = ()
    decision: tuple[Variable, ...] = ()  # the <decision> annotation
