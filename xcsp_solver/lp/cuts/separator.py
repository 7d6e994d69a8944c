"""What the separators that know a constraint's structure have in common."""

from collections.abc import Iterator, Sequence
from typing import Protocol, TypeAlias

Cut: TypeAlias = tuple[dict[int, int], int]  # Σ coefficient·column ≤ limit


class Separator(Protocol):
    work: int

    def cuts(self, values: Sequence[float]) -> Iterator[Cut]:
        """`values` is by column."""
