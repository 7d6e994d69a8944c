"""`xcsp-solver batch`: runs a solver on many instances."""

import argparse
import math
import re
import shlex
import signal
import sys
from collections import Counter
from itertools import takewhile
from pathlib import Path

from xcsp_solver.batch.certificates import REFUSED, VERDICT, VERIFIED
from xcsp_solver.batch.result import Result, Status, Verdict
from xcsp_solver.batch.runner import run_batch
from xcsp_solver.batch.settings import CERTIFY, DEFAULT_MEM_LIMIT, DEFAULT_TIME_LIMIT, Settings

_MODEL_ARGUMENT = re.compile(r"-[A-Za-z]\w")


def main(arguments: list[str]) -> int:
    parser = _parser()
    # Taken out first, since argparse would read a model's -hybrid as -h.
    model_arguments = [word for word in takewhile("--".__ne__, arguments) if _MODEL_ARGUMENT.match(word)]
    given, solver_options = parser.parse_known_args([w for w in arguments if w not in model_arguments])
    if solver_options and given.solver:
        parser.error(f"unknown option {solver_options[0]}; another solver's options go inside --solver")
    if solver_options:
        from xcsp_solver.cli.arguments import parse_solver_options

        if parse_solver_options(solver_options).certificate is not None:
            parser.error(f"every run would write the same certificate; use {CERTIFY}")
    if given.certify and given.solver:
        parser.error(f"{CERTIFY} is for xcsp-solver itself")
    settings = Settings(
        solver=given.solver,
        options=(*solver_options, *([CERTIFY] if given.certify else [])),
        time_limit=given.time_limit,
        cpu_limit=given.cpu_limit,
        mem_limit=given.mem_limit,
        stop_signal=given.stop_signal,
    )
    try:
        results = run_batch(given.places, given.out, settings, given.jobs, given.scheduler, model_arguments)
    except KeyboardInterrupt:
        print("Interrupted. The finished rows are kept, and the same command resumes.", file=sys.stderr)
        return 128 + signal.SIGINT
    print(f"{given.out / 'results.csv'}: {_tally(list(results.values()))}")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xcsp-solver batch",
        usage="%(prog)s FOLDER... --out DIR [options] [solver options]\n"
        "       %(prog)s MODEL.py... [-data=DATA]... [-variant=NAME]... --out DIR [options] [solver options]",
        description="Run a solver on many instances, each under limits, and check its solutions.",
        epilog="Any other option after the folders, such as --seed 3, is passed on to xcsp-solver.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("places", nargs="+", type=Path, metavar="FOLDER", help="a folder to search, one instance, or a model")
    add("--out", required=True, type=Path, metavar="DIR", help="the results folder to start or resume")
    add(
        "--time-limit",
        type=_seconds,
        metavar="S",
        help=f"wall-clock seconds a run (default: {DEFAULT_TIME_LIMIT:g}, or three times --cpu-limit)",
    )
    add("--cpu-limit", type=_seconds, metavar="S", help="CPU seconds a run, over all its processes")
    add(
        "--mem-limit",
        type=_count,
        default=DEFAULT_MEM_LIMIT,
        metavar="MIB",
        help="resident memory a run (default: %(default)s)",
    )
    add("--jobs", type=_count, metavar="N", help="runs at once (default: 1, or all that a cluster can take)")
    add(
        "--solver",
        type=_command,
        default=(),
        metavar="COMMAND",
        help="another competition solver; {} stands for the instance",
    )
    add(
        "--stop-signal",
        choices=["TERM", "INT"],
        default="TERM",
        help="the signal that asks the solver for its answer at a limit (default: %(default)s)",
    )
    add(CERTIFY, action="store_true", help="have each proof certified, and record whether it is verified")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster that has this scheduler")
    return parser


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _command(text: str) -> tuple[str, ...]:
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error).lower()) from error
    if not words:
        raise argparse.ArgumentTypeError("the command is empty")
    return tuple(words)


def _tally(results: list[Result]) -> str:
    statuses = Counter(result.status for result in results)
    parts = [f"{statuses[status]} {status}" for status in Status if statuses[status]]
    if bad := sum(result.checker is Verdict.BAD for result in results):
        parts.append(f"{bad} with a bad solution")
    verdicts = Counter(result.statistics.get(VERDICT) for result in results)
    parts += [
        f"{verdicts[verdict]} {verdict.lower()}" for verdict in (VERIFIED, REFUSED) if verdicts[verdict]
    ]
    return ", ".join(parts)
