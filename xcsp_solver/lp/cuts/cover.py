"""Lifted cover cuts of a knapsack row (Balas, Mathematical Programming 8, 1975)."""

from cython import bint, cfunc, char, declare, double, exceptval
from cython.cimports.libc.math import llround
from cython.cimports.xcsp_solver.engine.types import Keyed, Value, Vector, first_at_least, keyed, sort_by_key
from cython.cimports.xcsp_solver.lp.cuts.rounding import Combination

KEY_SCALE = declare(double, 1e12)


@cfunc
@exceptval(check=False)
def lift_cover(combination: Combination) -> bint:
    """Of the combination's parts, which it uses up. Those that are not 0/1 are put at their least."""
    parts, capacity = combination.parts.data(), combination.limit
    order = declare(Vector[Keyed])
    for k in range(combination.parts.size()):
        part = parts + k
        if part.source < 0:  # the slack of a tight row only takes room
            capacity -= min(part.coefficient, 0) * part.width
            part.coefficient = 0
            continue
        if part.coefficient < 0:
            capacity -= part.coefficient * part.width
            part.bound += -part.width if part.from_top else part.width
            part.from_top, part.coefficient, part.value = (
                not part.from_top,
                -part.coefficient,
                part.width - part.value,
            )
        if part.width > 1:
            part.coefficient = 0
        elif part.value > 0:
            order.push_back(
                keyed(llround(KEY_SCALE * (1 - part.value) / part.coefficient) - (part.value >= 1), k)
            )
    sort_by_key(order)
    combination.work += 10 * combination.parts.size()
    cover = declare(Vector[Keyed])  # by decreasing weight, in the end
    excess = -capacity
    for ranked in order:
        if excess <= 0:
            excess += parts[ranked.item].coefficient
            cover.push_back(keyed(-parts[ranked.item].coefficient, ranked.item))
    if excess <= 0 or capacity < 0:
        return False
    sums = declare(Vector[Value])  # of the heaviest members
    is_member = declare(Vector[char])
    is_member.resize(combination.parts.size())
    for k in range(cover.size() - 1, -1, -1):
        if -cover[k].key < excess:
            excess += cover[k].key
            cover.erase_at(k)
    sort_by_key(cover)
    for member in cover:
        sums.push_back(-member.key + (0 if sums.empty() else sums.back()))
        is_member[member.item] = True
    for k in range(combination.parts.size()):
        parts[k].coefficient = 1 if is_member[k] else first_at_least(sums, parts[k].coefficient + 1)
    combination.limit = cover.size() - 1
    return combination.emit()
