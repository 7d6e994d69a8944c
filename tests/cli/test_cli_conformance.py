"""Every conformance instance, through the command line.

Each run is a fork that calls the command's entry point: a new Python for each would take ten times as long.
"""

import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest
from command_support import Output
from instances_for_tests import ROOT

import xcsp_solver

CONFORMANCE = ROOT / "tests" / "conformance"
STATUSES = {"SAT": "SATISFIABLE", "UNSAT": "UNSATISFIABLE", "OPTIMUM": "OPTIMUM FOUND", "ERROR": "UNKNOWN"}
FAULTS_OF_READING = ("circuit-", "objective-", "packed-", "slide-", "symbolic-")
FORK_SERVER = """
import json, os, sys
import xcsp_solver.cli.solve
from xcsp_solver.cli.main import run

for request in sys.stdin:
    folder, *sys.argv[1:] = json.loads(request)
    if (pid := os.fork()) == 0:
        for descriptor, name in enumerate(["out", "err"], 1):
            os.dup2(os.open(f"{folder}/{name}", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), descriptor)
        run()
    print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)
"""


def answers(*folders):
    for folder in folders:
        with open(CONFORMANCE / folder / "answers.csv", newline="") as file:
            for row in csv.DictReader(file):
                if folder != "faults" or row["instance"].startswith(FAULTS_OF_READING):
                    yield pytest.param(CONFORMANCE / folder / row["instance"], row, id=row["instance"])


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    command = [sys.executable, "-c", FORK_SERVER]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:

        def solve(*arguments):
            request = [folder, *arguments, "--time-limit=60"]
            print(json.dumps(list(map(str, request))), file=server.stdin, flush=True)
            code = int(server.stdout.readline())
            return Output(Path(folder, "out").read_text(), code, Path(folder, "err").read_text())

        yield solve


@pytest.mark.parametrize(("path", "answer"), list(answers("forms", "edges", "faults")))
def test_the_answer_is_the_known_one(solve, tmp_path, path, answer):
    output = solve(path, *(["--count"] if answer["solutions"] else []))
    assert (output.code, output.status, output.complaint) == (0, STATUSES[answer["status"]], "")
    if answer["objective"]:
        assert output.objectives[-1] == int(answer["objective"])
    elif answer["solutions"]:
        assert output.n_solutions == int(answer["solutions"])
    if output.solutions:
        (tmp_path / "log").write_text(output.text)
        assert xcsp_solver.check(path, tmp_path / "log").violations == ()


@pytest.mark.parametrize(("path", "answer"), list(answers("invalid")))
def test_a_refusal_is_one_line_with_the_cause(solve, path, answer):
    output = solve(path)
    assert (output.code, output.status) == (1, STATUSES.get(answer["status"], answer["status"]))
    assert output.complaint.count("\n") == 1 and str(path) in output.complaint
    assert answer["must_mention"].lower() in output.complaint.replace(str(path), "").lower()
