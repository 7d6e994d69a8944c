"""The hand-off, against the real pycsp3. Each script gets a Python of its own, which pycsp3 patches."""

import ast
import os
import shutil
import signal
import subprocess
import sys
from importlib.util import find_spec
from textwrap import dedent

import pytest
from instances_for_tests import EXAMPLES, saved

pytestmark = pytest.mark.skipif(find_spec("pycsp3") is None, reason="pycsp3 is not installed")

PYCSP3 = "from pycsp3 import *\n"
OURS = "from xcsp_solver.pycsp3 import last_result, solve\n"
# The status, the bound, and without an objective the number of solutions.
ANSWERS = {
    "colouring": "SAT None 12",
    "golomb_ruler": "OPTIMUM 17",
    "knapsack": "OPTIMUM 67",
    "league": "SAT None 3",
    "magic_sequence": "SAT None 2",
    "project": "OPTIMUM 8",
    "queens": "SAT None 4",
    "shifts": "SAT None 40",
    "squares": "UNSAT None None",
    "tour": "OPTIMUM 20",
}
PERMUTATION = "x = VarArray(size=3, dom=range(3))\nsatisfy(AllDifferent(x))\n"
REPORT = """
if objective() is None:
    print(solve(sols=ALL).name, bound(), n_solutions())
else:
    print(solve().name, bound())
"""


def run_model(folder, script, *arguments, java=False):
    environment = {**os.environ, "PATH": os.environ["PATH"] if java else ""}
    command = [sys.executable, saved(folder, script, "model.py"), *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)


def printed(folder, script, *arguments, java=False):
    ended = run_model(folder, script, *arguments, java=java)
    assert (ended.returncode, ended.stderr) == (0, "")
    return ended.stdout.splitlines()


def printed_by_ours(folder, script):
    return printed(folder, PYCSP3 + OURS + dedent(script))


@pytest.mark.parametrize("name", ANSWERS)
def test_an_example_has_its_answer_without_java(tmp_path, name):
    assert printed(tmp_path, (EXAMPLES / f"{name}.py").read_text() + OURS + REPORT) == [ANSWERS[name]]
    assert os.listdir(tmp_path) == ["model.py"]


@pytest.mark.skipif(shutil.which("java") is None, reason="ACE needs Java")
@pytest.mark.parametrize("name", ANSWERS)
def test_ace_gives_the_same_answer(tmp_path, name):
    assert printed(tmp_path, (EXAMPLES / f"{name}.py").read_text() + REPORT, java=True) == [ANSWERS[name]]


def test_values_of_holes_symbols_and_earlier_solutions(tmp_path):
    script = """
    m = VarArray(size=[2, 2], dom=lambda i, j: None if i > j else range(3 + j))
    c = Var(dom={"box", "fox"})
    satisfy(m[0][0] < m[0][1], m[0][1] < m[1][1], m[1][1] == 3, m[0][0] == 0, c != "box")
    print(solve(sols=ALL) is SAT, status() is SAT, n_solutions(), value(c))
    print(sorted(list(values(m, sol=k)) for k in range(2)))
    print(m.values[1], solution().values[2:], "<values>" in str(solution()))
    """
    assert printed_by_ours(tmp_path, script) == [
        "True True 2 fox",
        "[[0, 1, 3], [0, 2, 3]]",
        "[None, 3] ['*', 3, 'fox'] True",
    ]


def test_solving_again_after_satisfy_unpost_and_clear(tmp_path):
    script = """
    x = VarArray(size=3, dom=range(3))
    satisfy(AllDifferent(x))
    print(solve(count=True).name, n_solutions())
    satisfy(x[0] == x[1])
    print(solve().name, n_solutions(), solution())
    unpost()
    maximize(x[0] * 10 + x[1])
    print(solve(cores=2).name, bound(), values(x), solution().root.get("type"))
    clear()
    x = Var(dom=range(9))
    satisfy(x * x == 49)
    print(solve().name, value(x), bound())
    """
    assert printed_by_ours(tmp_path, script) == [
        "SAT 6",
        "UNSAT None None",
        "OPTIMUM 21 [2, 1, 0] optimum",
        "SAT 7 None",
    ]


