"""Several seeds of one solver as one entry of a report."""

import random
from itertools import product
from statistics import fmean

import lxml.html
import pytest
from batch_support import write_run

from xcsp_solver.batch.folder import Run
from xcsp_solver.batch.result import Goal, Result, Status, Verdict
from xcsp_solver.batch.scoring import compare, points_of
from xcsp_solver.batch.seeds import merged_by_seed
from xcsp_solver.batch.settings import Settings
from xcsp_solver.cli import report


def found(objective, status=Status.SAT):
    return Result("a.xml", Goal.MINIMIZE, status, objective, Verdict.OK, cpu=objective)


@pytest.fixture
def folders(tmp_path):
    seeds = [found(10, Status.OPTIMUM), found(15), found(11)]
    ours = [write_run(tmp_path / f"ours-{n}", r, options=("--seed", str(n))) for n, r in enumerate(seeds)]
    return list(map(str, [*ours, write_run(tmp_path / "rival", found(12), solver=("rival",))]))


def test_runs_that_differ_only_in_their_seed_are_joined():
    settings = {
        "default": Settings(),
        "seeded": Settings(options=("--seed=1",)),
        "restarts-1": Settings(options=("--seed", "1", "--search", "restarts")),
        "restarts-2": Settings(options=("--search", "restarts", "--seed", "2")),
        "longer": Settings(options=("--seed=2",), time_limit=99),
        "older": Settings(version="0.0.1"),
        "ace1": Settings(solver=("sh", "-c", "ace {} -seed=1")),
        "ace2": Settings(solver=("sh", "-c", "ace {} -seed=2"), version="0.0.1"),
    }
    competitors = merged_by_seed([Run(name, each, {}) for name, each in settings.items()])
    names = ["default, seeded (2 seeds)", "restarts-* (2 seeds)", "longer", "older", "ace* (2 seeds)"]
    assert [competitor.name for competitor in competitors] == names


@pytest.mark.parametrize("seed", range(20))
def test_points_are_the_mean_over_all_contests_of_one_seed_each(seed):
    chance = random.Random(seed)
    results = [found(1, Status.OPTIMUM), found(1), found(2), found(2), found(3), Result("a.xml")]
    solvers = [
        [Run(f"{name}{n}", Settings(solver=(name,)), {"a.xml": chance.choice(results)}) for n in range(size)]
        for name, size in [("x", 3), ("y", 2), ("z", 1)]
    ]
    merged = compare([run for runs in solvers for run in runs], {}, merge_seeds=True)
    contests = [list(compare(list(runs), {}).contests[0].entries.values()) for runs in product(*solvers)]
    expected = [fmean(entry.points for entry in entries) for entries in zip(*contests, strict=True)]
    assert [points_of(runs, merged.contests) for _, runs in merged.competitors] == pytest.approx(expected)


def test_the_ranking_and_the_table_give_the_spread(folders, tmp_path, capsys):
    report.main([*folders, "--merge-seeds", "--html", str(tmp_path / "report.html")])
    assert [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()[-3:]] == [
        "run CSP COP points worst seed best seed closed CPU s wrong",
        "ours-* (3 seeds) 0 0.67 0.67 0 1 0.33 3.3 0",
        "rival 0 0.33 0.33 0.33 0.33 0 0 0",
    ]
    cells = lxml.html.parse(tmp_path / "report.html").xpath("//table[@id='instances']//td")[4:7]
    texts = [list(cell.itertext()) for cell in cells]
    assert texts == [["2 SAT, 1 OPTIMUM"], ["11", "10 to 15"], ["10.00", "0 to 50.00"]]


def test_seeds_stay_apart_unless_asked_and_the_report_says_how(folders, capsys):
    report.main(folders)
    assert "--merge-seeds joins them: ours-0, ours-1, ours-2." in capsys.readouterr().out
