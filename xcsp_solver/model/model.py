"""A problem that can be printed, pickled, copied with smaller domains, and solved again."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from xcsp_solver.model.atoms import Var, number_of, sign_of, value_in, variable_of
from xcsp_solver.model.constraints import Constraint, SymmetryBreaking
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.scopes import scope

Terms: TypeAlias = dict[Var, int]  # a coefficient for each variable
Origin: TypeAlias = int | tuple[int, ...]  # places among the instance's constraints
OBJECTIVE: Origin = -1


class Objective(NamedTuple):
    """The solver minimises a cost, and the instance's objective is `sign` × cost + `offset`."""

    # The cost is Σ weight × view, with positive weights; or with `is_maximum`, the greatest view + weight.
    parts: tuple[tuple[Var, int], ...]
    sign: int
    offset: int
    is_maximum: bool = False

    def cost_of(self, solution: Sequence[int]) -> int:
        if self.is_maximum:
            return max(value_in(solution, view) + weight for view, weight in self.parts)
        return sum(value_in(solution, view) * weight for view, weight in self.parts)

    def value_at(self, cost: int) -> int:
        return self.sign * cost + self.offset

    def terms(self) -> Terms:
        """Of a sum."""
        return {variable_of(view): sign_of(view) * weight for view, weight in self.parts}


def joined(*origins: Origin) -> Origin:
    places = sorted(
        {place for origin in origins for place in (origin if isinstance(origin, tuple) else [origin])}
    )
    return places[0] if len(places) == 1 else tuple(places)


class Model:
    def __init__(self) -> None:
        self.domains = Domains()
        self.constraints: list[Constraint] = []
        self.origins: list[Origin] = []  # of each constraint
        self.objective: Objective | None = None
        self.is_infeasible = False  # then nothing else counts
        # The way back to the instance.
        self.variables: list[Var] = []  # by the number of the instance's variable
        self.definitions: dict[Var, Constraint] = {}  # of each added variable, as it was first written
        self.eliminated: dict[Var, tuple[Terms, int]] = {}  # each is a sum and a constant; the last go first
        # What the instance says of its own structure.
        self.computed: set[Var] = set()  # it states them as functions of other variables
        self.suggested: list[Var] = []  # the `<decision>` annotation
        self.arrays: list[list[list[Var]]] = []  # each as rows of its last dimension

    def copy(self) -> Model:
        """It shares the constraints, which are immutable."""
        model = copy.copy(self)
        for name in ("domains", "constraints", "origins", "definitions", "eliminated", "computed"):
            setattr(model, name, getattr(self, name).copy())
        return model

    def size(self) -> int:
        """The number of variables, and of their occurrences."""
        return len(self.domains) + sum(map(len, map(scope, self.constraints)))

    def completed(self, solution: Sequence[int]) -> list[int]:
        """By variable number, with the values of the eliminated variables."""
        values = list(solution[: len(self.domains)])
        for x, (terms, constant) in reversed(self.eliminated.items()):
            values[number_of(x)] = constant + sum(a * values[number_of(y)] for y, a in terms.items())
        return values

    def instance_values(self, solution: Sequence[int]) -> list[int]:
        """By the number of the instance's variable."""
        values = self.completed(solution)
        return [values[number_of(x)] for x in self.variables]

    def standing_for(self, xs: Iterable[Var]) -> list[Var]:
        """The variables whose values give those of the xs, each once."""
        found: dict[Var, None] = {}
        pending = list(xs)[::-1]
        while pending:
            x = pending.pop()
            if x not in found:
                found[x] = None
                pending += self.eliminated[x][0] if x in self.eliminated else ()
        return [x for x in found if x not in self.eliminated]

    def own_values(self, values: Iterable[tuple[Var, int]]) -> dict[Var, int]:
        """The same values, of variables that are not eliminated, as far as they can be told."""
        found = {}
        for x, value in values:
            while x in self.eliminated and len(self.eliminated[x][0]) == 1:
                terms, shift = self.eliminated[x]
                ((x, scale),) = terms.items()
                value = (value - shift) // scale
            if x not in self.eliminated and self.domains.contains(x, value):
                found[x] = value
        return found

    def breaks_symmetry(self) -> bool:
        return SymmetryBreaking in map(type, self.constraints)

    def __str__(self) -> str:
        from xcsp_solver.model.text import model_text

        return model_text(self)
