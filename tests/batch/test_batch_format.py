"""Stored results keep opening: after an upgrade, and after a spreadsheet has saved them."""

import csv
import io
import re
from pathlib import Path

import pytest
from batch_support import write_run

from xcsp_solver.batch.errors import BatchError
from xcsp_solver.batch.folder import read_run
from xcsp_solver.batch.result import Goal, Improvement, Result, Status, Verdict

FROZEN = Path(__file__).with_name("format_1")
LARGE = 123456789012345678
RESULTS = [
    Result(
        "=café, 1;2.xml",
        Goal.MINIMIZE,
        Status.SAT,
        -5,
        Verdict.OK,
        cause="@SUM(A1)",
        cpu=1.5,
        improvements=(Improvement(-5, 0.25),),
        statistics={"CPU": 1.25, "NOTE": "+1+1"},
    ),
    Result("large.xml", objective=LARGE, improvements=(Improvement(LARGE, 1),)),
    Result("'quoted'.xml"),
    Result("#1.xml", objective=252000, peak_mib=1234, improvements=(Improvement(252000, 1),)),
    Result(" spaced.xml", digest="sha256:1"),
]


def cells_of(folder):
    return list(csv.reader(io.StringIO((folder / "results.csv").read_text("utf-8"))))


def save_again(folder, change=str, encoding="utf-8", prefix="", line_end="\n", **dialect):
    header, *rows = cells_of(folder)
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([header, *([change(c) for c in row] for row in reversed(rows))])
    (folder / "results.csv").write_bytes((prefix + text.getvalue().replace("\n", line_end)).encode(encoding))


def test_format_1_still_opens():
    run = read_run(FROZEN)
    assert (run.settings.cpu_limit, run.settings.solver[0]) == (1, "cosoco")
    statuses = {name: (result.goal, result.status, result.objective) for name, result in run.results.items()}
    assert statuses == {
        "Broken.xml.lzma": ("", "ERROR", None),
        "Knapsack-4.xml": ("max", "OPTIMUM", 13),
        "Pigeons-3.xml": ("sat", "UNSAT", None),
    }
    assert run.results["Knapsack-4.xml"].checker == "ok"
    assert run.results["Knapsack-4.xml"].improvements[-1].objective == 13


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 2}', "format 2.*upgrade"),
        ('{"format": 1}', "lacks 'solver'"),
        ("[]", "damaged"),
        ("{", "damaged"),
    ],
)
def test_unreadable_settings(tmp_path, text, message):
    (tmp_path / "run.json").write_text(text)
    with pytest.raises(BatchError, match=message):
        read_run(tmp_path)


@pytest.mark.parametrize(
    "saving",
    [
        {},
        {"encoding": "utf-8-sig", "quoting": csv.QUOTE_ALL},
        {"encoding": "utf-16", "delimiter": "\t"},
        {"encoding": "cp1252", "lineterminator": "\r"},
        {"delimiter": ";", "prefix": "sep=;\r\n"},
        {"delimiter": ";", "change": lambda cell: re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell)},
        {"change": lambda cell: {"252000": "252,000", "1234": "1,234"}.get(cell, cell)},
        {"change": lambda cell: cell.swapcase() if cell in ("min", "SAT", "UNKNOWN", "ok") else cell},
        {"change": lambda cell: cell if cell.endswith(".xml") else f" {cell} ", "prefix": "Our results\n"},
        {"change": lambda cell: cell.removeprefix("'")},
        {"change": lambda cell: "1.23457E+17" if cell == str(LARGE) else cell},
        {"change": lambda cell: "123456789012346000" if cell == str(LARGE) else cell},
        {"change": lambda cell: "-5.00" if cell == "-5" else cell, "line_end": "\n,,,\n"},
    ],
)
def test_a_table_saved_by_a_spreadsheet_reads_the_same(tmp_path, saving):
    save_again(write_run(tmp_path, *RESULTS), **saving)
    assert read_run(tmp_path).results == {result.instance: result for result in RESULTS}


def test_no_cell_is_a_formula(tmp_path):
    cells = [cell for row in cells_of(write_run(tmp_path, *RESULTS)) for cell in row]
    assert [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))] == ["-5"]


def test_a_column_that_the_user_added_survives(tmp_path):
    table = write_run(tmp_path, Result("a.xml")) / "results.csv"
    header, row = table.read_text().splitlines()
    table.write_text(f"remark,{header}\nlook again,{row}")
    write_run(tmp_path, Result("b.xml"))
    assert [row["remark"] for row in csv.DictReader(table.read_text().splitlines())] == ["look again", ""]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("UNKNOWN", "MAYBE", "line 2: 'MAYBE' is not a valid status"),
        ("77", "7.7E+11", "line 2: '7.7E\\+11' is not a valid objective"),
        ("77", "inf", "not a valid objective"),
        ("0.0,0,,\n", "", "not a valid wall"),
        ("b.xml", "a.xml", "line 3: a second row for a.xml"),
        ("b.xml", "b,c,d,e.xml", "more cells than there are columns"),
        ("b.xml", '"b.xml', "unexpected end of data"),
        ("status", "state", "lacks the column 'status'"),
    ],
)
def test_a_damaged_table_is_refused_with_its_cause(tmp_path, old, new, message):
    table = write_run(tmp_path, Result("a.xml", objective=77), Result("b.xml")) / "results.csv"
    table.write_text(table.read_text().replace(old, new + "\n" * old.endswith("\n")))
    with pytest.raises(BatchError, match=message):
        read_run(tmp_path)
