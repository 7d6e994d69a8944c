"""`xcsp-solver verify`. The exit code is 0 for a certificate that proves its claim, 1 for anything else."""

import gc

from xcsp_solver.api import verify
from xcsp_solver.cli.judging import parsed, parser_for, pronounce
from xcsp_solver.errors import XcspError


def main(arguments: list[str]) -> int:
    parser = parser_for("verify", "Checks a certificate that `--certificate` has written.")
    parser.add_argument("certificate", metavar="CERTIFICATE", help="plain or compressed; - is standard input")
    parser.add_argument("--export", metavar="PREFIX", help="also write PREFIX.cnf and PREFIX.drat")
    given, for_model = parsed(parser, arguments, "certificate")
    gc.disable()  # it makes many objects, and none that form cycles
    instance = given.instance
    try:
        if instance.endswith(".py"):
            from xcsp_solver.cli.model import compiled_model

            instance = compiled_model(instance, for_model)
        outcome = verify(instance, given.certificate, export=given.export)
    except XcspError:
        pronounce(["s NOT VERIFIED"], False)
        raise
    if not outcome:
        return pronounce([f"s {outcome.status}", f"c {outcome.reason}"], False)
    return pronounce(
        [f"s {outcome.status}" + ("" if outcome.objective is None else f" {outcome.objective}")], True
    )
