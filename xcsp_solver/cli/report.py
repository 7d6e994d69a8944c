"""`xcsp-solver report`: scores and compares the results of batches."""

import argparse
import os
import sys
from pathlib import Path

from xcsp_solver.batch.csv_report import render_csv
from xcsp_solver.batch.errors import BatchError, explained
from xcsp_solver.batch.folder import RESULTS_FILE, Run, read_run
from xcsp_solver.batch.html_report import render_html
from xcsp_solver.batch.known_answers import read_answers
from xcsp_solver.batch.result import printable
from xcsp_solver.batch.scoring import compare
from xcsp_solver.batch.text_report import render_text


def main(arguments: list[str]) -> int:
    given = _parser().parse_args(arguments)
    _protect_inputs(given)
    answers = read_answers(given.answers) if given.answers else {}
    comparison = compare(_read_runs(given.folders), answers, given.merge_seeds)
    if not comparison.contests:
        raise BatchError("there is nothing to score: no instance has a result in every folder")
    for path, render in [(given.html, render_html), (given.csv, render_csv)]:
        if path:
            with explained("write", path):
                path.write_text(render(comparison), encoding="utf-8", errors="backslashreplace")
    is_failure = given.strict and comparison.contradictions()
    try:
        print(render_text(comparison), flush=True)
    except BrokenPipeError:
        if not is_failure:  # a closed pipe is a success, which must not hide a wrong answer
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 1 if is_failure else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xcsp-solver report",
        description="Print competition points by track and family, and flag contradictions.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="DIR", help="a results folder written by batch")
    add("--html", type=Path, metavar="FILE", help="also write a page with plots, which works offline")
    add("--csv", type=Path, metavar="FILE", help="also write a row for each instance and run")
    add(
        "--answers",
        type=Path,
        metavar="CSV",
        help="known answers (instance, status, objective) to hold runs to",
    )
    add("--merge-seeds", action="store_true", help="show runs that differ only in their seed as one entry")
    add("--strict", action="store_true", help="exit with code 1 if an answer is wrong or contradicted")
    return parser


def _protect_inputs(given: argparse.Namespace) -> None:
    inputs = [given.answers, *(folder / RESULTS_FILE for folder in given.folders)]
    taken = {os.path.realpath(path) for path in inputs if path}
    for output in filter(None, [given.html, given.csv]):
        if os.path.realpath(output) in taken:
            raise BatchError(f"the report already uses {output}: write to another file")
        taken.add(os.path.realpath(output))


def _read_runs(folders: list[Path]) -> list[Run]:
    """A run is named after its folder, or after its whole path when that name is not unique."""
    runs = {folder: read_run(folder) for folder in folders}
    names = [run.name for run in runs.values()]
    return [
        run if names.count(run.name) == 1 else run._replace(name=printable(str(folder)))
        for folder, run in runs.items()
    ]
