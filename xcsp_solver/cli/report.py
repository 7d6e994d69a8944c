"""`xcsp-solver report`: scores and compares the results of batches."""

import argparse
from pathlib import Path

from xcsp_solver.batch.errors import BatchError, explained
from xcsp_solver.batch.folder import Run, read_run
from xcsp_solver.batch.html_report import render_html
from xcsp_solver.batch.known_answers import read_answers
from xcsp_solver.batch.result import printable
from xcsp_solver.batch.scoring import compare
from xcsp_solver.batch.text_report import render_text


def main(arguments: list[str]) -> int:
    given = _parser().parse_args(arguments)
    answers = read_answers(given.answers) if given.answers else {}
    comparison = compare(_read_runs(given.folders), answers)
    if not comparison.contests:
        raise BatchError("there is nothing to score: no instance has a result in every folder")
    if given.html:
        with explained("write", given.html):
            given.html.write_text(render_html(comparison), encoding="utf-8", errors="backslashreplace")
    print(render_text(comparison))
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xcsp-solver report",
        description="Print competition points by track and family, and flag contradictions.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="DIR", help="a results folder written by batch")
    add("--html", type=Path, metavar="FILE", help="also write a page with plots, which works offline")
    add(
        "--answers",
        type=Path,
        metavar="CSV",
        help="known answers (instance, status, objective) to hold runs to",
    )
    return parser


def _read_runs(folders: list[Path]) -> list[Run]:
    """A run is named after its folder, or after its whole path when that name is not unique."""
    runs = {folder: read_run(folder) for folder in folders}
    names = [run.name for run in runs.values()]
    return [
        run if names.count(run.name) == 1 else run._replace(name=printable(str(folder)))
        for folder, run in runs.items()
    ]
