"""The progress log, `--gap`, and the last line of defence."""

import json
import re
import subprocess
import sys
import time

import pytest
from command_support import COMMAND, PATIENCE, Output
from instances_for_tests import golomb

import xcsp_solver
from xcsp_solver.cli.progress import Pace

# After its first solution, the search stays in one call of compiled code, which no signal interrupts.
STUCK = """
import itertools, sys
from xcsp_solver.cli.main import run
from xcsp_solver.solving.session import Session
report = Session._report_solution
def stuck(session):
    report(session)
    print("stuck", file=sys.stderr, flush=True)
    {}
Session._report_solution = stuck
run()
"""
ENDLESS, GREEDY = "sum(itertools.repeat(0))", "list(map(bytes, itertools.repeat(bytearray(4000))))"


@pytest.fixture
def ruler(tmp_path):
    (tmp_path / "ruler.xml").write_text(golomb(9))
    return tmp_path / "ruler.xml"


def test_the_log_tells_who_found_what_and_when(ruler):
    said = subprocess.run([*COMMAND, ruler], capture_output=True, text=True, check=True).stdout
    assert re.search(r"(?m)^c [\d.]+ s: solution by [a-z -]+; best 44, bound \d+, gap [\d.]+%$", said)
    assert re.search(r"(?m)^c bound \d+\nc [\d.]+ s: bound by ", said)
    assert re.search(r"(?m)^c [\d.]+ s: presolve leaves \d+ of \d+ variables", said)
    assert re.search(r"(?m)^c learning +\d+% +\d+ +\d+$", said)


def test_half_an_hour_of_news_takes_few_lines():
    pace = Pace()
    pace.finder = "lns"
    assert 50 < sum(pace.is_due(tick / 100) for tick in range(180_000)) < 200


def test_the_gap_stops_a_search_once_it_is_proved():
    result = xcsp_solver.solve(golomb(14), gap=90)
    assert (result.status, result.stopped_by) == ("SATISFIABLE", "the gap")
    assert 0 < result.objective - result.bound <= 0.9 * result.objective
    assert xcsp_solver.solve(golomb(6), gap=0).status == "OPTIMUM FOUND"
    with pytest.raises(xcsp_solver.OptionError, match="percentage"):
        xcsp_solver.Options(gap=-1)


@pytest.mark.parametrize(
    ("loop", "options", "cause"),
    [
        (ENDLESS, [], "a signal"),
        (ENDLESS, ["--time-limit=3"], "the time limit"),
        (ENDLESS, ["--json"], "a signal"),
        pytest.param(
            GREEDY,
            ["--mem-limit=150"],
            "the memory limit",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc"),
        ),
    ],
)
def test_a_loop_that_cannot_be_stopped_still_gives_the_best_solution(ruler, loop, options, cause):
    command = [sys.executable, "-c", STUCK.format(loop), ruler, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr.readline() == "stuck\n"
            if cause == "a signal":
                time.sleep(0.1)
                process.terminate()
            said, complaint = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    if "--json" in options:
        answer = json.loads(said)
        assert answer["stopped_by"] == cause
        assert xcsp_solver.check(ruler, answer["solution"])
        return
    output = Output(said, process.returncode, complaint)
    assert (output.code, output.status) == (0, "SATISFIABLE")
    assert f"c stopped by {cause}\n" in said
    assert xcsp_solver.check(ruler, output.solutions[-1])
