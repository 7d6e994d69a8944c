"""`xcsp-solver check`. The exit code is 0 for a solution, 1 for anything else."""

import argparse
import re

from xcsp_solver.api import check, load, verdict_of
from xcsp_solver.checker import Checker
from xcsp_solver.cli import lines
from xcsp_solver.errors import OptionError
from xcsp_solver.solving.result import Verdict


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="xcsp-solver check",
        description="Checks a solution, and names each constraint that it violates.",
        epilog="A model gets the arguments that begin with one dash, such as -data=8.",
    )
    parser.add_argument(
        "instance", metavar="INSTANCE", help="an XCSP3 file, plain or compressed, or a pycsp3 model"
    )
    parser.add_argument(
        "solution", metavar="SOLUTION", help="an instantiation or a solver's output; - is standard input"
    )
    # Kept from argparse, which would take -hybrid for -h.
    for_model = [word for word in arguments if re.match(r"-[a-zA-Z]\w", word) and "--" not in arguments]
    given = parser.parse_args([word for word in arguments if word not in for_model])
    is_model = given.instance.endswith(".py")
    if for_model and not is_model:
        parser.error(f"unrecognized arguments: {' '.join(for_model)}")
    if given.instance == given.solution == "-":
        raise OptionError("only one of the instance and the solution can come from standard input")
    instance = given.instance
    verdict = (
        _check_model(instance, for_model, given.solution) if is_model else check(instance, given.solution)
    )
    try:
        if verdict:
            lines.write_line("OK" if verdict.objective is None else f"OK, objective {verdict.objective}")
        else:
            lines.write_line("INVALID")
            for violation in verdict.violations:
                lines.write_line(violation)
    except lines.OutputClosedError as closed:
        if closed.args:
            lines.complain(str(closed))
            return 1
    return 0 if verdict else 1


def _check_model(path: str, arguments: list[str], solution: str) -> Verdict:
    from xcsp_solver.cli.model import compiled_model

    model = compiled_model(path, arguments)
    instance = load(model)
    return verdict_of(Checker(instance, model.describer(instance)), instance, solution)
