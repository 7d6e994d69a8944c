"""Gives the solver's answer to pycsp3, where `value`, `bound`, `status` and the others look for it."""

from __future__ import annotations

import json
from typing import Any

import pycsp3
from lxml import etree
from pycsp3.classes.entities import EVar, VarEntities
from pycsp3.classes.main.variables import Variable, VariableInteger
from pycsp3.solvers.solver import Instantiation
from pycsp3.tools.utilities import flatten

from xcsp_solver.solving.result import Culprit, Result, Solution

_STATUSES = {"SATISFIABLE": pycsp3.SAT, "UNSATISFIABLE": pycsp3.UNSAT, "OPTIMUM FOUND": pycsp3.OPTIMUM}
# A Ctrl-C can end the solver before it listens for one.
_NEVER_STARTED: dict[str, Any] = {
    "status": "UNKNOWN", "objective": None, "bound": None, "n_solutions": 0, "stopped_by": "SIGINT",
    "core": None, "core_is_minimal": False, "statistics": {},
}  # fmt: skip


class Answer:
    """Has the fields that pycsp3 reads from its last solver, and gives the variables their values."""

    name = "xcsp-solver"

    def __init__(self, output: list[str], keeps_history: bool) -> None:
        fields = next((json.loads(line[2:]) for line in output[-1:] if line.startswith("j ")), _NEVER_STARTED)
        core = None if fields["core"] is None else tuple(Culprit(**culprit) for culprit in fields["core"])
        self.status = _STATUSES.get(fields["status"], pycsp3.UNKNOWN)
        self.last_solution = self.bound = self.n_solutions = self.core = solution = None
        if core is not None:
            self.status, self.core = pycsp3.CORE, f"c CORE (#{len(core)}) : {'; '.join(map(str, core))}"
        if lines := list(filter(is_solution, output)):
            self.last_solution, solution = record(
                lines if keeps_history else lines[-1:], self.status is pycsp3.OPTIMUM
            )
            self.bound, self.n_solutions = solution.objective, fields["n_solutions"]
        self.result = Result(**{**fields, "core": core, "solution": solution})


def is_solution(line: str) -> bool:
    return line.startswith("v ") and line.endswith("</instantiation>\n")


def record(lines: list[str], optimal: bool) -> tuple[Any, Solution]:
    """Gives each variable its `value` and its history `values`.

    Returns the last solution, as pycsp3's `Instantiation` and as our `Solution`.
    """
    parser = etree.XMLParser(remove_blank_text=True, huge_tree=True)
    root = etree.fromstring(lines[-1][2:], parser)
    declared = {
        item.id: item.variable if isinstance(item, EVar) else item.variables for item in VarEntities.items
    }
    variables: list[Any] = []
    for name in (root[0].text or "").split():
        variables += flatten([declared[name.partition("[")[0]]], keep_none=True)
    rows = [(etree.fromstring(line[2:], parser)[1].text or "").split() for line in lines]
    for variable, history in zip(variables, zip(*rows, strict=True), strict=True):
        if variable is not None:
            variable.values = list(map(int if isinstance(variable, VariableInteger) else str, history))
            variable.value = variable.values[-1]
    for array in Variable.arrays:
        _fill(array)
    if optimal:
        root.set("type", "optimum")
    solution = Solution({name: _values_of(item) for name, item in declared.items()})
    solution.objective = None if (cost := root.get("cost")) is None else int(cost)
    values = ["*" if variable is None else variable.value for variable in variables]
    text = etree.tostring(root, pretty_print=True).decode().strip()
    return Instantiation(root, variables, values, text), solution


def _values_of(item: Any) -> Any:
    if item is None or isinstance(item, Variable):
        return None if item is None else item.value
    return [_values_of(part) for part in item]


def _fill(item: Any) -> Any:
    if item is None or isinstance(item, Variable):
        return _values_of(item)
    item.values = [_fill(part) for part in item]
    return item.values
