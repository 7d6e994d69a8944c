"""A constraint network: the engine, and what the search should know of the problem's structure."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from xcsp_parser.instance import Instance
from xcsp_solver.engine.engine import Engine
from xcsp_solver.engine.notation import Var


def value_in(solution: Sequence[int], view: Var) -> int:
    """A solution holds a value for each variable number."""
    return -solution[view >> 1] if view & 1 else solution[view >> 1]


class Goal(NamedTuple):
    """The search minimises the view `cost`, and the objective is `sign` × cost + `offset`."""

    cost: Var
    sign: int
    offset: int
    # The cost is at least Σ weight × view, or with `is_maximum` at least each view + weight, and at
    # best no more. The weights of a sum are positive.
    parts: Sequence[tuple[Var, int]]
    is_maximum: bool = False

    def cost_of(self, solution: Sequence[int]) -> int:
        if self.is_maximum:
            return max(value_in(solution, view) + weight for view, weight in self.parts)
        return sum(value_in(solution, view) * weight for view, weight in self.parts)

    def coefficients(self) -> dict[Var, int]:
        """The parts of a sum, by variable."""
        return {view & ~1: -weight if view & 1 else weight for view, weight in self.parts}

    def objective_of(self, cost: int) -> int:
        return self.sign * cost + self.offset


class Network:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.engine = Engine()
        self.goal: Goal | None = None
        self.variables: list[Var] = []  # by the number of the instance's variable
        self.declared: list[Var] = []  # those that are open, each once
        self.independent: list[Var] = []  # those of them that no constraint computes from others
        self.auxiliary: list[Var] = []  # the open variables that the loader added
        self.suggested: list[Var] = []  # the `<decision>` annotation
        self.arrays: list[list[list[Var]]] = []  # each as rows of its last dimension
        # An order variable is 1 when the first task is first: (start, length, start, length).
        self.orderings: dict[Var, tuple[Var, int, Var, int]] = {}
        self.resources: list[list[tuple[Var, Var, Var]]] = []  # tasks as (start, length, height)
        self.routes: list[tuple[list[Var], int]] = []  # successors, and the number of the first node
        self.better_high: set[Var] = set()  # raising these seems to lower the cost
        self.cost_terms: list[tuple[Var, int]] = []  # the cost is Σ weight × view + `cost_constant`
        self.cost_constant = 0
        self.hints = array("d")  # by variable number, its last value in the linear relaxation, if any

    def task_starts(self) -> list[Var]:
        return list(dict.fromkeys(start for tasks in self.resources for start, _, _ in tasks))
