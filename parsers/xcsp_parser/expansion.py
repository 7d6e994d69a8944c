"""Counts the items that shorthands stand for, without expanding any.

The scanner counts as it expands, so by the time that it passes the limit, the memory is spent. This
count runs ahead of it, and only for the few files that expand to much.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import prod

from xcsp_parser import limits
from xcsp_parser.document import Document, Node
from xcsp_parser.elements import streamed_children
from xcsp_parser.errors import MalformedError
from xcsp_parser.instance import Declaration
from xcsp_parser.literals import parse_integer, parse_range

_REPETITION = r"(?<![^\s(,])[-+.0-9]+x([0-9]+)"
_COMPACT_LIST = r"(?<![^\s(,])(\w+)((?:\[[^][]*\])+)"
_WITHOUT_SHORTHANDS = ("supports", "conflicts", "transitions", "start", "final")
_CONTAINERS = ("constraints", "objectives", "block")


def check_expansion(pieces: list[str], declarations: Mapping[str, Declaration]) -> None:
    """Raises UnsupportedError if the shorthands in the start of an instance pass the limit."""
    total = 0
    with suppress(MalformedError):  # the text may be cut off, and the reader will meet any real fault
        for n_items, line in _counts(Document(iter(pieces)), declarations):
            total += n_items
            limits.check_total_expansion(total, line)


def count_items(text: str, line: int, declarations: Mapping[str, Declaration]) -> int:
    """The items that the repetitions and compact lists of a text stand for."""
    total = 0
    if "x" in text:
        total += sum(parse_integer(match[1], line) for match in re.finditer(_REPETITION, text))
    if "[]" in text or ".." in text:
        for match in re.finditer(_COMPACT_LIST, text):
            if declared := declarations.get(match[1]):
                axes = zip(match[2][1:-1].split("]["), declared.shape, strict=False)
                n_cells = prod(_n_selected(index, size, line) for index, size in axes)
                total += n_cells if n_cells > 1 else 0
    return total


def _n_selected(index: str, size: int, line: int) -> int:
    low, high = parse_range(index, line) if index.strip() else (1, size)
    return min(high - low + 1, size)


def _counts(document: Document, declarations: Mapping[str, Declaration]) -> Iterator[tuple[int, int]]:
    """Numbers of items, each with its line."""

    def count(node: Node) -> int:
        return 0 if node.tag in _WITHOUT_SHORTHANDS else count_items(node.text, node.line, declarations)

    open_containers = [streamed_children(document, document.root())]
    while open_containers:
        node = next(open_containers[-1], None)
        if node is None:
            open_containers.pop()
        elif node.tag in _CONTAINERS:
            open_containers.append(streamed_children(document, node))
        elif node.tag == "group":
            n_fixed = n_variadic = 0  # what each row copies of the template
            for child in streamed_children(document, node):
                parts = _descendants(document.complete(child))
                n_items = sum(map(count, parts))
                if child.tag == "args":
                    copied = n_fixed + n_variadic * n_items
                    n_items += copied if copied > limits.FREE_COPY_SIZE else 0
                else:
                    copied_parts = [
                        part for part in parts if "%" in part.text and part.text.strip() != "%..."
                    ]
                    n_fixed = sum(map(count, copied_parts))
                    n_variadic = sum(part.text.count("%...") for part in copied_parts)
                yield n_items, child.line
        elif node.tag not in ("variables", "annotations"):
            parts = _descendants(document.complete(node))
            yield sum(map(count, parts)), node.line
            if node.tag == "slide" and node.children:
                first = node.children[0]
                n_windows = count(first) // max(
                    parse_integer(first.attributes.get("offset", "1"), first.line), 1
                )
                width = len({name for part in parts for name in re.findall(r"%[0-9]+", part.text)})
                yield max(n_windows - width, 0) * width, node.line


def _descendants(root: Node) -> list[Node]:
    nodes = [root]
    for node in nodes:
        nodes += node.children
    return nodes
