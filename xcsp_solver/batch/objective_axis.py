"""An axis that shows a first solution of 21,000,000 and still tells 252,000 from 254,000."""

import math
from collections.abc import Iterator
from itertools import count, takewhile

_MOST_TICKS = 12
_MARGIN = 0.04  # of the span, so that no line lies on the frame


class ObjectiveAxis:
    """Logarithmic in the distance from a centre, on both sides of it.

    Distances are taken between integers, as floating point cannot tell close 64-bit objectives apart.
    """

    def __init__(self, centre: int, values: list[int]) -> None:
        self._centre = centre
        self._extremes = min(values), max(values)
        nearest = min((abs(value - centre) for value in values if value != centre), default=1)
        self._unit: int = 10 ** (len(str(nearest)) - 1)
        low, high = map(self.height, self._extremes)
        margin = _MARGIN * (high - low) or self.height(centre + self._unit)
        self.span = low - margin, high + margin

    def height(self, value: int) -> float:
        distance = value - self._centre
        return math.copysign(math.log10(1 + abs(distance) / self._unit), distance)

    def ticks(self) -> list[int]:
        """The centre, and round values on either side that keep clear of each other."""
        room = (self.span[1] - self.span[0]) / _MOST_TICKS
        ticks = [self._centre]
        for side in (-1, 1):
            last = self._centre
            for tick in takewhile(self._is_shown, self._round_values(side)):
                if abs(self.height(tick) - self.height(last)) >= room:
                    ticks.append(last := tick)
        return sorted(ticks)

    def _is_shown(self, value: int) -> bool:
        return self.span[0] <= self.height(value) <= self.span[1]

    def _round_values(self, side: int) -> Iterator[int]:
        """About 1, 2, 5, 10, 20... units from the centre, with zeros for the digits below that distance."""
        for step in (self._unit * 10**power for power in count()):
            nearest_multiple = (self._centre + step // 2) // step * step
            yield from (nearest_multiple + side * digit * step for digit in (1, 2, 5))
