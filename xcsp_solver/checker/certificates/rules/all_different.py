"""allDifferent(operands…) is 0 if no matching gives each operand a value of its own."""

from itertools import islice

from xcsp_solver.checker.certificates.operators import EITHER, FALSE, Span
from xcsp_solver.checker.certificates.terms import Term


def all_different(term: Term) -> Span:
    fixed = [operand.low for operand in term.operands if operand.low == operand.high]
    if len(set(fixed)) < len(fixed) or len(set(term.operands)) < len(term.operands):
        return FALSE
    # An operand with as many values as there are operands can always be served last.
    n = len(term.operands)
    choices = [values for operand in term.operands if len(values := list(islice(operand.values(), n))) < n]
    takers: dict[int, int] = {}
    return EITHER if all(_serve(first, choices, takers) for first in range(len(choices))) else FALSE


def _serve(first: int, choices: list[list[int]], takers: dict[int, int]) -> bool:
    """Along an augmenting path, found breadth first."""
    reached_by: dict[int, tuple[int, int | None]] = {}  # for a value: who wants it, and what that one has now
    queue: list[tuple[int, int | None]] = [(first, None)]
    for taker, held in queue:
        for value in choices[taker]:
            if value in reached_by:
                continue
            reached_by[value] = taker, held
            if value not in takers:
                freed: int | None = value
                while freed is not None:
                    takers[freed], freed = reached_by[freed]
                return True
            queue.append((takers[value], value))
    return False