def test_extraction_names_a_core(tmp_path):
    script = """
    x = VarArray(size=3, dom=range(3))
    satisfy(
        # all apart
        AllDifferent(x),
        x[2] > 0,
        # too little
        Sum(x) < 3,
    )
    print(solve(extraction=True) is CORE, core())
    """
    [line] = printed_by_ours(tmp_path, script)
    assert line == (
        "True c CORE (#2) : line 7 of model.py: AllDifferent(x[0], x[1], x[2]) (all apart); "
        "line 10 of model.py: Sum(x[0], x[1], x[2]) < 3 (too little)"
    )


def test_filename_verbose_and_our_options(tmp_path):
    script = """
    x = VarArray(size=3, dom=range(3))
    satisfy(AllDifferent(x))
    solve(filename="kept.xml", verbose=0, warm_start={"x": [2, None, 1]}, time_limit=600, seed=3)
    print(values(x))
    """
    lines = printed_by_ours(tmp_path, script)
    assert "s SATISFIABLE" in lines and lines[-1] == "[2, 0, 1]"
    assert (tmp_path / "kept.xml").exists()


def test_a_failure_says_why(tmp_path):
    script = """
    from xcsp_solver import XcspError

    def attempt(**keywords):
        try:
            solve(**keywords)
        except XcspError as error:
            print(type(error).__name__, error)

    attempt()
    x = Var(dom=range(4_000_000_000))
    satisfy(x * x * x != 8)
    attempt(time_limt=3)
    attempt()
    """
    empty, misspelt, unsupported = printed_by_ours(tmp_path, script)
    assert empty.startswith("MalformedError the model declares no variables")
    assert misspelt.startswith("OptionError") and "'time_limit'" in misspelt
    assert unsupported.startswith("UnsupportedError") and "<intension>" in unsupported


def test_a_console_is_like_a_notebook(tmp_path):
    cells = PYCSP3 + OURS + 'x = VarArray(size=2, dom=range(2), id="x")\nsatisfy(x[0] > x[1])\n'
    kernel = "import sys\nsys.argv = ['ipykernel_launcher.py', '-f', 'kernel.json']\n"
    assert printed(tmp_path, f"{kernel}{cells}solve()\nprint(values(x))")[-1] == "[1, 0]"


