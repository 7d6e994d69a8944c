"""cumulative(capacity, start, length, height, …) is 1 if the tasks never need more than the capacity."""

from itertools import accumulate

from xcsp_solver.checker.certificates.operators import EITHER, FALSE, Span
from xcsp_solver.checker.certificates.terms import Term


def cumulative(term: Term) -> Span:
    """It is 0 if the parts that the tasks run in any case need too much at some time."""
    capacity, *rest = term.operands
    changes = []
    for start, length, height in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        if height.low < 0:
            return EITHER
        if start.high < start.low + length.low:
            changes += [(start.high, height.low), (start.low + length.low, -height.low)]
    peak = max(accumulate([change for _, change in sorted(changes)], initial=0))
    return FALSE if peak > capacity.high else EITHER
