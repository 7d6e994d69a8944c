"""The file of `report --answers`, as people type it."""

import pytest
from batch_support import write_run

from xcsp_solver.batch.errors import BatchError
from xcsp_solver.batch.known_answers import match_answers, read_answers
from xcsp_solver.batch.result import Goal, Result, Status, Verdict
from xcsp_solver.cli import report

HEADER = "instance,status,objective\n"
ROWS = "a.xml,OPTIMUM,12\nb.xml,UNSAT,\n"


def read(tmp_path, text):
    (tmp_path / "answers.csv").write_text(text, "utf-8")
    answers = read_answers(tmp_path / "answers.csv")
    return {name: (answer.status, answer.objective) for name, answer in answers.items()}


def matched(rows, instances):
    """Each row has an objective of its own, so no two agree."""
    answers = {name: Result(name, status=Status.SAT, objective=n) for n, name in enumerate(rows)}
    known, unmatched = match_answers(answers, instances)
    return {instance: answer.instance for instance, answer in known.items()}, unmatched


@pytest.mark.parametrize(
    "text",
    [
        "Instance,STATUS, Objective \n" + ROWS,
        f"  \n{HEADER}   \n{ROWS} , ,\n\t\n",
        "instance, status, objective\na.xml, OPTIMUM, 12\nb.xml, UNSAT, \n",
        'status, instance, objective\nOPTIMUM, "a.xml", "12"\nUNSAT,   b.xml  \n',
        HEADER + " a.xml ,optimum,12.0\nb.xml,Unsatisfiable,-\n",
        HEADER + "a.xml,OPTIMUM FOUND,+12\nb.xml,s UNSATISFIABLE,n/a\n",
        f'Best known; 12" disks, 2024\n\nsource,us\n{HEADER}{ROWS}',
        f"```csv\n# {HEADER}# from the paper, table 1, 2, 3\n{ROWS}```\n",
        f"\ufeff{HEADER}a.xml,OPTIMUM,12\n\ufeff{HEADER}{ROWS}",
        "instance;status;objective;notes, by whom, when, why\na.xml;optimal;12,0;\nb.xml;unsat;;\n",
    ],
)
def test_typed_files_read_the_same(tmp_path, text):
    assert read(tmp_path, text) == {"a.xml": ("OPTIMUM", 12), "b.xml": ("UNSAT", None)}


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("252\N{NO-BREAK SPACE}000", 252000),
        ("252'000", 252000),
        ("1,629.00", 1629),
        ("1.629,00", 1629),
        ("\N{MINUS SIGN}12", -12),
        ("2.52000E+05", 252000),
        (str(2**63 + 1), 2**63 + 1),
    ],
)
def test_numbers(tmp_path, cell, value):
    assert read(tmp_path, f'{HEADER}a.xml,SAT,"{cell}"') == {"a.xml": ("SAT", value)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a.xml,done,", "line 2: 'done' is not a valid status: write SAT, UNSAT, OPTIMUM, UNKNOWN"),
        (HEADER + 'a.xml,SAT,"252,000"', "it can mean 252 or 252000"),
        (HEADER + "a.xml,SAT,252.000", "it can mean 252 or 252000"),
        (HEADER + "a.xml,SAT,252,000", "more cells than there are columns"),
        (HEADER + "a.xml,SAT,1.23457E+06", "may have been rounded"),
        (HEADER + "a.xml,SAT,1.5", "write a whole number"),
        (HEADER + "a.xml,SAT," + "9" * 5000, "write a number"),
        (HEADER + "a.xml,UNKNOWN,5", "an objective needs the status SAT or OPTIMUM"),
        (HEADER + ",SAT,5", "names no instance"),
        (f"title\n{HEADER}{ROWS}a.xml,OPTIMUM,13", "line 5: a second, different answer for a.xml"),
        (ROWS + HEADER, "line 1: a row stands above the header"),
        ("instance,status,objective,Status\n", "two columns are named 'status'"),
        ("instance,status,cost\n" + ROWS, "lacks the column 'objective'; its header must name instance"),
        ("\n", "is empty"),
        ("PK\x03\x04", "save the table as CSV"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(tmp_path, text, message):
    with pytest.raises(BatchError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "row",
    [
        "Café",
        "Café.xml",
        "CAFÉ.XML.GZ",
        "Cafe\u0301",
        "./cop/Café",
        "/data/cop/Café.xml",
        "C:\\cop\\Café.xml",
    ],
)
def test_a_name_matches_however_it_is_packed_or_placed(row):
    assert matched([row], ["cop/Café.xml.lzma", "cop/Café-2.xml"]) == ({"cop/Café.xml.lzma": row}, [])


def test_the_closest_name_wins():
    rows = ["a.xml", "old/a", "b.xml", "b.xml.gz", "c", "C", "csp/d", "e-1"]
    instances = ["a.xml.xz", "old/a.xml", "b.xml", "c.xml", "C.xml", "cop/d.xml", "e-1.5.xml"]
    known = {"a.xml.xz": "a.xml", "old/a.xml": "old/a", "b.xml": "b.xml", "c.xml": "c", "C.xml": "C"}
    assert matched(rows, instances) == (known, ["csp/d", "e-1"])


def test_an_ambiguous_name_is_refused():
    with pytest.raises(BatchError, match=r"the answer for a fits x/a\.xml and y/a\.xml"):
        matched(["a"], ["x/a.xml", "y/a.xml"])
    with pytest.raises(BatchError, match=r"the answers for x/a and y/a differ, and all fit a\.xml"):
        matched(["x/a", "y/a"], ["a.xml"])


def test_the_report_holds_runs_to_the_rows_that_match_and_counts_the_others(tmp_path, capsys):
    run = write_run(tmp_path / "run", Result("Mario.xml.lzma", Goal.MAXIMIZE, Status.OPTIMUM, 5, Verdict.OK))
    (tmp_path / "answers.csv").write_text(HEADER + "Mario,SAT,6\nLuigi,SAT,1\n")
    report.main([str(run), "--answers", str(tmp_path / "answers.csv")])
    printed = capsys.readouterr().out
    assert "Mario.xml.lzma: run is wrong" in printed
    assert "Rows of the file of answers that match no instance: 1 (Luigi)." in printed
