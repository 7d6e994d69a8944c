import csv
import os
import subprocess
import sys

import lxml.html
import pytest
from batch_support import write_run

from xcsp_solver.batch.errors import BatchError
from xcsp_solver.batch.objective_axis import ObjectiveAxis
from xcsp_solver.batch.result import Goal, Improvement, Result, Status, Verdict
from xcsp_solver.cli import report

MARKUP = "<img src=x onerror=alert(1)>\"'"


def minimised(name, status, objective):
    history = (Improvement(objective + 4, 0.1), Improvement(objective, 0.5))
    return Result(name, Goal.MINIMIZE, status, objective, Verdict.OK, cpu=1, wall=1, improvements=history)


def page_of(tmp_path, *folders):
    assert report.main([*map(str, folders), "--html", str(tmp_path / "report.html")]) == 0
    return lxml.html.parse(tmp_path / "report.html")


@pytest.fixture
def folders(tmp_path):
    return [
        write_run(
            tmp_path / "slow",
            minimised("Golomb-8.xml", Status.SAT, 34),
            Result("Queens-8.xml", Goal.SATISFY, Status.UNSAT),
        ),
        write_run(
            tmp_path / "fast",
            minimised("Golomb-8.xml", Status.OPTIMUM, 34),
            Result("Queens-8.xml", Goal.SATISFY, Status.SAT, checker=Verdict.OK),
        ),
    ]


def test_points_by_track_and_family(folders, capsys):
    assert report.main(list(map(str, folders))) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[3:] == [
        "track family instances slow fast",
        "COP Golomb 1 0.5 1",
        "CSP Queens 1 0 1",
        "",
        "Instances: 2",
        "run CSP COP points closed CPU s wrong",
        "fast 1 1 2 2 1 0",
        "slow 0 0.5 0.5 0 0 1",
        "",
        "Contradictions: 1",
        "Queens-8.xml: slow is wrong: it says UNSAT, but fast has a solution",
    ]


def test_the_page_has_its_plots_and_loads_nothing(tmp_path, folders):
    page = page_of(tmp_path, *folders)
    assert len(page.xpath("//figure/svg")) == 3
    assert len(page.xpath("//table[@id='instances']/tbody/tr")) == 2
    assert page.xpath("//@src | //@href") == ["data:,"]


def test_a_run_that_solved_nothing_has_a_page(tmp_path):
    page = page_of(tmp_path, write_run(tmp_path / "run", Result("a.xml")))
    assert page.xpath("//table[@id='instances']//td/text()")[:2] == ["a.xml", "UNKNOWN"]


def test_names_and_causes_stay_text(tmp_path):
    results = [minimised(MARKUP, Status.OPTIMUM, 0), Result("</script>", checker=Verdict.BAD, cause=MARKUP)]
    page = page_of(tmp_path, *(write_run(tmp_path / f"{MARKUP}{n}", *results) for n in range(2)))
    assert not page.xpath("//img | //@onerror")
    assert len(page.xpath("//script")) == 1
    assert MARKUP in page.xpath("//td/text()")


def test_folders_of_one_name_stay_apart(tmp_path):
    folders = [write_run(tmp_path / parent / "out", Result("a.xml")) for parent in "xy"]
    assert page_of(tmp_path, *folders).xpath("//dt/text()") == list(map(str, folders))


def test_refusals(tmp_path, folders):
    with pytest.raises(BatchError, match="not a results folder"):
        report.main([str(tmp_path)])
    with pytest.raises(BatchError, match="nothing to score"):
        report.main([str(folders[0]), str(write_run(tmp_path / "empty"))])
    with pytest.raises(BatchError, match="cannot write"):
        report.main([str(folders[0]), "--html", str(tmp_path / "absent/report.html")])


@pytest.mark.parametrize("objective", [0, -7, 2**53, -(2**63), pytest.param(10**90, id="huge")])
def test_any_objective_can_be_plotted(tmp_path, objective):
    flat = Result("flat.xml", Goal.MINIMIZE, improvements=(Improvement(objective, 0),))
    page = page_of(tmp_path, write_run(tmp_path / "run", flat, minimised("a.xml", Status.SAT, objective)))
    assert len(page.xpath("//figure/svg")) == 3


def test_close_objectives_stay_apart_beside_a_huge_first_solution():
    axis = ObjectiveAxis(252_000, [21_000_000, 254_000, 252_000, 201_000])
    low, high = axis.span
    assert axis.height(254_000) - axis.height(252_000) > (high - low) / 20
    assert low < axis.height(201_000) < axis.height(21_000_000) < high
    assert 252_000 in axis.ticks() and 5 <= len(axis.ticks()) <= 13


def test_the_ranking_names_the_instance_of_a_wrong_answer(tmp_path, folders):
    assert page_of(tmp_path, *folders).xpath("(//table)[1]//td[last()]/text()") == ["Queens-8.xml"]


def test_csv_export(tmp_path, folders):
    third = write_run(tmp_path / "=third", minimised("Golomb-8.xml", Status.SAT, 51), Result("Queens-8.xml"))
    assert report.main([*map(str, [*folders, third]), "--csv", str(tmp_path / "all.csv")]) == 0
    rows = list(csv.DictReader((tmp_path / "all.csv").read_text("utf-8").splitlines()))
    columns = ["family", "run", "objective", "best_known", "bound", "gap_percent", "points", "closed"]
    assert [[row[column] for column in columns] for row in rows[:4]] == [
        ["Golomb", "slow", "34", "34", "34", "0", "0.5", "0"],
        ["Golomb", "fast", "34", "34", "34", "0", "1", "1"],
        ["Golomb", "'=third", "51", "34", "34", "50", "0", "0"],
        ["Queens", "slow", "", "", "", "", "0", "0"],
    ]
    assert rows[3]["wrong"] == "it says UNSAT, but fast has a solution"


def test_an_export_never_replaces_the_results(folders):
    with pytest.raises(BatchError, match="already uses"):
        report.main([str(folders[0]), "--csv", str(folders[0] / "results.csv")])


def test_strict_fails_on_a_wrong_answer_and_still_reports(tmp_path, folders, capsys):
    assert report.main([str(folders[1]), "--strict"]) == 0
    assert report.main([*map(str, folders), "--strict", "--html", str(tmp_path / "report.html")]) == 1
    assert "slow is wrong" in capsys.readouterr().out
    assert (tmp_path / "report.html").exists()


def test_strict_fails_even_when_nobody_reads_the_report(folders):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "xcsp_solver", "report", *folders, "--strict"]
    ended = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (1, b"")
