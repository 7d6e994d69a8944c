"""Integers, ranges and domains, and sequences of tuples, as they are written."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from xcsp_parser.errors import MalformedError, UnsupportedError
from xcsp_parser.limits import MAX_INTEGER, past_limit
from xcsp_parser.messages import quoted
from xcsp_parser.source import PIECE_SIZE
from xcsp_parser.terms import Domain

_MOST_DIGITS = len(str(MAX_INTEGER))


def parse_integer(text: str, line: int) -> int:
    text = text.strip()
    digits = text[1:] if text.startswith(("-", "+")) else text
    if not (digits.isascii() and digits.isdigit()):
        if digits == "infinity":
            raise UnsupportedError("infinity is not supported as a value or a bound", line)
        raise MalformedError(f"expected an integer, found {quoted(text) if text else 'nothing'}", line)
    digits = digits.lstrip("0") or "0"
    if len(digits) > _MOST_DIGITS or (size := int(digits)) > MAX_INTEGER:
        raise past_limit("the size of an integer", MAX_INTEGER, line)
    return -size if text[0] == "-" else size


def parse_range(text: str, line: int) -> tuple[int, int]:
    """`low..high`, or a single value."""
    if len(text) < _MOST_DIGITS and text.isdigit() and text.isascii():  # by far the commonest
        value = int(text)
        return value, value
    first, dots, last = text.partition("..")
    low = parse_integer(first, line)
    high = parse_integer(last, line) if dots else low
    if low > high:
        raise MalformedError(f"the range {quoted(text.strip())} has its bounds reversed", line)
    return low, high


def is_empty_range(text: str) -> bool:
    """pycsp3 writes `range(3, 3)` as `3..2`. Bounds that are reversed by more are taken for a slip."""
    bounds = re.fullmatch(r"(-?[0-9]{1,18})\.\.(-?[0-9]{1,18})", text)
    return bounds is not None and int(bounds[1]) == int(bounds[2]) + 1


def parse_domain(text: str, line: int) -> Domain:
    return domain_of(parse_range(word, line) for word in words(text))


def domain_of(ranges: Iterable[tuple[int, int]]) -> Domain:
    """The union of ranges, which can overlap and come in any order."""
    merged: list[tuple[int, int]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(high, merged[-1][1])
        else:
            merged.append((low, high))
    return Domain(tuple(merged))


def words(text: str) -> Iterable[str]:
    """Splits at spaces. A long text is split lazily, so that signals are served meanwhile."""
    return text.split() if len(text) < PIECE_SIZE else (word[0] for word in re.finditer(r"\S+", text))


def split_tuples(text: str, line: int) -> Iterator[tuple[list[str], int]]:
    """The cells and the line of each tuple in `(a,b)(c,{1,2})`. A comma in braces splits nothing."""
    at = 0
    while (closing := text.find(")", at)) >= 0:
        before, bracket, inside = text[at:closing].partition("(")
        line += before.count("\n")
        if not bracket or before.strip() or "(" in inside:
            raise MalformedError(f"expected a tuple, found {quoted(text[at : closing + 1].strip())}", line)
        yield [cell.strip() for cell in _split_cells(inside)], line
        line += inside.count("\n")
        at = closing + 1
    if rest := text[at:].strip():
        raise MalformedError(f"expected a tuple, found {quoted(rest)}", line)


def _split_cells(text: str) -> list[str]:
    if "{" not in text:
        return text.split(",")
    cells: list[list[str]] = []
    in_braces = False
    for part in text.split(","):
        if not in_braces:
            cells.append([])
        cells[-1].append(part)
        in_braces = (in_braces or "{" in part) and "}" not in part
    return [",".join(parts) for parts in cells]
