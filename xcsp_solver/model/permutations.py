"""What follows when an AllDifferent has just as many values as terms."""

from xcsp_solver.model.constraints import AllDifferent
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.model import Terms
from xcsp_solver.model.ranges import members
from xcsp_solver.model.relations import summed


def permutation_sum(domains: Domains, constraint: AllDifferent) -> tuple[Terms, int] | None:
    """The equation on the sum of its terms, if it is a permutation."""
    xs, offsets, excepted = constraint
    if excepted or max(map(domains.size, xs)) > len(xs):
        return None
    values: set[int] = set()
    for ranges, offset in set(zip(map(domains.ranges, xs), offsets, strict=True)):
        values.update([value + offset for value in members(ranges)])
        if len(values) > len(xs):
            return None
    return summed((x, 1) for x in xs), sum(values) - sum(offsets)
