"""What a solve asks of a search, whether that is one worker or many. This one has not begun."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from xcsp_solver.search.incumbent import Found


class Contribution(NamedTuple):
    """Of one strategy."""

    work: int = 0
    n_solutions: int = 0
    n_bounds: int = 0

    def plus(self, other: "Contribution") -> "Contribution":
        return Contribution(*map(sum, zip(self, other, strict=True)))


def summed_contributions(parts: Iterable[Mapping[str, Contribution]]) -> dict[str, Contribution]:
    totals: dict[str, Contribution] = {}
    for part in parts:
        for name, contribution in part.items():
            totals[name] = totals.get(name, Contribution()).plus(contribution)
    return totals


class Search:
    def solutions(self) -> Iterator[Found | None]:
        """Each solution once, or each better than the last, and now and then None. It ends with the last."""
        raise NotImplementedError

    def lower_bound(self) -> int | None:
        """When `solutions` has just given None: no solution costs less."""
        return None

    def last_strategy(self) -> str:
        return ""

    def n_counted(self) -> int:
        """Solutions that it has not given, as only their number is wanted."""
        return 0

    def work(self) -> int:
        return 0

    def contributions(self) -> dict[str, Contribution]:
        return {}

    def statistics(self) -> dict[str, float]:
        """Of the processes that it has started."""
        return {}

    def process_ids(self) -> list[int]:
        return []

    def shed(self) -> None:
        """Asks it to forget clauses and nogoods."""

    def close(self) -> None:
        """Ends its processes."""
