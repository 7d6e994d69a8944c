"""The file of `report --answers`, and which instance each of its rows is about."""

from collections import defaultdict
from collections.abc import Iterable
from enum import IntEnum
from pathlib import Path, PurePosixPath
from typing import TypeVar

from xcsp_solver.batch.cells import folded, is_blank, read_status, read_whole_number
from xcsp_solver.batch.errors import BatchError
from xcsp_solver.batch.instances import without_suffix
from xcsp_solver.batch.result import Result, Status, Verdict, printable
from xcsp_solver.batch.rows import has_status, read_cell
from xcsp_solver.batch.spreadsheet import Row, read_rows

T = TypeVar("T")


class _Likeness(IntEnum):
    NONE = 0
    BUT_FOR_LEADING_FOLDERS = 1
    BUT_FOR_CASE = 2
    BUT_FOR_SUFFIX = 3
    EXACT = 4


def read_answers(path: Path) -> dict[str, Result]:
    """Known answers by the name that their row gives. They are trusted like checked solutions."""
    answers: dict[str, Result] = {}
    for line, row in read_rows(path, ["instance", "status", "objective"], has_status):
        try:
            answer = _answer(row)
        except ValueError as error:
            raise BatchError(f"{path}, line {line}: {error}") from error
        if answers.setdefault(answer.instance, answer) != answer:
            raise BatchError(f"{path}, line {line}: a second, different answer for {answer.instance}")
    return answers


def _answer(row: Row) -> Result:
    name, status = printable(row["instance"].strip()), read_cell(row, "status", read_status)
    objective = None if is_blank(row["objective"]) else read_cell(row, "objective", read_whole_number)
    is_solved = status in (Status.SAT, Status.OPTIMUM)
    if not name:
        raise ValueError("the row names no instance")
    if objective is not None and not is_solved:
        raise ValueError(f"an objective needs the status SAT or OPTIMUM, not {status}")
    return Result(name, status=status, objective=objective, checker=Verdict.OK if is_solved else Verdict.NONE)


def match_answers(answers: dict[str, Result], instances: list[str]) -> tuple[dict[str, Result], list[str]]:
    """The answer of each instance that has one, and the names of the answers that match no instance."""
    by_stem = defaultdict(list)
    for instance in instances:
        by_stem[_parts(folded(instance))[-1:]].append(instance)
    offers: defaultdict[str, list[tuple[_Likeness, Result]]] = defaultdict(list)
    unmatched = []
    for name, answer in answers.items():
        meant = _likest((_likeness(name, other), other) for other in by_stem[_parts(folded(name))[-1:]])
        if len({_parts(instance) for instance in meant}) > 1:
            raise BatchError(f"the answer for {name} fits {' and '.join(meant)}: give it one of these names")
        if not meant:
            unmatched.append(name)
        for instance in meant:
            offers[instance].append((_likeness(name, instance), answer))
    return {instance: _agreed(instance, _likest(rows)) for instance, rows in offers.items()}, unmatched


def _agreed(instance: str, answers: list[Result]) -> Result:
    if len({(answer.status, answer.objective) for answer in answers}) > 1:
        names = " and ".join(answer.instance for answer in answers)
        raise BatchError(f"the answers for {names} differ, and all fit {instance}: keep one")
    return answers[0]


def _likest(candidates: Iterable[tuple[_Likeness, T]]) -> list[T]:
    alike = [candidate for candidate in candidates if candidate[0] is not _Likeness.NONE]
    most = max((likeness for likeness, _ in alike), default=_Likeness.NONE)
    return [item for likeness, item in alike if likeness is most]


def _likeness(first: str, second: str) -> _Likeness:
    if first == second:
        return _Likeness.EXACT
    if _parts(first) == _parts(second):
        return _Likeness.BUT_FOR_SUFFIX
    short, long = sorted((_parts(folded(first)), _parts(folded(second))), key=len)
    if short == long:
        return _Likeness.BUT_FOR_CASE
    return _Likeness.BUT_FOR_LEADING_FOLDERS if long[-len(short) :] == short else _Likeness.NONE


def _parts(name: str) -> tuple[str, ...]:
    return PurePosixPath(without_suffix(name).replace("\\", "/")).parts
