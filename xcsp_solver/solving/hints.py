"""The solutions that a user hands to a solve: a warm start, and a known solution to debug with."""

from __future__ import annotations

from collections.abc import Callable

from xcsp_parser import Instance, Solution
from xcsp_parser.terms import Variable
from xcsp_solver.checker import Checker
from xcsp_solver.checker.evaluator import contains
from xcsp_solver.errors import InternalError, OptionError
from xcsp_solver.model.atoms import Var
from xcsp_solver.model.model import Model
from xcsp_solver.search.start import Start
from xcsp_solver.solving.assignments import read_assignment
from xcsp_solver.solving.options import Options


class Hints:
    def __init__(self, instance: Instance, options: Options, warn: Callable[[str], None]) -> None:
        self._instance = instance
        self._warm_start: dict[Variable, int] | None = None
        self._known: dict[Variable, int] | None = None
        if options.warm_start is not None:
            self._warm_start = _within_domains(read_assignment(options.warm_start, instance).values, warn)
        if options.known_solution is not None:
            self._known = read_assignment(options.known_solution, instance).values
            for violation in Checker(instance).solution_violations(Solution(self._known)):
                raise OptionError(f"--known-solution is not a solution: {violation}")

    def start(self, model: Model) -> Start:
        def translated(values: dict[Variable, int] | None) -> dict[Var, int] | None:
            if values is None:
                return None
            mentioned = self._instance.mentioned
            return model.own_values(
                (model.variables[v.number], value) for v, value in values.items() if mentioned[v.number]
            )

        return Start(translated(self._known), translated(self._warm_start))

    def confirm(self, satisfiable: bool, optimum: int | None) -> None:
        """Raises InternalError if the known solution refutes what a complete search has found."""
        if self._known is None:
            return
        if not satisfiable:
            raise InternalError("the search has missed the known solution")
        instance = self._instance
        known = Checker(instance).objective([self._known.get(x, 0) for x in instance.variables])
        if instance.objective is None or known is None or optimum is None:
            return
        if known < optimum if instance.objective.minimize else known > optimum:
            raise InternalError(f"the search has ended at {optimum}, but the known solution has {known}")


def _within_domains(values: dict[Variable, int], warn: Callable[[str], None]) -> dict[Variable, int]:
    kept = {variable: value for variable, value in values.items() if contains(variable.domain, value)}
    if ignored := [variable.name for variable in values if variable not in kept]:
        others = f" and {len(ignored) - 1} more" if len(ignored) > 1 else ""
        warn(f"the warm start is outside the domain of {ignored[0]}{others}: ignored there")
    return kept
