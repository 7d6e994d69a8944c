"""`from xcsp_solver.pycsp3 import solve` replaces pycsp3's own `solve`, and needs no Java.

The import also takes over `python model.py -solve`, and holds whichever of the two imports comes first.
"""

from __future__ import annotations

import atexit
import os
import sys
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, Unpack, cast

import pycsp3

import xcsp_solver.handoff  # noqa: F401 (it checks pycsp3's version, before any private name is imported)

# isort: split
from pycsp3.compiler import Compilation
from pycsp3.dashboard import options as pycsp3_options
from pycsp3.tools.utilities import Error

from xcsp_solver.errors import XcspError
from xcsp_solver.handoff.answer import Answer, is_solution, record
from xcsp_solver.handoff.arguments import settings_of
from xcsp_solver.handoff.compilation import compile_model, packed
from xcsp_solver.handoff.origins import start_noting
from xcsp_solver.handoff.process import run_solver
from xcsp_solver.solving.keywords import Keywords, overridden
from xcsp_solver.solving.result import Result, Solution

__all__ = ["last_result", "solve"]


def solve(
    *,
    solver: object = None,
    options: str = "",
    sols: int | Literal["all"] | None = None,
    verbose: int = -1,
    filename: str | os.PathLike[str] | None = None,
    extraction: bool = False,
    on_solution: Callable[[Solution], object] | None = None,
    **keywords: Unpack[Keywords],
) -> Any:
    """Solves the current model, and returns SAT, UNSAT, OPTIMUM, CORE or UNKNOWN.

    `solver` and `options` take ACE's common options. `sols` is a number or ALL. From `verbose=0` the
    solver's output is shown. `filename` keeps the XCSP3 file. `extraction` asks for an unsatisfiable core.
    `on_solution` gets each solution as it is found. The keywords are those of `xcsp_solver.Options`.
    """
    settings = settings_of(solver, options, sols, extraction, keywords)
    echoes = max(verbose, settings.pop("verbose", -1)) >= 0
    asked = overridden(None, cast("Keywords", settings))
    lists = asked.solutions not in (None, 1)
    follows_objective = on_solution and pycsp3.objective() is not None and asked.solutions is None

    def on_line(line: str) -> None:
        if echoes and not line.startswith("j "):
            print(line, end="", flush=True)
        if on_solution and is_solution(line):
            on_solution(record([line], optimal=False)[1])

    text, remarks = compile_model(filename, is_final=False)
    if remarks:
        print(remarks)
    model = packed(text, replace(asked, solutions="all") if follows_objective else asked, [])
    pycsp3._solver = answer = Answer(run_solver(model, on_line), keeps_history=lists)
    result = answer.result
    if result.stopped_by and result.core is None and (lists or asked.count):
        cause = f"stopped by {result.stopped_by} after {result.n_solutions} solutions, so there may be more"
        warnings.warn(f"{cause}; last_result().stopped_by tells a program so", RuntimeWarning, stacklevel=2)
    return answer.status


def last_result() -> Result | None:
    """All that the last `solve` found out: also the bound, the reason for a stop, and the statistics."""
    return pycsp3._solver.result if isinstance(pycsp3._solver, Answer) else None


def _solve_at_exit() -> None:
    """Does what `-solve` asks. It runs just before pycsp3's own hook, which then finds nothing to do."""
    if not getattr(pycsp3_options, "solve", False) or Compilation.done or Error.errorOccurrence:
        return
    Compilation.done = True
    if hasattr(sys, "last_value"):  # an exception has cut the model short
        return
    try:
        status = solve(solver=pycsp3_options.solver, verbose=0, filename="")
    except (XcspError, OSError) as error:
        print(f"xcsp-solver: {error}", file=sys.stderr, flush=True)
        sys.stdout.flush()
        os._exit(1)  # an exit hook has no other way to set the code
    print("\nResult: ", status)
    if pycsp3.solution():
        print(pycsp3.solution())


pycsp3.solve = solve  # for a later `from pycsp3 import *`
atexit.register(_solve_at_exit)
start_noting()
