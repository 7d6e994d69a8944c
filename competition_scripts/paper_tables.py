#!/usr/bin/env python3
"""Regenerates Tables 1 to 8 of "Increasing Nogoods in Restart-Based Search", beside the paper's figures.

It knows instances by their names: queens-knights-N-…, os-taillard-N-… and …scen11-…. The defaults are
the paper's limits, under which it runs for weeks. The same command resumes an interrupted run.
"""

import argparse
import math
import re
import signal
import sys
import tomllib
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from xcsp_parser.errors import XcspError
from xcsp_solver.batch.folder import Run
from xcsp_solver.batch.instances import find_instances
from xcsp_solver.batch.known_answers import read_answers
from xcsp_solver.batch.result import Result, Status
from xcsp_solver.batch.runner import run_batch
from xcsp_solver.batch.scoring import compare
from xcsp_solver.batch.settings import Settings

PAPER = tomllib.loads(Path(__file__).with_name("paper_figures.toml").read_text(encoding="utf-8"))
SYSTEMS = {
    "NORST": "--restarts none",
    "RST": "--nogoods none",
    "RST+NG": "--nogoods watched",
    "RST+NG_G": "--nogoods full",
    "RST+NG_LG": "--nogoods light",
    "RST+NG^M": "--nogoods watched --shorten minimal",
    "RST+NG_G^m": "--nogoods full --shorten increasing",
    "RST+NG_LG^m": "--nogoods light --shorten increasing",
}
PLAIN, SHORTENING = tuple(SYSTEMS)[:5], tuple(SYSTEMS)[5:]
NO_CPU_LIMIT = 86_400.0  # a batch always has one


class Family(NamedTuple):
    name: str
    pattern: str  # finds, in an instance's name, the row that it belongs to
    per_row: int  # in the paper


QUEENS_KNIGHTS = Family("Queens-knights", r"queens-?knights-(\d+)", 1)
OPEN_SHOP = Family("Open shop", r"os-taillard-(\d+)-", 30)
RLFAP = Family("RLFAP", r"(scen11)-", 12)


class Table(NamedTuple):
    number: int
    family: Family
    systems: tuple[str, ...]
    by_failures: bool = False  # dom/ddeg up to a number of failures, in place of dom/wdeg up to a time


TABLES = (
    Table(1, QUEENS_KNIGHTS, PLAIN),
    Table(2, QUEENS_KNIGHTS, SHORTENING),
    Table(3, OPEN_SHOP, PLAIN),
    Table(4, OPEN_SHOP, SHORTENING),
    Table(5, OPEN_SHOP, PLAIN[2:], by_failures=True),
    Table(6, OPEN_SHOP, SHORTENING, by_failures=True),
    Table(7, RLFAP, PLAIN),
    Table(8, RLFAP, SHORTENING),
)


def main(arguments: list[str]) -> int:
    given = parser().parse_args(arguments)
    answers = read_answers(given.answers) if given.answers else {}
    paths = sorted(find_instances([given.folder]).values())
    chosen = {table: sample(table, paths, given.per_set) for table in TABLES if table.number in given.tables}
    if not any(chosen.values()):
        raise XcspError(f"{given.folder} holds no instance of these tables; see --help for the names")
    sections, faults = [], []
    for table, instances in chosen.items():
        if not instances:
            print(f"Table {table.number} is left out: the folder has no instance for it", file=sys.stderr)
            continue
        runs = [run_system(table, system, instances, given) for system in table.systems]
        sections.append(markdown(table, runs, given.fail_limit))
        faults += [f"Table {table.number}: {fault}" for fault in faults_of(table, runs, answers)]
    text = "\n".join(sections)
    (given.out / "tables.md").write_text(text, encoding="utf-8")
    print(text, end="")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    add, numbers = parser.add_argument, [table.number for table in TABLES]
    add("folder", type=Path, metavar="FOLDER", help="the instances, plain or compressed")
    add("--out", required=True, type=Path, metavar="DIR", help="gets the results folders, and tables.md")
    add("--tables", nargs="+", type=int, choices=numbers, default=numbers, metavar="N", help="default: all")
    add("--cpu-limit", type=seconds, metavar="S", help="CPU seconds a run (default: 1200, and 7200 on RLFAP)")
    add("--queens-knights-limit", type=seconds, metavar="S", help="another limit for Tables 1 and 2")
    add("--rlfap-limit", type=seconds, metavar="S", help="another limit for Tables 7 and 8")
    add("--fail-limit", type=count, default=10**6, metavar="N", help="in Tables 5 and 6 (default: a million)")
    add(
        "--per-set", type=count, default=30, metavar="N", help="instances of each open-shop set (default: 30)"
    )
    add("--jobs", type=count, default=1, metavar="N", help="runs at once (default: 1)")
    add("--answers", type=Path, metavar="CSV", help="known answers to hold the systems to")
    return parser


def seconds(word: str) -> float:
    if not 0 < float(word) < math.inf:
        raise argparse.ArgumentTypeError(f"{word} is not a positive number of seconds")
    return float(word)


def count(word: str) -> int:
    if int(word) < 1:
        raise argparse.ArgumentTypeError(f"{word} is less than 1")
    return int(word)


