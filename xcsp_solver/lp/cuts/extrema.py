"""A maximum passes any level by no more than its terms do, all together.

Where each term is a function of a variable with a column for each value, that is linear. For a minimum of
distances these are the Benders cuts of the p-median problem (Cornuéjols, Nemhauser and Wolsey, 1980).
"""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from operator import itemgetter

from xcsp_solver.lp.columns import Expression, combined, value_of
from xcsp_solver.lp.cuts.separator import Cut

VIOLATION = 0.01
WHOLE = 1 - 1e-6
WORK_PER_OUTCOME = 100


class MaximumSeparator:
    def __init__(self, outcomes: Sequence[tuple[Expression, int]], result: Expression) -> None:
        """`outcomes` has every value of every term, after what is 1 when the term takes it."""
        self.outcomes = sorted(outcomes, key=itemgetter(1), reverse=True)
        self.result = result
        self.work = 0

    def cuts(self, values: Sequence[float]) -> Iterator[Cut]:
        """The best level is the highest that the terms reach with a whole weight."""
        weight = weighted = 0.0
        level = 0
        for taken, level in self.outcomes:
            self.work += WORK_PER_OUTCOME
            share = value_of(taken, values)
            weight, weighted = weight + share, weighted + share * level
            if weight >= WHOLE:
                break
        if value_of(self.result, values) > level + weighted - weight * level + VIOLATION:
            higher = takewhile(lambda outcome: outcome[1] > level, self.outcomes)
            terms, constant = combined(
                [(self.result, 1), *((taken, level - value) for taken, value in higher)]
            )
            yield terms, level - constant
