"""Checks a solution in a limited process, so that a huge instance costs one verdict and no more."""

import json
import sys
from pathlib import Path
from typing import NamedTuple

from xcsp_parser import InputError, UnsupportedError, read_instance, read_solution
from xcsp_solver.batch.limits import run_limited
from xcsp_solver.batch.result import Verdict, printable
from xcsp_solver.batch.settings import Settings, python_command
from xcsp_solver.checker import Checker

_MAX_REASON_LENGTH = 300


class Check(NamedTuple):
    verdict: Verdict
    objective: int | None = None
    reason: str = ""


def verify(instance: Path, solution: Path, settings: Settings) -> Check:
    command = [*python_command("xcsp_solver.batch.verify"), str(instance), str(solution.absolute())]
    limits = settings.helper_limits()
    output: list[bytes] = []
    errors: list[bytes] = []
    ending = run_limited(
        command, limits, lambda line, _: output.append(line), lambda line, _: errors.append(line)
    )
    if ending.failure:
        causes = ["not checked", ending.failure, *(line.decode(errors="replace") for line in errors[-1:])]
        verdict, objective, reason = Check(Verdict.ERROR, reason=": ".join(causes))
    else:
        verdict, objective, reason = json.loads(output[-1])
    return Check(Verdict(verdict), objective, printable(reason[:_MAX_REASON_LENGTH]))


def _check(instance_path: Path, solution_path: Path) -> Check:
    try:
        instance = read_instance(instance_path)
    except InputError as error:
        return Check(Verdict.ERROR, reason=f"not checked: {error}")
    try:
        solution = read_solution(solution_path, instance)
    except UnsupportedError as error:
        return Check(Verdict.ERROR, reason=f"not checked: {error.cause}")
    except InputError as error:
        return Check(Verdict.BAD, reason=error.cause)
    checker = Checker(instance)
    if violation := next(checker.solution_violations(solution), None):
        return Check(Verdict.BAD, reason=str(violation))
    # A variable that still has no value is one that nothing mentions.
    return Check(Verdict.OK, checker.objective([solution.values.get(x, 0) for x in instance.variables]))


if __name__ == "__main__":
    print(json.dumps(_check(Path(sys.argv[1]), Path(sys.argv[2]))))