# Running.


def row_of(family: Family, instance: str) -> str | None:
    found = re.search(family.pattern, Path(instance).name, re.IGNORECASE)
    return found[1].lower() if found else None


def sample(table: Table, paths: list[Path], per_set: int) -> list[Path]:
    """The instances of the paper's rows. An open-shop set is thinned evenly, so that each horizon stays."""
    chosen = []
    for row in PAPER[str(table.number)]:
        members = [path for path in paths if row_of(table.family, path.name) == row]
        n = min(per_set if table.family is OPEN_SHOP else table.family.per_row, len(members))
        chosen += [members[i * len(members) // n] for i in range(n)]
    return chosen


def run_system(table: Table, system: str, instances: list[Path], given: argparse.Namespace) -> Run:
    options = ["--preset", "paper", *SYSTEMS[system].split()]
    if table.by_failures:
        options += ["--var-order", "dom/ddeg", "--fail-limit", str(given.fail_limit)]
    settings = Settings(options=tuple(options), cpu_limit=cpu_limit(table, given))
    out = given.out / f"table-{table.number}" / system
    return Run(system, settings, run_batch(instances, out, settings, given.jobs))


def cpu_limit(table: Table, given: argparse.Namespace) -> float:
    if table.by_failures:
        return NO_CPU_LIMIT
    if table.family is RLFAP:
        return given.rlfap_limit or given.cpu_limit or 7200.0
    return (table.family is QUEENS_KNIGHTS and given.queens_knights_limit) or given.cpu_limit or 1200.0


def faults_of(table: Table, runs: list[Run], answers: dict[str, Result]) -> list[str]:
    """Wrong answers, failed runs, and trees that should be the same and are not."""
    faults = compare(runs, answers).contradictions()
    for run in runs:
        failed = (result for result in run.results.values() if result.status is Status.ERROR)
        faults += [f"{result.instance}: {run.name} failed: {result.cause}" for result in failed]
    results = {run.name: run.results for run in runs}
    if table.by_failures and "RST+NG" in results:
        faults += [
            f"{instance}: RST+NG and RST+NG_LG differ in their {name.lower()}"
            for instance, watched in results["RST+NG"].items()
            for name in ("DECISIONS", "FAILURES", "NOGOODS")
            if statistic(watched, name) != statistic(results["RST+NG_LG"][instance], name)
        ]
    return faults


# Writing.


def markdown(table: Table, runs: list[Run], fail_limit: int) -> str:
    lines = [["", "", *(f"`{system}`" for system in table.systems)], ["---"] * (2 + len(runs))]
    for row, published in PAPER[str(table.number)].items():
        ours = [[r for r in run.results.values() if row_of(table.family, r.instance) == row] for run in runs]
        if ours[0]:
            measured = [figures(table, *pair) for pair in zip(table.systems, ours, strict=True)]
            lines.append([row, "ours", *(cell(table, each, len(ours[0])) for each in measured)])
        lines.append(
            ["" if ours[0] else row, "paper", *(cell(table, f, table.family.per_row) for f in published)]
        )
    grid = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    return f"**Table {table.number}.** {caption(table, runs[0].settings, fail_limit)}\n\n{grid}"


def caption(table: Table, settings: Settings, fail_limit: int) -> str:
    subject = table.family.name + (", with shorter nogoods" if table.systems == SHORTENING else "")
    if table.by_failures:
        setting = f"dom/ddeg, {fail_limit:,} failures a run"
        return f"{subject}; {setting}. Solved; mean seconds and nogoods of all runs."
    setting = f"dom/wdeg, {settings.cpu_limit:g} s a run"
    if table.family is QUEENS_KNIGHTS:
        return f"{subject}; {setting}. Failures; seconds."
    return f"{subject}; {setting}. Solved; mean seconds and nogoods of the solved."


def figures(table: Table, system: str, results: list[Result]) -> list[float]:
    """As a cell of paper_figures.toml holds them."""
    solved = [result for result in results if result.status in (Status.SAT, Status.UNSAT)]
    if table.family is QUEENS_KNIGHTS:
        return [statistic(solved[0], "FAILURES"), solved[0].cpu] if solved else []
    averaged = results if table.by_failures else solved
    if not averaged:
        return [0]
    nogoods = [fmean(statistic(result, "NOGOODS") for result in averaged)] if "NG" in system else []
    return [len(solved), fmean(result.cpu for result in averaged), *nogoods]


def statistic(result: Result, name: str) -> int:
    return int(result.statistics.get(name, 0))


def cell(table: Table, figures: Sequence[float], n_instances: int) -> str:
    first = "{:,.0f}" if table.family is QUEENS_KNIGHTS else f"{{:.0f}}/{n_instances}"
    forms = zip([first, "{:,.2f} s", "{:,.0f}"], figures, strict=False)
    return "; ".join(form.format(figure) for form, figure in forms) or "time-out"


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except XcspError as error:
        sys.exit(f"paper_tables.py: {error}")
    except KeyboardInterrupt:
        print("Interrupted. The finished runs are kept, and the same command resumes.", file=sys.stderr)
        sys.exit(128 + signal.SIGINT)
