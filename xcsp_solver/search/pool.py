"""A few good solutions that differ from each other, for LNS to go back to and to cross."""

from array import array
from collections.abc import Sequence
from operator import itemgetter, ne
from typing import NamedTuple

from xcsp_solver.model.atoms import Var, number_of
from xcsp_solver.parameters import LnsParameters


class Entry(NamedTuple):
    cost: int
    solution: "array[int]"


class Pool:
    def __init__(self, xs: Sequence[Var], parameters: LnsParameters) -> None:
        """Solutions are compared on the xs."""
        self.entries: list[Entry] = []  # from the best
        self._capacity = parameters.pool_size
        self._least_distance = max(parameters.pool_distance * len(xs), 1)
        self._values = itemgetter(0, 0, *map(number_of, xs))

    def offer(self, entry: Entry) -> bool:
        """It takes the place of those that are near it, unless one of them is as good."""
        values = self._values(entry.solution)
        near = [
            other
            for other in self.entries
            if sum(map(ne, values, self._values(other.solution))) < self._least_distance
        ]
        if any(other.cost <= entry.cost for other in near):
            return False
        kept = [entry, *(other for other in self.entries if other not in near)]
        self.entries = sorted(kept, key=itemgetter(0))[: self._capacity]
        return entry in self.entries
