"""Typed access to the children and attributes of one constraint or objective."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sized
from typing import Any, TypeVar, cast

from xcsp_parser.document import Node
from xcsp_parser.elements import (
    check_attributes,
    check_no_text,
    choice,
    leaf_text,
    tag_of,
    unexpected_element,
)
from xcsp_parser.errors import MalformedError, UnsupportedError
from xcsp_parser.literals import domain_of, is_empty_range, parse_integer, parse_range, split_tuples
from xcsp_parser.messages import quoted, suggestion
from xcsp_parser.operators import COMPARISONS, MEMBERSHIPS
from xcsp_parser.scanner import Scanner
from xcsp_parser.tables import TableReader
from xcsp_parser.terms import Condition, Domain, Term, Terms

_T = TypeVar("_T")

# A range or, as pycsp3 writes them, a set or a list of integers; and how often it is repeated.
_RANGE_ITEM = r"(?<!\S)([-+]?[0-9]+\.\.[-+]?[0-9]+|[\[{][-0-9, ]+[]}])(?:x([0-9]+))?(?!\S)"


class Context:
    """What the constraints of a file share."""

    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.tables = TableReader(scanner)
        self.template_parts: dict[Hashable, Any] = {}  # those with no parameter, of the template in hand
        self.written_out: Callable[[str], str] = str  # puts a row's arguments into a template's text


class Fields:
    """Hands out the parts of an element. `finish` refuses any part that nobody asked for."""

    def __init__(self, node: Node, context: Context) -> None:
        self.node = node
        self.scanner = context.scanner
        self.tables = context.tables
        self._parts = context.template_parts
        self._written_out = context.written_out
        self._unread: list[Node] = list(node.children)
        self._known_tags: list[str] = []
        self._known_attributes: dict[Node, list[str]] = {node: []}
        self._text_is_read = False

    def finish(self) -> None:
        if self._unread:
            raise unexpected_element(self._unread[0], f"in {tag_of(self.node)}", self._known_tags)
        if not self._text_is_read:
            check_no_text(self.node)
        for node, names in self._known_attributes.items():
            check_attributes(node, names)

    def error(self, cause: str, node: Node | None = None) -> MalformedError:
        return MalformedError(f"{tag_of(self.node)} {cause}", (node or self.node).line)

    def unsupported(self, feature: str, node: Node) -> UnsupportedError:
        return UnsupportedError(f"{tag_of(self.node)} {feature} is not supported", node.line)

    # Children

    def every(self, tag: str) -> list[Node]:
        self._known_tags.append(tag)
        found = [child for child in self._unread if child.tag == tag]
        if found:
            self._unread = [child for child in self._unread if child.tag != tag]
        for child in found:
            leaf_text(child)
            self._known_attributes[child] = []
        return found

    def optional(self, tag: str) -> Node | None:
        found = self.every(tag)
        if len(found) > 1:
            raise self.error(f"has more than one <{tag}>", found[1])
        return found[0] if found else None

    def one_of(self, *tags: str) -> Node:
        found = [child for tag in tags if (child := self.optional(tag))]
        if len(found) > 1:
            raise self.error(f"cannot have both <{found[0].tag}> and <{found[1].tag}>", found[1])
        if found:
            return found[0]
        for child in self._unread:
            if suggestion(child.tag, tags):
                raise unexpected_element(child, f"in {tag_of(self.node)}", tags)
        raise self.error("has no " + " or ".join(f"<{tag}>" for tag in tags))

    def main(self, tag: str = "list") -> Node:
        """The child whose tags can be left out when it is the only one."""
        if self.node.children:
            return self.one_of(tag)
        self._text_is_read = True
        return self.node

    def remaining(self) -> list[Node]:
        children, self._unread = self._unread, []
        return children

    def lists(self) -> list[Node]:
        return self.every("list") or [self.main()]

    # Attributes

    def attribute(self, node: Node, name: str) -> str | None:
        self._known_attributes[node].append(name)
        return self._written_out(node.attributes[name]) if name in node.attributes else None

    def choice(self, node: Node, name: str, choices: tuple[str, ...]) -> str:
        self.attribute(node, name)
        return choice(node, name, choices)

    def flag(self, node: Node, name: str, default: bool = False) -> bool:
        return self.choice(node, name, ("true", "false") if default else ("false", "true")) == "true"

    def rank(self, node: Node) -> str:
        return self.choice(node, "rank", ("any", "first", "last"))

    def number(self, node: Node, name: str, default: int = 0) -> int:
        text = self.attribute(node, name)
        return default if text is None else parse_integer(text, node.line)

    # Contents

    def text(self, node: Node) -> str:
        text: str = node.text
        return self._written_out(text) if "%" in text else text

    def parsed(self, node: Node, parse: Callable[..., _T], *details: Hashable) -> _T:
        """`parse(text, line, *details)`, once for all the rows of a template if it has no parameter."""
        key = node, parse.__name__, details
        if key in self._parts:
            return cast("_T", self._parts[key])
        result = parse(self.text(node), node.line, *details)
        if "%" not in node.text:
            self._parts[key] = result
        return result

    def terms(self, node: Node, like: Sized | None = None) -> Terms:
        """A list of terms, with as many items as `like` if that is given."""
        terms: Terms = self.parsed(node, self._parse_terms)
        self.check_length(node, terms, like)
        return terms

    def term(self, node: Node) -> Term:
        return self.parse_term(self.text(node), node.line)

    def integers(self, node: Node | None, like: Sized | None = None) -> tuple[int, ...]:
        # In a group, pycsp3 writes None for a row that has no <except>.
        if node is None or (node.tag == "except" and self.text(node).strip() == "None"):
            return ()
        integers = self.parsed(node, self._parse_integers)
        self.check_length(node, integers, like)
        return integers

    def tuples(self, node: Node, width: int | None = None) -> tuple[Terms, ...]:
        """Tuples of one length, which is `width` if that is given."""
        return self.parsed(node, self._parse_tuples, width)

    def integer_tuples(self, node: Node | None, width: int) -> tuple[tuple[int, ...], ...]:
        return () if node is None else tuple(_constants(row, node.line) for row in self.tuples(node, width))

    def matrix(self, node: Node) -> tuple[Terms, ...]:
        rows = self.tuples(node) if "(" in self.text(node) else self.parsed(node, self._parse_compact_matrix)
        if not rows or not rows[0]:
            raise self.error("has an empty <matrix>", node)
        return rows

    def terms_and_ranges(self, node: Node, like: Sized) -> tuple[Term | Domain, ...]:
        items = self.parsed(node, self._parse_terms_and_ranges)
        self.check_length(node, items, like)
        return items

    def condition(self, node: Node | None = None) -> Condition:
        """The condition in `node`, which is the `<condition>` child by default."""
        node = node or self.one_of("condition")
        text = self.text(node).strip()
        if not text.startswith("("):
            from xcsp_parser.python_literals import respelt_condition  # few files need it

            text = respelt_condition(text, node.line, self.scanner)
        operator, comma, operand = text[1:-1].partition(",")
        if not (text.startswith("(") and comma and text.endswith(")")):
            raise MalformedError(f"a condition is written (operator,operand), not {quoted(text)}", node.line)
        return self._parse_condition(operator.strip(), operand.strip(), node.line)

    def conditions(self, node: Node) -> tuple[Condition, ...]:
        return tuple(
            self._parse_condition(cells[0], ",".join(cells[1:]), line)
            for cells, line in split_tuples(self.text(node), node.line)
        )

    def check_length(self, node: Node, items: Sized, like: Sized | None) -> None:
        if like is not None and len(items) != len(like):
            raise self.error(f"has {len(items)} items in {tag_of(node)}, but needs {len(like)}", node)

    # Texts

    def parse_term(self, text: str, line: int) -> Term:
        terms: Terms = self.scanner.terms(text, line)
        if len(terms) != 1:
            found = quoted(text.strip()) if terms else "nothing"
            raise MalformedError(f"expected one value, variable or expression, found {found}", line)
        return terms[0]

    def _parse_terms(self, text: str, line: int) -> Terms:
        try:
            terms: Terms = self.scanner.terms(text, line)
        except MalformedError:
            from xcsp_parser.python_literals import respelt_list  # few files need it

            terms = self.scanner.terms(respelt_list(text, line, self.scanner), line)
        return terms

    def _parse_integers(self, text: str, line: int) -> tuple[int, ...]:
        return _constants(self._parse_terms(text, line), line)

    def _parse_tuples(self, text: str, line: int, width: int | None) -> tuple[Terms, ...]:
        rows: tuple[Terms, ...] = self.scanner.tuples(text, line)
        for row in rows:
            width = len(row) if width is None else width
            if len(row) != width:
                raise MalformedError(f"a tuple has {len(row)} items, but needs {width}", line)
        return rows

    def _parse_compact_matrix(self, text: str, line: int) -> tuple[Terms, ...]:
        cells = self.scanner.terms(text, line)
        name, *indexes = (part.strip("] \t\n") for part in text.split("["))
        spans = [
            axis for axis, index in enumerate(indexes) if not index or ".." in index or len(indexes) == 2
        ]
        declaration = self.scanner.declarations.get(name)
        cause = f"a <matrix> holds tuples, or two dimensions of one array, not {quoted(text.strip())}"
        if declaration is None or not text.rstrip().endswith("]") or len(declaration.shape) != len(indexes):
            raise MalformedError(cause, line)
        if len(spans) > 2:  # the only index of a dimension is written [] too
            spans = [axis for axis in spans if declaration.shape[axis] > 1]
        if len(spans) != 2:
            raise MalformedError(f"{cause}; pycsp3 keeps the rows with -dont_run_compactor", line)
        last = spans[1]
        low, high = parse_range(indexes[last], line) if indexes[last] else (1, declaration.shape[last])
        width = high - low + 1
        return tuple(cells[at : at + width] for at in range(0, len(cells), width))

    def _parse_terms_and_ranges(self, text: str, line: int) -> tuple[Term | Domain, ...]:
        items: list[Term | Domain] = []
        at = 0
        for item in re.finditer(_RANGE_ITEM, text):
            items += self.scanner.terms(text[at : item.start()], line)
            times = parse_integer(item[2] or "1", line)
            self.scanner.count_expansion(times, line)
            items += [domain_of(parse_range(part, line) for part in item[1].strip("[]{}").split(","))] * times
            at = item.end()
        return (*items, *self.scanner.terms(text[at:], line))

    def _parse_range(self, text: str, line: int) -> tuple[int, int]:
        """A range or a value, in which symbols can stand."""
        bounds = _constants(tuple(self.parse_term(bound, line) for bound in text.split("..", 1)), line)
        return parse_range("..".join(map(str, bounds)), line)

    def _parse_condition(self, operator: str, operand: str, line: int) -> Condition:
        if operator in COMPARISONS:
            return Condition(operator, self.parse_term(operand, line))
        if operator not in MEMBERSHIPS:
            hint = suggestion(operator, COMPARISONS + MEMBERSHIPS)
            raise MalformedError(f"unknown operator {quoted(operator)} in a condition{hint}", line)
        if operand.startswith("{") and operand.endswith("}"):
            items = operand[1:-1].split(",") if operand[1:-1].strip() else []
        elif ".." in operand:
            items = [] if is_empty_range(operand) else [operand]
        else:
            cause = f"{operator} takes a range or a set in braces, not {quoted(operand)}"
            raise MalformedError(cause, line)
        return Condition(operator, domain_of(self._parse_range(item, line) for item in items))


def _constants(terms: Terms, line: int) -> tuple[int, ...]:
    for term in terms:
        if not isinstance(term, int):
            found = f"an expression with {term.operator}" if isinstance(term, tuple) else quoted(repr(term))
            raise MalformedError(f"expected an integer, found {found}", line)
    return cast("tuple[int, ...]", terms)