def test_ctrl_c_keeps_the_best_solution(tmp_path):
    ending = "print(solve(verbose=0).name, bound() == value(x[-1]))"
    prelude = "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n"
    model = saved(tmp_path, prelude + (EXAMPLES / "golomb_ruler.py").read_text() + OURS + ending, "model.py")
    command = [sys.executable, model, "-data=14"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        next(line for line in process.stdout if line.startswith("o "))
        process.send_signal(signal.SIGINT)
        assert process.stdout.read().endswith("SAT True\n")


def test_each_constraint_of_a_core_has_its_own_line(tmp_path):
    script = """
    x = VarArray(size=6, dom=range(9))
    satisfy(
        Slide(x[i] <= x[i + 1] for i in range(5)),
        [x[i] == i for i in range(2)],
        [x[i] + 2 <= x[i + 1] for i in range(1, 3)],
        Or(x[3] < 5, x[3] > 8, meta=True),
    )
    solve(extraction=True)
    print(*last_result().core, sep="\\n")
    """
    assert printed_by_ours(tmp_path, script)[-4:] == [  # pycsp3 warns as it compiles a slide
        "line 7 of model.py: x[0] == 0, x[1] == 1",
        "line 8 of model.py: x[1] + 2 <= x[2]",
        "line 8 of model.py: x[2] + 2 <= x[3]",
        "line 9 of model.py: Or(x[3] < 5, x[3] > 8)",
    ]


def test_aces_options_become_ours(tmp_path):
    script = """
    from xcsp_solver import OptionError
    from xcsp_solver.handoff.arguments import settings_of

    def show(solver=None, options="", **keywords):
        try:
            print(settings_of(solver, options, None, False, keywords))
        except OptionError as error:
            print(error)

    show(ACE, "-t=2s -s=all -seed=3 -npc")
    show(options="-t=1500 -varh=wdegondom -valh=Last -luby -r_c=50")
    show("[ace,limit=[2m,5sols],varh=dom/ddeg,v]")
    show("ace", "-t=2s", time_limit=9)
    for options in ("-ub=10", "-p=SAC", "-varh=Impact", "-t=soon", "--cores=2"):
        show(options=options)
    for solver in (CHOCO, "[ace,cos]", "[ace,limit=soon]", "[ace,limit]", "[ace,varh=best]", "[ace"):
        show(solver)
    """
    lines = printed_by_ours(tmp_path, f"{dedent(script)}{PERMUTATION}solve()")
    assert list(map(ast.literal_eval, lines[:4])) == [
        {"time_limit": 2, "solutions": "all", "seed": 3},
        {
            "time_limit": 1.5,
            "var_order": "dom/wdeg",
            "val_order": "max",
            "restarts": "luby",
            "restart_scale": 50,
        },
        {"time_limit": 120, "solutions": 5, "var_order": "dom/ddeg", "verbose": 1},
        {"time_limit": 9},
    ]
    advice = ["satisfy()", "-varh", "var_order=", "such as 2s", "keyword cores="]
    advice += ["solver(CHOCO)", "'cos'", "10sols", "such as '[ace,limit=2s]'", "best", "such as"]
    assert [line for line, words in zip(lines[4:], advice, strict=True) if words not in line] == []


def test_the_imports_can_be_swapped(tmp_path):
    ending = 'print(solve(solver=ACE, options="-s=all -t=600s").name, n_solutions(), solver().name)'
    assert printed(tmp_path, OURS + PYCSP3 + PERMUTATION + ending) == ["SAT 6 xcsp-solver"]


def test_dash_solve_runs_us_and_leaves_the_file_as_pycsp3_does(tmp_path):
    lines = printed(tmp_path, f"{PYCSP3}{OURS}{PERMUTATION}maximize(x[0])", "-solve")
    assert lines[0].startswith("c xcsp-solver") and "Result:  OPTIMUM" in lines
    assert sorted(os.listdir(tmp_path)) == ["model.py", "model.xml"]


def test_dash_solve_leaves_a_broken_model_unsolved(tmp_path):
    ended = run_model(tmp_path, f"{PYCSP3}{OURS}{PERMUTATION}satisfy(y > 0)", "-solve")
    assert (ended.returncode, ended.stdout) == (1, "")
    assert ended.stderr.endswith("name 'y' is not defined\n")


def test_a_list_that_is_cut_off_gets_a_warning(tmp_path):
    script = """
    x = VarArray(size=7, dom=range(7))
    satisfy(AllDifferent(x), Sum(x[i] * i for i in range(7)) == 60)
    print(solve(sols=2, fail_limit=10**6).name, last_result().stopped_by)
    print(solve(sols=ALL, fail_limit=40).name, last_result().stopped_by)
    """
    ended = run_model(tmp_path, PYCSP3 + OURS + dedent(script))
    assert ended.stdout.splitlines() == ["SAT None", "SAT the failure limit"]
    assert ended.stderr.count("RuntimeWarning") == 1
    assert "model.py:7: RuntimeWarning: stopped by the failure limit after" in ended.stderr


def test_on_solution_and_the_last_result(tmp_path):
    script = """
    print(last_result())
    x = VarArray(size=3, dom=range(3))
    c = Var(dom={"r&d", "on-call"})
    satisfy(AllDifferent(x), c != "on-call")
    maximize(x[0] * 10 + x[1])
    seen = []
    start = {"x": [0, 1, 2]}
    solve(on_solution=lambda s: seen.append((s.objective, s["x"], list(values(x)))), warm_start=start)
    print(seen[0], seen[-1], value(x[0], sol=0))
    result = last_result()
    print(result.status, result.bound, result.solution, result.statistics["found_solutions"] == len(seen))
    try:
        solve(on_solution=lambda s: 1 / 0)
    except ZeroDivisionError:
        print("raised")
    """
    assert printed_by_ours(tmp_path, script) == [
        "None",
        "(1, [0, 1, 2], [0, 1, 2]) (21, [2, 1, 0], [2, 1, 0]) 2",
        "OPTIMUM FOUND 21 {'x': [2, 1, 0], 'c': 'r&d'} True",
        "raised",
    ]


@pytest.mark.parametrize("version", ["2.5.1", "2.7", "2.60"])
def test_another_release_of_pycsp3_is_refused_by_name(tmp_path, version):
    saved(tmp_path, f"__pycsp3_version__ = '{version}'", "pycsp3.py")
    ended = run_model(tmp_path, OURS)
    assert f"ImportError: xcsp-solver works with pycsp3 2.6.x, but this is pycsp3 {version};" in ended.stderr
