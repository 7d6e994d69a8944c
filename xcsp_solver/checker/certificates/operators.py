"""For each operator on numbers: an interval that holds its result, given one for each operand.

It is exact when the operands are fixed. Every operator is total: a division by zero gives 0.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from xcsp_parser.errors import UnsupportedError
from xcsp_solver.checker.arithmetic import MAX_BITS, OPERATIONS

Span: TypeAlias = tuple[int, int]
FALSE, TRUE, EITHER = (0, 0), (1, 1), (0, 1)


def _hull(values: Sequence[int]) -> Span:
    return min(values), max(values)


def _magnitude(a: Span) -> int:
    return max(-a[0], a[1])


def _mul(a: Span, b: Span) -> Span:
    if _magnitude(a).bit_length() + _magnitude(b).bit_length() > MAX_BITS:
        raise UnsupportedError(f"the bits in a product pass the limit of {MAX_BITS:,}")
    return _hull([a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]])


def _div(a: Span, b: Span) -> Span:
    if b[0] <= 0 <= b[1]:
        return FALSE if b == FALSE else (-_magnitude(a), _magnitude(a))
    return _hull([OPERATIONS["div"](x, y) for x in a for y in b])


def _mod(a: Span, b: Span) -> Span:
    if b == FALSE:
        return FALSE
    least, most = _div(a, b)
    if b[0] == b[1] and least == most:
        return a[0] - least * b[0], a[1] - least * b[0]
    reach = _magnitude(b) - 1
    return max(min(a[0], 0), -reach), min(max(a[1], 0), reach)


def _pow(a: Span, b: Span) -> Span:
    if a[0] == a[1] and b[0] == b[1]:
        return _hull([0 if a[0] == 0 > b[0] else OPERATIONS["pow"](a[0], b[0])])
    if a[0] >= 1 and b[0] >= 0:
        return OPERATIONS["pow"](a[0], b[0]), OPERATIONS["pow"](a[1], b[1])
    reach = OPERATIONS["pow"](max(_magnitude(a), 1), max(b[1], 0))
    return -reach if a[0] < 0 else 0, reach


def _abs(a: Span) -> Span:
    return max(a[0], -a[1], 0), _magnitude(a)


def _not(a: Span) -> Span:
    return 1 - a[1], 1 - a[0]


def _le(a: Span, b: Span) -> Span:
    return int(a[1] <= b[0]), int(a[0] <= b[1])


def _eq(a: Span, b: Span) -> Span:
    return FALSE if a[1] < b[0] or b[1] < a[0] else TRUE if a[0] == a[1] == b[0] == b[1] else EITHER


def _element(place: Span, *items: Span) -> Span:
    """A place outside the list stands for the nearest end."""
    first, last = (min(max(bound, 0), len(items) - 1) for bound in place)
    return _hull([bound for item in items[first : last + 1] for bound in item])


def _max(*operands: Span) -> Span:
    lows, highs = zip(*operands, strict=True)
    return max(lows), max(highs)


def _min(*operands: Span) -> Span:
    lows, highs = zip(*operands, strict=True)
    return min(lows), min(highs)


INTERVALS: dict[str, Callable[..., Span]] = {
    "add": lambda *operands: (sum([a[0] for a in operands]), sum([a[1] for a in operands])),
    "mul": _mul,
    "div": _div,
    "mod": _mod,
    "pow": _pow,
    "abs": _abs,
    "max": _max,
    "min": _min,
    "element": _element,
    "le": _le,
    "eq": _eq,
    # Their operands are 0 or 1.
    "not": _not,
    "or": _max,
    "and": _min,
}
