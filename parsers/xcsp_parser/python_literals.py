"""Some arguments reach the file as Python prints them, because pycsp3 does not convert them."""

from __future__ import annotations

import re

from xcsp_parser.errors import MalformedError
from xcsp_parser.literals import parse_integer
from xcsp_parser.scanner import Scanner

_RANGE = r"range\((-?[0-9]+), (-?[0-9]+)(?:, (-?[0-9]+))?\)"
_WRAPPED_VARIABLE = r"(?<!\S)\[(\w+\[[0-9]+\])\](?!\S)"


def respelt_list(text: str, line: int, scanner: Scanner) -> str:
    """A list with `range(0, 3)` written out, and without the brackets of `[aux_gb[0]]`."""
    text = re.sub(_WRAPPED_VARIABLE, r"\1", text)
    return re.sub(_RANGE, lambda match: _listed(_range_of(match, line), " ", line, scanner), text)


def respelt_condition(text: str, line: int, scanner: Scanner) -> str:
    """`le 3` as `(le,3)`, and likewise `in range(0, 3)` and `in [1, 4]`. Any other text is left as it is."""
    match = re.fullmatch(r"([a-z]+) (\S.*)", text)
    if not match:
        return text
    operator, operand = match.groups()
    if numbers := re.fullmatch(_RANGE, operand):
        values = _range_of(numbers, line)
        is_interval = values and values.step == 1
        operand = (
            f"{values[0]}..{values[-1]}" if is_interval else f"{{{_listed(values, ',', line, scanner)}}}"
        )
    elif operand[0] + operand[-1] in ("[]", "()"):
        operand = f"{{{operand[1:-1].removesuffix(',')}}}"
    return f"({operator},{operand})"


def _range_of(match: re.Match[str], line: int) -> range:
    start, stop, step = (parse_integer(number or "1", line) for number in match.groups())
    if not step:
        raise MalformedError("a range cannot have the step 0", line)
    return range(start, stop, step)


def _listed(values: range, separator: str, line: int, scanner: Scanner) -> str:
    scanner.count_expansion((values[-1] - values[0]) // values.step + 1 if values else 0, line)
    return separator.join(map(str, values))
