"""What a search is told before it begins."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from xcsp_solver.model.atoms import Var
from xcsp_solver.search.worker import Worker


class Start(NamedTuple):
    watched: dict[Var, int] | None = None  # a solution that no learnt clause may exclude
    warm_start: dict[Var, int] | None = None
    listed: Sequence["array[int]"] = ()  # solutions that must not come again

    def give_to(self, worker: Worker) -> None:
        if self.watched is not None:
            worker.watch(self.watched)
        for solution in self.listed:
            worker.block(solution)
        if self.warm_start is not None:
            worker.warm_start(self.warm_start)
