"""The bins that items need, by dual feasible functions: sizes change, but what fitted still fits.

Carlier, Clautiaux and Moukrim, Computers & Operations Research 34, 2007. Each bound composes their f0, which
gives the L2 of Martello and Toth, with their f2.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

SIZES_PER_STEP = 8


def bin_bounds(sizes: Sequence[int], capacity: int, spend: Callable[[int], bool]) -> Iterator[int]:
    """Lower bounds, for as long as `spend` allows. The sizes are positive."""
    if max(sizes) > capacity:
        return
    counts = Counter(sizes)
    small = sorted({1} | {size for size in counts if 2 * size <= capacity})
    for unit in small:
        room = _in_units(capacity, capacity, unit)
        scaled = [(size, count, _in_units(size, capacity, unit)) for size, count in counts.items()]
        for least in small:
            # Items below `least` are dropped, and one that leaves room for those alone fills its bin.
            total = sum(
                count * (room if size > capacity - least else units)
                for size, count, units in scaled
                if size >= least
            )
            yield -(-total // room)
            if not spend(1 + len(scaled) // SIZES_PER_STEP):
                return


def _in_units(size: int, capacity: int, unit: int) -> int:
    """In half units: a small item is rounded down, and a large one gets what the rest of its bin loses."""
    if 2 * size > capacity:
        return 2 * (capacity // unit - (capacity - size) // unit)
    return capacity // unit if 2 * size == capacity else 2 * (size // unit)
