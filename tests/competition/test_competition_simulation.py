"""The script that simulates many workers."""

import subprocess
import sys
from pathlib import Path

import pytest
from instances_for_tests import golomb, queens, saved

SCRIPT = Path(__file__).parents[2] / "competition_scripts/simulate_workers.py"


def simulate(path, *options):
    return subprocess.run([sys.executable, SCRIPT, path, *options], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("text", "options", "answer"),
    [
        (queens(10), ["--count"], "724 solutions"),
        (golomb(7), [], "optimum 25"),
        (queens(8), [], "satisfiable"),
    ],
    ids=["count", "optimum", "solution"],
)
def test_any_number_of_workers_gives_the_same_answer(tmp_path, text, options, answer):
    lines = simulate(saved(tmp_path, text), *options, "--workers", "1", "3", "12").stdout.splitlines()
    assert [line.partition(" s  ")[2] for line in lines] == [answer] * 3


def test_a_missing_instance_is_named(tmp_path):
    done = simulate(tmp_path / "absent.xml")
    assert done.returncode == 2
    assert "absent.xml" in done.stderr
    assert "Traceback" not in done.stderr
