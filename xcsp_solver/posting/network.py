"""A constraint network: the engine, and what the search should know of the problem's structure.

Its first variables are the model's, under the same numbers.
"""

from typing import NamedTuple, TypeAlias

from xcsp_solver.engine.engine import Engine
from xcsp_solver.model.atoms import Flag, Var
from xcsp_solver.model.model import Model

Task: TypeAlias = tuple[Var, Var, Var]  # start, length, height


class Ordering(NamedTuple):
    """The tasks of a flag that is on when `first` ends before `second` starts."""

    first: Var
    first_length: int
    second: Var
    second_length: int


class Network:
    def __init__(self, model: Model, engine: Engine) -> None:
        self.model = model
        self.engine = engine
        self.cost: Var | None = None  # a view that is at least the objective's cost
        # Open variables.
        self.declared: list[Var] = []  # those that stand for the instance's own
        self.independent: list[Var] = []  # those of them that no constraint computes from others
        self.auxiliary: list[Var] = []  # the others, but for a cost that only bounds its parts
        self.suggested: list[Var] = []  # by the `<decision>` annotation
        self.orderings: dict[Flag, Ordering] = {}
        self.resources: list[list[Task]] = []

    def task_starts(self) -> list[Var]:
        return list(dict.fromkeys(start for tasks in self.resources for start, _, _ in tasks))
