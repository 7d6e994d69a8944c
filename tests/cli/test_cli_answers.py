"""What the command prints when nothing goes wrong, and what it says to a bad command line."""

import gzip
import re
from dataclasses import fields

import pytest
from command_support import run, solve
from instances_for_tests import ROTA, ROTA_OPTIMUM, golomb, instance_text, permutations, saved

import xcsp_solver
from xcsp_solver.solving.options import Options, flag_of


@pytest.mark.parametrize("cores", [1, 2])
def test_an_optimum_is_marked_and_bounded(cores):
    output = solve("solve", ROTA, f"--cores={cores}")
    assert (output.code, output.status, output.complaint) == (0, "OPTIMUM FOUND", "")
    assert output.solutions[0].startswith(f'<instantiation type="optimum" cost="{ROTA_OPTIMUM}">')
    assert output.after("d BOUND") == [str(ROTA_OPTIMUM)]


def test_standard_input_may_be_compressed(tmp_path):
    packed = tmp_path / "packed"
    packed.write_bytes(gzip.compress(ROTA.read_bytes()))
    with packed.open("rb") as stream:
        assert solve("-", stdin=stream).objectives[-1] == ROTA_OPTIMUM


def test_a_path_after_two_dashes_may_begin_with_one(tmp_path):
    saved(tmp_path, permutations(2), "-odd.xml")
    assert solve("--count", "--", "-odd.xml", cwd=tmp_path).n_solutions == 2


@pytest.mark.parametrize("cores", [1, 2])
def test_solutions_are_listed_and_counted_once(tmp_path, cores):
    path = saved(tmp_path, permutations(6))
    listed = solve(path, "--solutions", "all", "--cores", cores)
    assert len(listed.solutions) == len(set(listed.solutions)) == listed.n_solutions == 720
    counted = solve(path, "--count", "--cores", cores)
    assert (counted.n_solutions, len(counted.solutions)) == (720, 1)
    assert len(solve(path, "--solutions", 5, "--cores", cores).solutions) == 5


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("wanted", [1, 3])
def test_the_last_listed_solution_is_the_best(tmp_path, cores, wanted):
    output = solve(saved(tmp_path, golomb(14)), "--solutions", wanted, "--cores", cores)
    costs = [int(re.search(r'cost="(\d+)"', solution)[1]) for solution in output.solutions]
    assert costs == output.objectives == sorted(set(costs), reverse=True)
    assert (output.status, len(costs)) == ("SATISFIABLE", wanted)


def test_one_seed_gives_one_run(tmp_path):
    def trace(seed):
        output = solve(saved(tmp_path, golomb(10)), "--fail-limit", 1500, "--seed", seed)
        assert output.after("c stopped by") == ["the failure limit"]
        return output.objectives, output.solutions, output.after("d DECISIONS")

    assert trace(7) == trace(7) != trace(8)


def test_help_names_every_option():
    ended = run("--help")
    assert ended.returncode == 0
    assert [field.name for field in fields(Options) if f"  {flag_of(field.name)} " not in ended.stdout] == []


def test_version():
    assert run("--version").stdout == f"xcsp-solver {xcsp_solver.__version__}\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give an instance"),
        ([ROTA, "--time-limt", "3"], "did you mean '--time-limit'?"),
        ([ROTA, "-seed=3"], "did you mean '--seed'?"),
        ([ROTA, "--time-limit", "nan"], "--time-limit must be a positive number"),
        ([ROTA, "--seed", "-1"], "--seed must be an integer of at least 0"),
        ([ROTA, "--cores"], "--cores needs a value"),
        ([ROTA, "--count=3"], "--count takes no value"),
        ([ROTA, "--nogoods", "lite"], "--nogoods must be one of"),
        ([ROTA, "--shorten", "minimal"], "needs --nogoods watched"),
        ([ROTA, "--shorten", "increasing", "--restarts", "none"], "--restarts none records no nogoods"),
        (["chek", ROTA, ROTA], "did you mean 'check'?"),
    ],
)
def test_a_bad_command_line_gets_one_message(arguments, message):
    ended = run(*arguments)
    assert (ended.returncode, ended.stdout, ended.stderr.count("\n")) == (2, "", 1)
    assert message in ended.stderr


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    for path, cause in [(tmp_path / "absent.xml", "cannot open"), (tmp_path, "folder")]:
        output = solve(path)
        assert (output.code, output.status) == (1, "UNKNOWN")
        assert str(path) in output.complaint and cause in output.complaint


def test_what_the_loader_refuses_has_its_file_and_line(tmp_path):
    text = instance_text('<var id="x"> 0..4000000000 </var>', "<intension> ne(mul(x,x,x),8) </intension>")
    output = solve(saved(tmp_path, text))
    assert (output.code, output.status) == (1, "UNSUPPORTED")
    assert "instance.xml, line 4" in output.complaint


def test_a_note_cannot_forge_a_line(tmp_path):
    constraint = '<intension note="a&#10;s SATISFIABLE&#13;s UNKNOWN"> lt(x,0) </intension>'
    output = solve(saved(tmp_path, instance_text('<var id="x"> 0 1 </var>', constraint)), "--why-unsat")
    assert output.status == "UNSATISFIABLE"
    assert r"a\ns SATISFIABLE" in output.text
