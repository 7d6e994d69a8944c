"""The operators of expressions and conditions."""

from __future__ import annotations

import sys

from xcsp_parser.errors import InputError, MalformedError, UnsupportedError
from xcsp_parser.messages import quoted, suggestion
from xcsp_parser.terms import Call, Term

MANY = sys.maxsize

OPERAND_COUNTS = {
    **dict.fromkeys(["neg", "abs", "sqr", "not"], (1, 1)),
    **dict.fromkeys(
        ["sub", "dist", "div", "mod", "pow", "lt", "le", "ge", "gt", "imp", "in", "notin"], (2, 2)
    ),
    **dict.fromkeys(["add", "mul", "min", "max", "eq", "ne", "and", "or", "xor", "iff"], (2, MANY)),
    "if": (3, 3),
    "set": (0, MANY),
}
"""The fewest and the most operands, as written in a file."""

ORDERS = ("lt", "le", "ge", "gt")
COMPARISONS = (*ORDERS, "eq", "ne")
MEMBERSHIPS = ("in", "notin")

_SET_AND_REAL_OPERATORS = (
    "card", "union", "inter", "diff", "sdiff", "hull", "djoint", "subset", "subseq", "supseq", "supset",
    "convex", "fdiv", "fmod", "sqrt", "nroot", "exp", "ln", "log", "sin", "cos", "tan", "asin", "acos",
    "atan", "sinh", "cosh", "tanh",
)  # fmt: skip


def range_membership(operator: str, term: Term, low: int, high: int) -> Call:
    """`in(term,low..high)` or its `notin`, in the operators of the format."""
    if isinstance(term, Call):  # named once, as each nested test would double the work
        clamped = Call("max", (low - 1, Call("min", (term, high + 1))))
        return Call("notin" if operator == "in" else "in", (clamped, low - 1, high + 1))
    inside = Call("and", (Call("le", (low, term)), Call("le", (term, high))))
    return inside if operator == "in" else Call("not", (inside,))


def unknown_operator(name: str, line: int) -> InputError:
    if name in _SET_AND_REAL_OPERATORS:
        return UnsupportedError(f"the operator {quoted(name)}, on sets or reals, is not supported", line)
    return MalformedError(f"unknown operator {quoted(name)}{suggestion(name, OPERAND_COUNTS)}", line)


def wrong_operand_count(name: str, counts: tuple[int, int], count: int, line: int) -> InputError:
    fewest, most = counts
    wanted = f"{fewest} or more operands" if most == MANY else f"{fewest} operand{'s' * (fewest > 1)}"
    return MalformedError(f"{name} takes {wanted}, not {count}", line)
