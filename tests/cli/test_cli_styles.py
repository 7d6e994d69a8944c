"""--quiet and --json."""

import json

import pytest
from command_support import run, solve, started, wait_until
from instances_for_tests import OVERBOOKED, ROOT, ROTA, ROTA_OPTIMUM, golomb, permutations, saved
from psutil import Process

import xcsp_solver

KEYS = ["status", "objective", "bound", "solution", "stopped_by", "statistics"]


def answer(*arguments):
    return json.loads(run(*arguments, "--json").stdout)


def test_quiet_prints_only_the_answer():
    assert {line[0] for line in solve(ROTA, "--quiet", "--fail-limit=1000000").text.splitlines()} == set(
        "osv"
    )


def test_quiet_keeps_what_was_asked_for(tmp_path):
    assert len(solve(OVERBOOKED, "--quiet", "--why-unsat").after("c")) == 4
    counted = solve(saved(tmp_path, permutations(30)), "--quiet", "--count", "--time-limit=0.5")
    assert counted.after("c") == ["stopped by the time limit"]
    assert counted.after("d") == [f"FOUND SOLUTIONS {counted.n_solutions}"]


@pytest.mark.parametrize("style", ["--quiet", "--json"])
def test_a_warning_goes_to_standard_error(tmp_path, style):
    start = "<instantiation> <list> x[0] </list> <values> 99 </values> </instantiation>"
    ended = run(ROTA, style, "--warm-start", saved(tmp_path, start))
    assert "warm start" in ended.stderr and "warm start" not in ended.stdout


@pytest.mark.parametrize("cores", [1, 2])
def test_json_has_the_answer_by_name(cores):
    given = answer(ROTA, "--cores", cores)
    assert list(given) == KEYS
    assert [given[key] for key in KEYS[:3]] == ["OPTIMUM FOUND", ROTA_OPTIMUM, ROTA_OPTIMUM]
    assert xcsp_solver.check(ROTA, given["solution"]).objective == ROTA_OPTIMUM
    assert given["stopped_by"] is None and given["statistics"]["found_solutions"] > 0


def test_json_has_the_list_or_the_core_that_was_asked_for(tmp_path):
    listed = answer(saved(tmp_path, permutations(2)), "--solutions=all")["solutions"]
    assert sorted(solution["x"] for solution in listed) == [[0, 1], [1, 0]]
    explained = answer(OVERBOOKED, "--why-unsat")
    assert [culprit["id"] for culprit in explained["core"]] == ["room", "train", "late"]
    assert explained["core_is_minimal"]


@pytest.mark.parametrize(("name", "status"), [("weighted-csp", "UNSUPPORTED"), ("truncated-file", "UNKNOWN")])
def test_json_after_an_error(name, status):
    ended = run(ROOT / f"tests/conformance/invalid/{name}.xml", "--json")
    assert (ended.returncode, json.loads(ended.stdout)["status"], ended.stderr.count("\n")) == (1, status, 1)


def test_json_after_a_signal(tmp_path):
    with started(saved(tmp_path, golomb(14)), "--json") as running:
        wait_until(lambda: Process(running.process.pid).cpu_times().user > 1)
        running.process.terminate()
        given = json.loads(running.process.stdout.read())
    assert (given["status"], given["stopped_by"]) == ("SATISFIABLE", "SIGTERM")
    assert given["bound"] < given["objective"] == given["solution"]["x"][-1]
