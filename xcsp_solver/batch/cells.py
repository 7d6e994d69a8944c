"""Words and numbers in a CSV cell, as people type them and spreadsheets save them.

Each reader raises ValueError with what the cell should hold.
"""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal
from enum import StrEnum
from typing import TypeVar

from xcsp_solver.batch.result import Status

Word = TypeVar("Word", bound=StrEnum)

_OTHER_STATUSES = {
    "satisfiable": Status.SAT,
    "feasible": Status.SAT,
    "unsatisfiable": Status.UNSAT,
    "infeasible": Status.UNSAT,
    "optimum found": Status.OPTIMUM,
    "optimal": Status.OPTIMUM,
    "opt": Status.OPTIMUM,
}
_NO_VALUE = ("", "-", "?", "n/a", "na", "nan", "none", "null")
_SIGNS = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{EM DASH}": "-", "\u2019": "'"})
_MOST_DIGITS = 100


def folded(text: str) -> str:
    """The text without what typists and keyboards vary: case, spacing, and the forms of a character."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).casefold().split())


def read_word(cell: str, kind: type[Word], other_spellings: Mapping[str, Word] | None = None) -> Word:
    spellings = {word.lower(): word for word in kind} | dict(other_spellings or {})
    key = folded(cell.replace("_", " ")).removesuffix(".")
    if key not in spellings:
        *most, last = filter(None, kind)
        raise ValueError(f"write {', '.join(most)} or {last}")
    return spellings[key]


def read_status(cell: str) -> Status:
    """Also takes a solver's `s` line."""
    return read_word(folded(cell).removeprefix("s "), Status, _OTHER_STATUSES)


def is_blank(cell: str) -> bool:
    return folded(cell) in _NO_VALUE


def readings(cell: str) -> list[Decimal]:
    """What a number can mean, the decimal reading first: 1,500 is 1.5 in Paris and 1500 in London."""
    text = folded(cell)
    found = []
    if re.fullmatch(r"[-+]?\d+([.,]\d*)?(e[-+]?\d{1,2})?", text):
        found.append(Decimal(text.replace(",", ".")))
    if grouped := re.fullmatch(r"[-+]?[1-9]\d{0,2}([ ',._])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", text):
        found.append(Decimal(text.replace(grouped[1], "").replace(",", ".")))
    if not found or found[0].adjusted() >= _MOST_DIGITS:
        raise ValueError("write a number")
    return found


def read_whole_number(cell: str) -> int:
    number, *others = readings(cell)
    if others:
        raise ValueError(f"it can mean {number.normalize():f} or {others[0]}, so write digits only")
    if number != int(number):
        raise ValueError("write a whole number")
    if number and int(number.as_tuple().exponent) > 0:
        raise ValueError("it may have been rounded, so write all its digits")
    return int(number)


def read_amount(cell: str) -> float:
    amount = float(readings(cell)[0])
    if amount < 0:
        raise ValueError("it cannot be negative")
    return amount
