"""element(place, items…) is the item at that place, counted from 0."""

from collections.abc import Iterable

from xcsp_solver.checker.certificates.operators import Span
from xcsp_solver.checker.certificates.terms import Term


def element(term: Term) -> Span:
    """Its own bounds if some item that can be chosen can equal it, and else no interval at all."""
    place, items = term.operands[0], term.operands[1:]
    if place.low < 0 or place.high >= len(items):
        first, last = (min(max(bound, 0), len(items) - 1) for bound in (place.low, place.high))
        chosen: Iterable[Term] = items[first : last + 1]
    else:
        chosen = map(items.__getitem__, place.values())
    return (term.low, term.high) if any(_meet(item, term) for item in chosen) else (1, 0)


def _meet(first: Term, second: Term) -> bool:
    value = first.low
    while (value := second.least_from(value)) <= second.high:
        if first.contains(value):
            return True
        if (value := first.least_from(value)) > first.high:
            break
    return False
