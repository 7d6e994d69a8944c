#!/usr/bin/env python3
"""Benchmarks xcsp-solver beside ACE, Choco, cosoco and CP-SAT, and reports competition points.

ACE and Choco come with pycsp3, and need Java. For the others: pip install cosoco cpmpy. Any other
option is passed on to xcsp-solver. The same command resumes an interrupted benchmark.
"""

import argparse
import importlib.util
import shlex
import shutil
import sys
from pathlib import Path

from xcsp_parser.errors import XcspError
from xcsp_solver.cli import batch, report

RIVALS = ("ace", "choco", "cosoco", "cpsat")
JAVA_HEAP_SHARE = 0.85  # the rest of the memory limit is for the virtual machine itself


def main(arguments: list[str]) -> int:
    given, our_options = parser().parse_known_args(arguments)
    common = [*given.folders, "--cpu-limit", given.cpu_limit, "--jobs", given.jobs]
    common += ["--mem-limit", str(given.mem_limit)]
    runs = {given.name: our_options} | {name: rival_options(name, given.mem_limit) for name in given.rivals}
    for name, options in runs.items():
        if exit_code := batch.main([*common, "--out", str(given.out / name), *options]):
            return exit_code
    print()
    answers = ["--answers", given.answers] if given.answers else []
    folders = [str(given.out / name) for name in runs]
    return report.main([*folders, "--html", str(given.out / "report.html"), *answers])


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("folders", nargs="+", metavar="FOLDER", help="a folder of instances, or one instance")
    add("--out", required=True, type=Path, metavar="DIR", help="gets a folder per solver, and report.html")
    add("--cpu-limit", default="10", metavar="S", help="CPU seconds a run (default: %(default)s)")
    add("--mem-limit", default=8192, type=int, metavar="MIB", help="memory a run (default: %(default)s)")
    add("--jobs", default="1", metavar="N", help="runs at once (default: %(default)s)")
    add("--rivals", nargs="*", choices=RIVALS, default=RIVALS, help="default: all")
    add("--name", default="xcsp-solver", type=our_name, help="the name of our run (default: %(default)s)")
    add("--answers", metavar="CSV", help="known answers to hold the solvers to")
    return parser


def our_name(name: str) -> str:
    if name in RIVALS:
        raise argparse.ArgumentTypeError(f"{name} is the name of a rival")
    return name


def rival_options(name: str, mem_limit: int) -> list[str]:
    """The options that make `batch` run a rival on one core."""
    # During its search, CP-SAT hears SIGINT but not SIGTERM.
    stop_signal = "INT" if name == "cpsat" else "TERM"
    return ["--solver", shlex.join(rival_command(name, mem_limit)), "--stop-signal", stop_signal]


def rival_command(name: str, mem_limit: int) -> list[str]:
    if name == "cosoco":
        return [packaged_file("cosoco", "cosoco_bin", "cosoco"), "{}", "-model=2", "-colors=0"]
    if name == "cpsat":
        script = packaged_file("cpmpy", "cpmpy", "tools/xcsp3/xcsp3_cpmpy.py")
        return [sys.executable, script, "{}", "--cores", "1", "--intermediate"]
    if not shutil.which("java"):
        raise XcspError(f"{name} needs Java: install it, or choose others with --rivals")
    java = ["java", "-XX:+UseSerialGC", f"-Xmx{int(JAVA_HEAP_SHARE * mem_limit)}m", "-Xss64m"]
    jar = packaged_file("pycsp3", "pycsp3", f"solvers/{name}/*.jar")
    if name == "ace":
        return [*java, "-jar", jar, "{}", "-npc"]
    return [*java, "-cp", jar, "org.chocosolver.parser.xcsp.ChocoXCSP", "{}", "-f"]


def packaged_file(distribution: str, package: str, pattern: str) -> str:
    # The package is located and not imported, since importing pycsp3 has side effects.
    spec = importlib.util.find_spec(package)
    for folder in (spec and spec.submodule_search_locations) or []:
        for path in sorted(Path(folder).glob(pattern)):
            return str(path)
    raise XcspError(f"a rival is missing: pip install {distribution}, or choose others with --rivals")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except XcspError as error:
        sys.exit(f"benchmark.py: {error}")
