"""Any k terms that all differ add up to no less than the k least values that they can take.

Williams and Yan, INFORMS Journal on Computing 13, 2001. The same holds from the top.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, islice
from math import sqrt

from xcsp_solver.lp.columns import Expression, combined, value_of
from xcsp_solver.lp.cuts.separator import Cut
from xcsp_solver.model.ranges import Ranges, members

VIOLATION = 0.1
WORK_PER_TERM = 200


class DistinctSumSeparator:
    def __init__(self, terms: Sequence[Expression], ranges: Ranges) -> None:
        """`ranges` hold every value that the terms can take."""
        self.terms = terms
        mirrored = [(-last, -first) for first, last in reversed(ranges)]
        self.least_sums = {
            sign: list(accumulate(islice(members(values), len(terms))))
            for sign, values in ((1, ranges), (-1, mirrored))
        }
        self.work = 0

    def cuts(self, values: Sequence[float]) -> Iterator[Cut]:
        self.work += WORK_PER_TERM * len(self.terms)
        for sign, least_sums in self.least_sums.items():
            ranked = sorted((sign * value_of(term, values), place) for place, term in enumerate(self.terms))
            sums = accumulate(value for value, _ in ranked)
            lacks = [
                (least - total) / sqrt(k)
                for k, (least, total) in enumerate(zip(least_sums, sums, strict=False), 1)
            ]
            count = 1 + max(range(len(lacks)), key=lacks.__getitem__)
            if lacks[count - 1] > VIOLATION:
                terms, constant = combined((self.terms[place], -sign) for _, place in ranked[:count])
                yield terms, -least_sums[count - 1] - constant
