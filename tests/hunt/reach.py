"""The share of the solver's statements that the hunt runs: coverage.py for plain modules, gcov for compiled.

It needs the debug build with `--coverage`, as `docs/testing.md` describes. Forked workers are not counted.
"""

import argparse
import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import coverage

ROOT = Path(__file__).parents[2]
PACKAGES = (
    "model",
    "presolve",
    "posting",
    "engine",
    "propagators",
    "nogoods",
    "learning",
    "lp",
    "local_search",
    "search",
    "proof",
)
INSTANCES = {"tiny": 400, "structured": 250, "wide": 50, "medium": 120}
SLOWDOWN = 20  # of a build with sanitizers and counters
BUILD = ROOT / "build" / "debug"
SOURCE_MARK = re.compile(r'\s*/\* "(xcsp_solver/[\w/]+\.(?:py|pxd))":(\d+)$')


def run_trials(counts, seed):
    import hunt
    import hunt_trial

    hunt_trial.SECONDS *= SLOWDOWN
    hunt_trial.LATENESS *= SLOWDOWN
    for tier, count in counts.items():
        for number in range(count):
            hunt_trial.run(hunt.trial_of(tier, seed, number))


def compiled_statements():
    """Whether each (file, line) ran. Cython puts a comment with the source line before the C++ for it."""
    ran = defaultdict(bool)
    for notes in BUILD.rglob("*.gcno"):
        said = subprocess.run(["gcov", "--json-format", "--stdout", notes], capture_output=True, check=True)
        for file in json.loads(said.stdout)["files"]:
            if not file["file"].endswith(".cpp"):
                continue
            counts = {
                line["line_number"]: line["count"]
                for line in file["lines"]
                if re.search(r"__pyx_p?f_\d+xcsp_solver", line.get("function_name", ""))
            }
            statement = None
            for number, text in enumerate((ROOT / file["file"]).read_text("utf-8").splitlines(), 1):
                if mark := SOURCE_MARK.match(text):
                    statement = mark[1], int(mark[2])
                elif statement and number in counts:
                    ran[statement] |= counts[number] > 0
    return ran


def plain_statements(measurement, compiled_files):
    for package in PACKAGES:
        for path in (ROOT / "xcsp_solver" / package).rglob("*.py"):
            name = str(path.relative_to(ROOT))
            if name not in compiled_files:
                _, statements, _, missing, _ = measurement.analysis2(str(path))
                yield from (((name, line), line not in missing) for line in statements)


def print_missed(ran):
    missed = defaultdict(list)
    for (name, line), has_run in sorted(ran.items()):
        if not has_run and name.split("/")[1] in PACKAGES:
            missed[name].append(line)
    for name, lines in missed.items():
        print(f"{name}:", *lines)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for tier, count in INSTANCES.items():
        parser.add_argument(f"--{tier}", type=int, default=count, help="instances (default %(default)s)")
    parser.add_argument("--missed", action="store_true", help="also list the lines that never ran")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if not any(BUILD.rglob("*.gcno")):
        sys.exit(f"{BUILD} holds no build with --coverage")
    for counts in BUILD.rglob("*.gcda"):
        counts.unlink()
    # gcov writes its counts when a process ends, so the trials get one of their own.
    data = BUILD / "plain.coverage"
    instances = {tier: getattr(arguments, tier) for tier in INSTANCES}
    program = (
        f"import coverage, reach; measurement = coverage.Coverage({str(data)!r}); measurement.start(); "
        f"reach.run_trials({instances}, {arguments.seed}); measurement.save()"
    )
    subprocess.run([sys.executable, "-c", program], cwd=Path(__file__).parent, check=True)
    measurement = coverage.Coverage(str(data))
    measurement.load()
    ran = compiled_statements()
    ran.update(plain_statements(measurement, {name for name, _ in ran}))
    if arguments.missed:
        print_missed(ran)
    for package in (*PACKAGES, ""):
        flags = [
            flag
            for (name, _), flag in ran.items()
            if name.split("/")[1] in ([package] if package else PACKAGES)
        ]
        print(f"{package or 'all':14} {len(flags):6,} statements {sum(flags) / len(flags):6.1%}")


if __name__ == "__main__":
    main()
