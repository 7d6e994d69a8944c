"""The entry point in a clone, where it starts the solver with the Python that runs it."""

import runpy
import signal
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
ENTRY_POINT = PROJECT / "competition_scripts/entry_point.py"


@pytest.mark.parametrize(
    ("placeholders", "options"),
    [
        ("", "--cores=1"),
        ("--seed=4294967295 --mem-limit=1000", "--cores=1 --seed=4294967295 --mem-limit=950"),
        ("--cpu-limit=10", "--cores=1 --time-limit=9.50"),
        ("--cpu-limit=1800 --cores=4", "--cores=4 --time-limit=1799.00"),
    ],
)
def test_placeholders_become_options(placeholders, options):
    script = runpy.run_path(str(ENTRY_POINT))
    given = script["parser"]().parse_args(["a.xml", *placeholders.split()])
    assert script["solver_options"](given) == options.split()


def test_the_signal_at_a_cpu_limit_gets_the_best_solution_of_several_cores():
    model = [PROJECT / "examples/golomb_ruler.py", "-data=16"]
    command = [sys.executable, ENTRY_POINT, *model, "--cpu-limit=1800", "--cores=2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if line.startswith("o "))
        process.send_signal(signal.SIGTERM)
        assert "s SATISFIABLE\nv <instantiation" in process.stdout.read()


def test_a_placeholder_that_was_not_replaced_is_refused():
    command = [sys.executable, ENTRY_POINT, "a.xml", "--cpu-limit=TIMELIMIT"]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert "invalid positive value: 'TIMELIMIT'" in ended.stderr
    assert ended.returncode == 2
