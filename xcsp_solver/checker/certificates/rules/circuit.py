"""circuit(successors…) is 1 if the nodes, counted from 0, that do not loop on themselves form one cycle."""

from xcsp_solver.checker.certificates.operators import EITHER, FALSE, Span
from xcsp_solver.checker.certificates.terms import Term


def circuit(term: Term) -> Span:
    """It is 0 if no node can be on a cycle, or one that has to be cannot reach another that has to."""
    n = len(term.operands)
    if any(successor.low < 0 or successor.high >= n for successor in term.operands):
        return EITHER
    forward = [list(successor.values()) for successor in term.operands]
    if all(targets == [node] for node, targets in enumerate(forward)):
        return FALSE
    backward: list[list[int]] = [[] for _ in range(n)]
    for node, targets in enumerate(forward):
        for target in targets:
            backward[target].append(node)
    needed = {node for node, targets in enumerate(forward) if node not in targets}
    if needed and not needed <= _reached(min(needed), forward) & _reached(min(needed), backward):
        return FALSE
    return EITHER


def _reached(source: int, arcs: list[list[int]]) -> set[int]:
    """In one step or more."""
    reached: set[int] = set()
    pending = [source]
    while pending:
        fresh = set(arcs[pending.pop()]) - reached
        reached |= fresh
        pending += fresh
    return reached
