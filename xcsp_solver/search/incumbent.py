"""The best solution so far, and those that nobody has been told of."""

from array import array
from collections import deque
from typing import NamedTuple

from xcsp_solver.model.model import Objective


class Found(NamedTuple):
    solution: "array[int]"
    finder: str  # the strategy


class Incumbent:
    def __init__(self, objective: Objective | None) -> None:
        self.objective = objective
        self.solution: array[int] | None = None  # None for as long as there is no objective
        self.cost = 0
        self.untold: deque[Found] = deque()

    def improves(self, solution: "array[int]") -> bool:
        if self.objective is None:
            return False
        return self.solution is None or self.objective.cost_of(solution) < self.cost

    def replace(self, solution: "array[int]") -> None:
        assert self.objective is not None
        self.solution, self.cost = solution, self.objective.cost_of(solution)
