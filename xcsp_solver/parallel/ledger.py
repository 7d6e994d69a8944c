"""Where each open part is. Together they are always all that is left of the search space."""

from collections import deque
from collections.abc import Sequence

from xcsp_solver.parameters import ParallelParameters
from xcsp_solver.search.parts import Part

MOST_CUTS = 4  # along one branch; deeper ones give ever smaller parts
MOST_LENT = 8


class Ledger:
    def __init__(self, parameters: ParallelParameters) -> None:
        self._parameters = parameters
        self._waiting = deque([Part()])
        self._lent: dict[int, list[Part]] = {}  # by worker

    def is_closed(self) -> bool:
        return not self._waiting and not any(self._lent.values())

    def has_waiting(self) -> bool:
        return bool(self._waiting)

    def lend(self, worker: int, n_workers: int) -> list[Part]:
        """The one to begin with is last."""
        count = min(-(-len(self._waiting) // (2 * n_workers)), MOST_LENT)
        self._lent[worker] = [self._waiting.popleft() for _ in range(count)][::-1]
        return list(self._lent[worker])

    def take_back(self, worker: int, left: Sequence[Part], n_workers: int) -> None:
        """Cuts the parts that have run long, and any if some worker would have none."""
        self._lent.pop(worker, None)
        most_waiting = self._parameters.parts_per_worker * n_workers
        for part in left:
            is_long = part.work >= self._parameters.part_work and len(self._waiting) < most_waiting
            for _ in range(MOST_CUTS):
                if not (is_long or len(self._waiting) < n_workers) or not (halves := part.halves()):
                    break
                part, is_long = halves[0], False
                self._waiting.append(halves[1])
            self._waiting.appendleft(part)

    def recall(self, worker: int) -> None:
        """Its parts are to run again, as they were lent."""
        self._waiting.extendleft(self._lent.pop(worker, ()))
