"""Reads a constraint with the logic around it: meta-constraints and reification."""

from __future__ import annotations

from collections.abc import Callable

from xcsp_parser.constraints import READERS
from xcsp_parser.document import Node
from xcsp_parser.elements import tag_of, unexpected_element
from xcsp_parser.fields import Context, Fields
from xcsp_parser.forms import Form, Intension, Logic
from xcsp_parser.operators import OPERAND_COUNTS, wrong_operand_count

_META_OPERATORS = {
    "and": "and",
    "or": "or",
    "xor": "xor",
    "iff": "iff",
    "not": "not",
    "ifThen": "imp",
    "ifThenElse": "if",
}
CONSTRAINT_TAGS = (*READERS, *_META_OPERATORS)


def read_form(root: Node, context: Context, windows_of: Callable[[Fields], list[Form]] | None = None) -> Form:
    """The form of a complete element. It does not recurse, since meta-constraints can nest deeply.

    A slide can stand in a meta-constraint if there is `windows_of` to read it, which a template lacks.
    """
    nodes = [root]
    for node in nodes:
        if node.tag in _META_OPERATORS:
            nodes += node.children
        elif node.tag not in READERS and not (node.tag == "slide" and windows_of):
            raise unexpected_element(node, "as a constraint here", CONSTRAINT_TAGS)
    forms: dict[Node, Form] = {}
    for node in reversed(nodes):
        fields = Fields(node, context)
        if node.tag in READERS:
            form = READERS[node.tag](fields)
        elif node.tag == "slide" and windows_of:
            windows = windows_of(fields)
            form = Logic("and", tuple(windows)) if len(windows) > 1 else next(iter(windows), Intension(1))
        else:
            form = _combined(node, tuple(forms[child] for child in fields.remaining()))
        forms[node] = _reified(form, fields) if node.attributes else form
        fields.finish()
    return forms[root]


def _combined(node: Node, operands: tuple[Form, ...]) -> Form:
    operator = _META_OPERATORS[node.tag]
    if len(operands) == 1 and operator in ("and", "or", "xor"):
        return operands[0]
    fewest, most = OPERAND_COUNTS[operator]
    if not fewest <= len(operands) <= most:
        raise wrong_operand_count(tag_of(node), (fewest, most), len(operands), node.line)
    return Logic(operator, operands)


def _reified(form: Form, fields: Fields) -> Form:
    node = fields.node
    flags = {
        name: Intension(fields.parse_term(text, node.line))
        for name in ("reifiedBy", "hreifiedFrom", "hreifiedTo")
        if (text := fields.attribute(node, name)) is not None
    }
    if not flags:
        return form
    if len(flags) > 1:
        raise fields.error(f"cannot have both {' and '.join(flags)}")
    name, flag = flags.popitem()
    if name == "hreifiedFrom":
        return Logic("imp", (flag, form))
    return Logic("iff" if name == "reifiedBy" else "imp", (form, flag))
