"""A result as a row of results.csv, and back."""

import math
import re
from collections.abc import Callable
from typing import TypeVar

from xcsp_solver.batch.answer import parse_statistic
from xcsp_solver.batch.cells import is_blank, read_amount, read_status, read_whole_number, read_word, readings
from xcsp_solver.batch.result import Goal, Improvement, Result, Verdict, printable
from xcsp_solver.batch.spreadsheet import Row

COLUMNS = (
    "instance",
    "goal",
    "status",
    "objective",
    "checker",
    "cause",
    "cpu",
    "wall",
    "peak_mib",
    "digest",
    "improvements",
)
STATISTIC_PREFIX = "d "
# Spreadsheets may save a longer number rounded, as 1.23457E+11 or with zeros for its last digits.
_LARGEST_SAFE_NUMBER = 10**11 - 1

T = TypeVar("T")


def to_row(result: Result) -> Row:
    row = {column: str(getattr(result, column)) for column in COLUMNS}
    row["objective"] = "" if result.objective is None else str(result.objective)
    row["improvements"] = " ".join(f"{value}@{seconds}" for value, seconds in result.improvements)
    return row | {STATISTIC_PREFIX + name: str(value) for name, value in result.statistics.items()}


def from_row(row: Row) -> Result:
    """Raises ValueError, naming the column, for a cell that cannot be read."""
    improvements = read_cell(row, "improvements", _improvements)
    return Result(
        printable(row["instance"]),
        goal=read_cell(row, "goal", lambda cell: read_word(cell, Goal)),
        status=read_cell(row, "status", read_status),
        objective=read_cell(row, "objective", lambda cell: _objective(cell, improvements)),
        checker=read_cell(row, "checker", lambda cell: read_word(cell, Verdict)),
        cause=printable(row["cause"]),
        cpu=read_cell(row, "cpu", read_amount),
        wall=read_cell(row, "wall", read_amount),
        peak_mib=read_cell(row, "peak_mib", _mebibytes),
        digest=row["digest"],
        improvements=improvements,
        statistics={
            column.removeprefix(STATISTIC_PREFIX): read_cell(row, column, parse_statistic)
            for column, cell in row.items()
            if column.startswith(STATISTIC_PREFIX) and cell
        },
    )


def read_cell(row: Row, column: str, parse: Callable[[str], T]) -> T:
    try:
        return parse(row[column].strip())
    except ValueError as error:
        raise ValueError(f"{row[column][:40]!r} is not a valid {column}: {error}") from error


def has_status(row: Row) -> bool:
    """Tells a row of results from a title or a comment."""
    try:
        read_status(row["status"])
    except ValueError:
        return False
    return True


def _objective(cell: str, improvements: tuple[Improvement, ...]) -> int | None:
    """The improvements are text to a spreadsheet, so they restore a number that it has rounded or grouped."""
    if is_blank(cell):
        return None
    if improvements:
        exact = improvements[-1].objective
        tolerance = 1e-2 if "E" in cell.upper() else 1e-14 if abs(exact) > _LARGEST_SAFE_NUMBER else 0
        if any(math.isclose(number, exact, rel_tol=tolerance) for number in readings(cell)):
            return exact
    return read_whole_number(cell)


def _improvements(cell: str) -> tuple[Improvement, ...]:
    pairs = [re.fullmatch(r"([-+]?\d{1,100})@(.+)", word) for word in cell.split()]
    if not all(pairs):
        raise ValueError("write OBJECTIVE@SECONDS for each")
    return tuple(Improvement(int(pair[1]), read_amount(pair[2])) for pair in pairs if pair)


def _mebibytes(cell: str) -> int:
    """They are written whole, so 1,234 is not a fraction."""
    whole = [int(number) for number in readings(cell) if number >= 0 and number == int(number)]
    return whole[0] if whole else round(read_amount(cell))
