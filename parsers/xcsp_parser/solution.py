"""Reads and writes solutions, which are `<instantiation>` elements."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from xcsp_parser.document import Document, Node
from xcsp_parser.errors import MalformedError
from xcsp_parser.fields import Context, Fields
from xcsp_parser.instance import Instance
from xcsp_parser.limits import check_total_expansion
from xcsp_parser.literals import parse_integer, words
from xcsp_parser.messages import quoted, suggestion
from xcsp_parser.scanner import Scanner
from xcsp_parser.source import PIECE_SIZE, Source, open_text
from xcsp_parser.terms import Variable

_COLOUR_CODE = r"\x1b\[[0-9;]*m"
_OPENING_TAG = r"<(?:\w+:)?instantiation\b"
_CLOSING_TAG = r"</(?:\w+:)?instantiation\s*>"


class Solution(NamedTuple):
    """The values that a file gives, which may be few or outside their domains, and the cost it claims."""

    values: dict[Variable, int]
    cost: int | None = None


def format_solution(instance: Instance, values: Sequence[int], cost: int | None, optimum: bool) -> str:
    """An instantiation on one line. `values` is indexed by variable number."""
    names = " ".join(declared.name + "[]" * len(declared.shape) for declared in instance.declarations)
    symbols = [
        name.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;") for name in instance.symbols
    ]
    written = " ".join(
        [
            "*"
            if cell is None
            else symbols[values[cell.number]]
            if cell.symbolic
            else str(values[cell.number])
            for declared in instance.declarations
            for cell in declared.cells
        ]
    )
    attributes = f'type="{"optimum" if optimum else "solution"}"' + (
        "" if cost is None else f' cost="{cost}"'
    )
    return (
        f"<instantiation {attributes}> <list> {names} </list> <values> {written} </values> </instantiation>"
    )


def read_solution(source: Source, instance: Instance) -> Solution:
    """Reads an instantiation, or the last one in a solver's output, from what `read_instance` accepts."""
    with open_text(source) as pieces:
        return parse_solution("".join(pieces), instance)


def parse_solution(text: str, instance: Instance) -> Solution:
    """Like `read_solution`, on a text."""
    xml = _last_instantiation(text)
    document = Document(xml[at : at + PIECE_SIZE] for at in range(0, len(xml), PIECE_SIZE))
    root = document.complete(document.root())
    document.finish()
    declarations = {declared.name: declared for declared in instance.declarations}
    fields = Fields(root, Context(Scanner(declarations, {}, keeps_holes=True)))
    fields.attribute(root, "type")
    cost = fields.attribute(root, "cost")
    values = _assignment(fields, {name: value for value, name in enumerate(instance.symbols)})
    fields.finish()
    return Solution(values, None if cost is None else _parse_cost(cost, root.line))


def _last_instantiation(text: str) -> str:
    """The XML of the last instantiation, after enough line breaks to stay on its line."""
    lines = re.split(r"\r\n?|\n", re.sub(_COLOUR_CODE, "", text.removeprefix("\ufeff")))
    if any(re.match(rf"\s*v\s+{_OPENING_TAG}", line) for line in lines if "<" in line):
        lines = [line.lstrip()[2:] if line.lstrip().startswith(("v ", "v\t")) else "" for line in lines]
    text = "".join(_without_comments("\n".join(lines)))
    if re.search(r"<instance\s[^<>]*\bformat\b", text):
        raise MalformedError("expected a solution, found an <instance>")
    openings = [match.start() for match in re.finditer(_OPENING_TAG, text)]
    if not openings:
        raise MalformedError("there is no <instantiation>" if text.strip() else "the file is empty")
    n_lines_before = text.count("\n", 0, openings[-1])
    closing = re.compile(_CLOSING_TAG).search(text, openings[-1])
    if closing is None:
        raise MalformedError("the last <instantiation> is cut off", n_lines_before + 1)
    return "\n" * n_lines_before + text[openings[-1] : closing.end()]


def _without_comments(text: str) -> Iterator[str]:
    at = 0
    while (start := text.find("<!--", at)) >= 0 and (end := text.find("-->", start + 4)) >= 0:
        yield text[at:start]
        yield "<!--" + "\n" * text.count("\n", start, end) + "-->"
        at = end + 3
    yield text[at:]


def _assignment(fields: Fields, symbols: dict[str, int]) -> dict[Variable, int]:
    list_node, values_node = fields.one_of("list"), fields.one_of("values")
    from xcsp_parser.expansion import count_items  # a solve reads no solution, and need not import it

    for node in (list_node, values_node):
        check_total_expansion(count_items(node.text, node.line, fields.scanner.declarations), node.line)
    cells = fields.terms(list_node)
    written = _expanded_words(fields, values_node, symbols)
    fields.check_length(values_node, written, like=cells)
    line = values_node.line
    values: dict[Variable, int] = {}
    for cell, word in zip(cells, written, strict=True):
        if not isinstance(cell, Variable | None):
            raise fields.error("must have only variables in its <list>", list_node)
        if word == "*":
            continue
        if cell is None:
            raise MalformedError(f"a cell that has no domain must get '*', not {quoted(word)}", line)
        if cell.symbolic and word not in symbols:
            raise MalformedError(
                f"{cell} gets the unknown symbol {quoted(word)}{suggestion(word, symbols)}", line
            )
        value = symbols[word] if cell.symbolic else parse_integer(word, line)
        if values.setdefault(cell, value) != value:
            raise MalformedError(f"{cell} gets two different values", line)
    return values


def _expanded_words(fields: Fields, node: Node, symbols: dict[str, int]) -> list[str]:
    expanded = []
    for word in words(node.text):
        value, _, count = word.rpartition("x")
        if value and count.isdigit() and word not in symbols:
            times = parse_integer(count, node.line)
            fields.scanner.count_expansion(times, node.line)
            expanded += [value] * times
        else:
            expanded.append(word)
    return expanded


def _parse_cost(text: str, line: int) -> int:
    """Unlike a value, a cost need not fit in 64 bits."""
    if not re.fullmatch(r"\s*[-+]?[0-9]{1,600}\s*", text):
        raise MalformedError(f"the cost must be an integer, not {quoted(text)}", line)
    return int(text.strip())
