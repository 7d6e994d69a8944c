#!/usr/bin/env python3
"""Runs xcsp-solver with the placeholders of an XCSP3 competition:

    DIR/entry_point.py BENCHNAME --seed=RANDOMSEED --cpu-limit=TIMELIMIT --mem-limit=MEMLIMIT
        --cores=NBCORE --tmpdir=TMPDIR

Any other option is passed on to the solver.
"""

# The system's python3 may be older than the solver's, so this file runs on Python 3.7 and later.
from __future__ import annotations

import argparse
import os
import shutil
import sys
from pathlib import Path

LIBRARIES = Path(__file__).resolve().parent / "lib"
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
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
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


def solver_options(given: argparse.Namespace) -> list[str]:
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


def runtime() -> tuple[str, dict[str, str]]:
    """In an archive, lib/python3.N holds the solver and names the Python that it was compiled for."""
    library = next(LIBRARIES.glob("python3.*"), None)
    if library is None:
        return sys.executable, dict(os.environ)
    is_running = library.name == f"python3.{sys.version_info.minor}"
    python = sys.executable if is_running else shutil.which(library.name)
    if python is None:
        print("s UNKNOWN")
        sys.exit(f"This archive needs {library.name} on the PATH.")
    return python, {**os.environ, "PYTHONPATH": str(library)}


if __name__ == "__main__":
    main()
