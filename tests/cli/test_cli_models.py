"""`xcsp-solver MODEL.py`."""

from importlib.util import find_spec

import pytest
from command_support import is_gone, run, solve, started, wait_until
from instances_for_tests import EXAMPLES, saved

pytestmark = pytest.mark.skipif(find_spec("pycsp3") is None, reason="pycsp3 is not installed")

MODEL = "from pycsp3 import *\nx = VarArray(size=3, dom=range(3))\nsatisfy(AllDifferent(x))\n"


def test_data_reaches_the_model_and_no_file_is_left(tmp_path):
    output = solve(EXAMPLES / "queens.py", "-data=8", "-hybrid", "--count", cwd=tmp_path)
    assert (output.code, output.n_solutions, output.complaint) == (0, 92, "")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("header", ["", "from xcsp_solver.pycsp3 import solve"])
def test_a_model_ends_at_its_own_solve_and_cannot_forge_lines(tmp_path, header):
    saved(tmp_path, "WORDS = 's UNSATISFIABLE'", "beside.py")
    text = f"{MODEL}{header}\nimport beside\nprint(beside.WORDS)\nsolve()\nsatisfy(x[0] == 0)\n"
    output = solve(saved(tmp_path, text, "my model.py"), "--count")
    assert (output.n_solutions, output.complaint) == (6, "s UNSATISFIABLE\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{MODEL}satisfy(y[0] == 1)\n", "line 4: NameError: name 'y' is not defined"),
        (
            f"{MODEL}assert variant('a')\n",
            "line 4: AssertionError, in `assert variant('a')`; does the model need -variant?",
        ),
        (f"{MODEL}n, m = data\n", "in `n, m = data`; does the model need -data?"),
        (f"{MODEL}solve(time_limt=1)\n", "line 4: unknown option 'time_limt'"),
        (f"{MODEL}satisfy(\n", "SyntaxError"),
        (f"{MODEL}raise SystemExit(3)\n", "ended with code 3"),
        ("from pycsp3 import *\n", "declares no variables"),
        (None, "No such file"),
    ],
)
def test_a_broken_model_gets_one_message(tmp_path, text, cause):
    output = solve(saved(tmp_path, text, "model.py") if text else tmp_path / "model.py")
    assert (output.code, output.status, output.complaint.count("\n")) == (1, "UNKNOWN", 1)
    assert "model.py" in output.complaint and cause in output.complaint


def test_a_signal_ends_a_model_that_is_still_running(tmp_path):
    model = saved(tmp_path, "import time\nprint('begun', flush=True)\ntime.sleep(1000)\n", "model.py")
    with started(model) as running:
        assert running.process.stderr.readline() == b"begun\n"
        [runner] = running.children(1)
        running.process.terminate()
        assert running.output().status == "UNKNOWN"
        wait_until(lambda: is_gone(runner))


@pytest.mark.parametrize(
    ("call", "arguments", "n_printed", "remark"),
    [
        ("sols=ALL, time_limit=600", [], 6, "solve(): --time-limit=600 --solutions=all"),
        ("solver=ACE, options='-s=4'", [], 4, "solve(): --solutions=4"),
        ("sols=ALL, seed=3", ["--solutions=2"], 2, "solve(): --seed=3"),
        ("count=True, on_solution=print", ["--solutions=3"], 3, "on_solution is not called"),
        ("sols=2, solver=CHOCO", [], 2, "options= of the model's solve() are ignored"),
    ],
)
def test_the_models_own_arguments_hold_unless_the_command_overrules_them(
    tmp_path, call, arguments, n_printed, remark
):
    output = solve(saved(tmp_path, f"{MODEL}solve({call})\n", "model.py"), *arguments)
    assert (output.code, len(output.solutions)) == (0, n_printed)
    assert remark in output.text


@pytest.mark.parametrize(
    ("ending", "arguments"), [("", ["-output=kept.xml"]), ("solve(filename='kept.xml')", [])]
)
def test_the_xcsp3_file_is_kept_on_request(tmp_path, ending, arguments):
    assert (
        solve(saved(tmp_path, MODEL + ending, "model.py"), *arguments, cwd=tmp_path).status == "SATISFIABLE"
    )
    assert solve(tmp_path / "kept.xml", "--count").n_solutions == 6


@pytest.mark.parametrize(("arguments", "place"), [([], "line {} of model.py: "), (["-recognize_slides"], "")])
def test_why_unsat_speaks_the_models_language(tmp_path, arguments, place):
    text = f"{MODEL}y = VarArray(size=5, dom=range(9))\nsatisfy(y[i] < y[i + 1] for i in range(4))\n"
    text += "satisfy(\n  x[0] > 0,\n  y[1] == 0,\n)\n"
    output = solve(saved(tmp_path, text, "model.py"), "--why-unsat", *arguments)
    assert output.after("c  ") == [f"{place.format(5)}y[0] < y[1]", f"{place.format(8)}y[1] == 0"]


def test_check_takes_a_model_and_its_data():
    queens = EXAMPLES / "queens.py"
    assert (
        run("check", queens, "-data=4", "-hybrid", "-", input=solve(queens, "-data=4").text).stdout == "OK\n"
    )
    wrong = "<instantiation> <list> q[] </list> <values> 1 3 0 0 </values> </instantiation>"
    ended = run("check", queens, "-", "-data=4", input=wrong)
    assert ended.returncode == 1
    assert ended.stdout.startswith(
        "INVALID\nline 11 of queens.py: AllDifferent(q[0], q[1], q[2], q[3]) is violated by"
    )
