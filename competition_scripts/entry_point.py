#!/usr/bin/env python3
"""Turns a competition's command line into the solver's."""

# `python3 entry_point.py` may use a system's old Python, so this file runs on 3.6 and later.
import argparse
import os
import sys
from pathlib import Path

USAGE = """Runs xcsp-solver with the placeholders of an XCSP3 competition:

    DIR/entry_point.py BENCHNAME --seed=RANDOMSEED --cpu-limit=TIMELIMIT --mem-limit=MEMLIMIT
        --cores=NBCORE --tmpdir=TMPDIR

Any other option is passed on to the solver.
"""
PACKED_PYTHON = Path(__file__).resolve().parent / "python/bin/python3"
# The solver stops itself a little short of each limit, to print its answer while it still may.
MARGIN = 0.05
MAX_MARGIN_SECONDS = 1.0


def main() -> None:
    given, other_options = parser().parse_known_args()
    python, environment = runtime()
    if given.tmpdir:
        environment["TMPDIR"] = given.tmpdir
    command = [python, "-P", "-B", "-m", "xcsp_solver", "solve", given.instance]
    # exec, so that the solver itself gets the competition's SIGTERM.
    os.execve(python, [*command, *solver_options(given), *other_options], environment)


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=USAGE, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("instance", metavar="BENCHNAME")
    parser.add_argument("--seed", metavar="RANDOMSEED")
    parser.add_argument("--cpu-limit", type=positive, metavar="TIMELIMIT", help="CPU or wall-clock seconds")
    parser.add_argument("--mem-limit", type=positive, metavar="MEMLIMIT", help="MiB")
    parser.add_argument("--cores", type=positive, default=1, metavar="NBCORE")
    parser.add_argument("--tmpdir", metavar="TMPDIR", help="the only folder that may be written to")
    return parser


def positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise ValueError(text)
    return float(text)


def solver_options(given: argparse.Namespace) -> "list[str]":
    options = [f"--cores={given.cores:g}"]
    if given.seed is not None:
        options.append(f"--seed={given.seed}")
    if given.cpu_limit:
        # Not divided among the cores, as a parallel track may mean wall-clock seconds. If it means CPU
        # seconds, its SIGTERM comes first, and gets the same answer.
        seconds = given.cpu_limit
        options.append(f"--time-limit={seconds - min(MARGIN * seconds, MAX_MARGIN_SECONDS):.2f}")
    if given.mem_limit:
        options.append(f"--mem-limit={int(given.mem_limit * (1 - MARGIN))}")
    return options


def runtime() -> "tuple[str, dict[str, str]]":
    """The archive's Python, deaf to settings that are meant for the machine's own. In a clone, this one."""
    if not PACKED_PYTHON.exists():
        return sys.executable, dict(os.environ)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    return str(PACKED_PYTHON), {**environment, "PYTHONNOUSERSITE": "1", "PYTHONDONTWRITEBYTECODE": "1"}


if __name__ == "__main__":
    main()
