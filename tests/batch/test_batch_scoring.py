import pytest

from xcsp_solver.batch.folder import Run
from xcsp_solver.batch.known_answers import read_answers
from xcsp_solver.batch.result import Goal, Result, Status, Verdict
from xcsp_solver.batch.scoring import compare
from xcsp_solver.batch.settings import Settings


def comparison_of(goal, answers, known=None):
    """Each answer reads "STATUS OBJECTIVE VERDICT", with - for no objective."""
    runs = []
    for number, answer in enumerate(answers):
        status, objective, verdict = answer.split()
        value = None if objective == "-" else int(objective)
        result = Result("a.xml", Goal(goal), Status(status), value, Verdict(verdict))
        runs.append(Run(f"run{number}", Settings(), {"a.xml": result}))
    return compare(runs, known or {})


def points(comparison):
    return [entry.points for entry in comparison.contests[0].entries.values()]


@pytest.mark.parametrize(
    ("goal", "answers", "expected"),
    [
        ("sat", ["SAT - ok", "UNKNOWN - none", "ERROR - none", "SAT - error"], [1, 0, 0, 1]),
        ("sat", ["UNSAT - none", "UNSUPPORTED - none"], [1, 0]),
        ("min", ["OPTIMUM 3 ok", "SAT 3 ok", "SAT 4 ok", "UNKNOWN - none"], [1, 0.5, 0, 0]),
        ("min", ["SAT 0 ok", "SAT 0 ok", "SAT 4 ok"], [1, 1, 0]),
        ("max", ["SAT -3 ok", "SAT -2 ok"], [0, 1]),
        ("max", ["SAT 5 none", "SAT 4 ok"], [1, 0]),
        ("min", ["UNSAT - none", "UNKNOWN - none"], [1, 0]),
    ],
)
def test_points(goal, answers, expected):
    comparison = comparison_of(goal, answers)
    assert points(comparison) == expected
    assert comparison.contradictions() == []


@pytest.mark.parametrize(
    ("goal", "answers", "reason"),
    [
        ("sat", ["UNSAT - none", "SAT - ok"], "says UNSAT, but run1 has a solution"),
        ("sat", ["SAT - none", "SAT - ok"], "prints no solution"),
        ("min", ["OPTIMUM 3 none", "SAT 3 ok"], "prints no solution"),
        ("min", ["SAT 1 bad", "SAT 3 ok"], "solution fails the check"),
        ("min", ["OPTIMUM 4 ok", "SAT 3 ok"], "says OPTIMUM 4, but run1 has a solution of value 3"),
        ("max", ["OPTIMUM 3 ok", "OPTIMUM 4 ok"], "says OPTIMUM 3"),
    ],
)
def test_a_wrong_answer_earns_nothing_and_costs_the_others_nothing(goal, answers, reason):
    comparison = comparison_of(goal, answers)
    (contradiction,) = comparison.contradictions()
    assert points(comparison) == [0, 1]
    assert "run0 is wrong" in contradiction
    assert reason in contradiction


def test_an_unchecked_solution_disputes_a_proof_without_refuting_it():
    comparison = comparison_of("min", ["OPTIMUM 4 ok", "SAT 3 none"])
    assert comparison.contradictions() == ["a.xml: run0 says OPTIMUM 4, but run1 says SAT 3"]
    assert points(comparison)[0] == 1


def test_known_answers_refute_but_take_no_points(tmp_path):
    (tmp_path / "answers.csv").write_text("instance,status,objective\na.xml,SAT,3\n")
    known = read_answers(tmp_path / "answers.csv")
    assert points(comparison_of("min", ["OPTIMUM 4 ok", "SAT 5 ok"], known)) == [0, 1]


def test_only_files_that_every_run_has_are_scored():
    first = {name: Result(name, digest="1") for name in ["both", "changed", "first"]}
    second = {"both": Result("both", digest="1"), "changed": Result("changed", digest="2")}
    comparison = compare([Run("a", Settings(), first), Run("b", Settings(), second)], {})
    assert ([contest.instance for contest in comparison.contests], comparison.left_out) == (["both"], 2)


@pytest.mark.parametrize(
    ("goal", "answers", "best", "bound", "gaps"),
    [
        ("min", ["SAT 200 ok", "SAT 250 ok", "SAT 1 bad", "UNKNOWN - none"], 200, None, [0, 25, None, None]),
        ("max", ["OPTIMUM -4 ok", "SAT -5 ok"], -4, -4, [0, 25]),
        ("min", ["SAT 0 ok", "SAT 2 ok"], 0, None, [0, 200]),
        ("min", ["OPTIMUM 5 ok", "SAT 4 ok"], 4, None, [None, 0]),
        ("sat", ["SAT - ok"], None, None, [None]),
    ],
)
def test_best_known_value_bound_and_gaps(goal, answers, best, bound, gaps):
    (contest,) = comparison_of(goal, answers).contests
    assert (contest.best, contest.bound) == (best, bound)
    assert [contest.gap(entry) for entry in contest.entries.values()] == gaps


def test_a_known_answer_can_be_the_best():
    known = {"a": Result("a", status=Status.OPTIMUM, objective=4, checker=Verdict.OK)}
    (contest,) = comparison_of("min", ["SAT 5 ok"], known).contests
    assert (contest.best, contest.bound, contest.gap(contest.entries["run0"])) == (4, 4, 25)


def with_bound(name, objective, bound, solver=()):
    result = Result("a", Goal.MINIMIZE, Status.SAT, objective, Verdict.OK, statistics={"BOUND": bound})
    return Run(name, Settings(solver=solver), {"a": result})


def test_the_tightest_of_our_bounds_counts_and_that_of_ace_is_no_bound():
    runs = [with_bound("one", 9, 2), with_bound("two", 9, 3), with_bound("ace", 8, 8, solver=("ace",))]
    assert compare(runs, {}).contests[0].bound == 3


def test_a_bound_that_a_solution_passes_is_a_contradiction():
    comparison = compare([with_bound("one", 9, 6), with_bound("two", 5, 3)], {})
    assert comparison.contradictions() == ["a: one gives the bound 6, but two says SAT 5"]
    assert comparison.contests[0].bound == 3
