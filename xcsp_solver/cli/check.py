"""`xcsp-solver check`. The exit code is 0 for a solution, 1 for anything else."""

from xcsp_solver.api import check, load, verdict_of
from xcsp_solver.checker import Checker
from xcsp_solver.cli.judging import parsed, parser_for, pronounce
from xcsp_solver.solving.result import Verdict


def main(arguments: list[str]) -> int:
    parser = parser_for("check", "Checks a solution, and names each constraint that it violates.")
    parser.add_argument(
        "solution", metavar="SOLUTION", help="an instantiation or a solver's output; - is standard input"
    )
    given, for_model = parsed(parser, arguments, "solution")
    if given.instance.endswith(".py"):
        verdict = _check_model(given.instance, for_model, given.solution)
    else:
        verdict = check(given.instance, given.solution)
    if not verdict:
        return pronounce(["INVALID", *verdict.violations], False)
    return pronounce(["OK" if verdict.objective is None else f"OK, objective {verdict.objective}"], True)


def _check_model(path: str, arguments: list[str], solution: str) -> Verdict:
    from xcsp_solver.cli.model import compiled_model

    model = compiled_model(path, arguments)
    instance = load(model)
    return verdict_of(Checker(instance, model.describer(instance)), instance, solution)
