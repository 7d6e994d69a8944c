"""Pulls XML elements from lxml one at a time, each with its line. No tree is kept.

lxml gives a parser target no line numbers, and its own trees are exact only up to line 65535. So
each piece is first skimmed for start tags, and lxml's events are paired with the lines found.
"""

import re
from collections import deque
from collections.abc import Iterator
from typing import Any

import cython
from cython import Py_ssize_t, bint, cclass, cfunc, exceptval, final
from cython.cimports.libc.string import memchr, strncmp, strstr
from lxml import etree

from xcsp_parser.errors import MalformedError, UnsupportedError
from xcsp_parser.limits import MAX_ELEMENT_TEXT, MAX_NESTING, past_limit
from xcsp_parser.messages import quoted, shortened

_LONGEST_OPENER = len("<![CDATA[")
_FRAME_DEPTH = 5  # <instance>, <constraints>, <group>, a constraint and its child do not count as nesting


@final
@cclass
class Node:
    """An element. `children` holds those not yet pulled, and `text` is set once it is closed."""

    tag = cython.declare(str, visibility="public")
    attributes = cython.declare(object, visibility="readonly")
    line = cython.declare(Py_ssize_t, visibility="readonly")
    text = cython.declare(str, visibility="readonly")
    text_line = cython.declare(Py_ssize_t, visibility="readonly")  # of the last start tag before the text
    children = cython.declare(list, visibility="readonly")
    closed: bint
    is_parent: bint


@final
@cclass
class _LineFinder:
    """Queues the line of each start tag."""

    lines: Any
    line: Py_ssize_t
    held: bytes  # the end of the last piece, where a marker may have been cut in two
    closer: bytes  # what ends the comment, CDATA section or instruction that is open, if any

    def __init__(self) -> None:
        self.lines = deque()
        self.line = 1
        self.held = self.closer = b""

    @cfunc
    @exceptval(-1, check=False)
    def skim(self, piece: bytes) -> cython.int:
        piece = self.held + piece
        start: cython.p_const_char = piece
        end: cython.p_const_char = start + len(piece)
        at: cython.p_const_char = start
        found: cython.p_const_char
        while True:
            if self.closer:
                found = strstr(at, self.closer)
                if not found:
                    at = self.advance(at, max(at, end - len(self.closer)))
                    break
                at = self.advance(at, found + len(self.closer))
                self.closer = b""
            found = cython.cast(cython.p_const_char, memchr(at, ord("<"), end - at))
            at = self.advance(at, found if found else end)
            if end - at < 2 or (at[1] == ord("!") and end - at < _LONGEST_OPENER):
                break
            if strncmp(at, b"<!--", 4) == 0:
                self.closer = b"-->"
                at += 3
            elif strncmp(at, b"<![", 3) == 0:
                self.closer = b"]]>"
            elif at[1] == ord("?"):
                self.closer = b"?>"
            elif at[1] == ord("!"):
                raise UnsupportedError("XCSP3 has no DOCTYPE, and entities are never expanded", self.line)
            elif at[1] != ord("/"):
                self.lines.append(self.line)
            at += 1
        self.held = piece[at - start :]
        return 0

    @cfunc
    def advance(self, at: cython.p_const_char, end: cython.p_const_char) -> cython.p_const_char:
        while True:
            at = cython.cast(cython.p_const_char, memchr(at, ord("\n"), end - at))
            if not at:
                return end
            self.line += 1
            at += 1


@final
@cclass
class _NodeBuilder:
    """The target of lxml's parser. It hangs each new node on its parent."""

    next_line: Any
    open_nodes: list[Node]
    texts: list[str]  # since the last tag
    text_length: Py_ssize_t
    last_line: Py_ssize_t

    def __init__(self, top: Node, lines: deque[int]) -> None:
        self.next_line = lines.popleft
        self.open_nodes = [top]
        self.texts = []

    def start(self, tag: str, attributes: object) -> None:
        parent: Node = self.open_nodes[-1]
        parent.is_parent = True
        self.end_text(parent)
        node = _new_node(tag.rpartition("}")[2] if tag[0] == "{" else tag, attributes, self.next_line())
        if len(self.open_nodes) > MAX_NESTING + _FRAME_DEPTH:
            raise past_limit("the nesting of elements", MAX_NESTING, node.line)
        self.last_line = node.line
        parent.children.append(node)
        self.open_nodes.append(node)

    def data(self, text: str) -> None:
        self.texts.append(text)
        self.text_length += len(text)
        if self.text_length > MAX_ELEMENT_TEXT:
            raise past_limit("the length of an element's text", MAX_ELEMENT_TEXT, self.open_nodes[-1].line)

    def end(self, tag: str) -> None:
        node: Node = self.open_nodes.pop()
        self.end_text(node)
        node.closed = True

    def close(self) -> None:
        """lxml requires this method."""

    @cfunc
    @exceptval(-1, check=False)
    def end_text(self, node: Node) -> cython.int:
        """Gives a leaf its text. A parent keeps only the first text that is not blank, for the message."""
        text: str = self.texts[0] if len(self.texts) == 1 else "".join(self.texts)
        if not node.is_parent or not (node.text or text.isspace()):
            node.text = text
            node.text_line = self.last_line
        del self.texts[:]
        self.text_length = 0
        return 0


@cfunc
def _new_node(tag: str, attributes: object, line: Py_ssize_t) -> Node:
    node: Node = Node.__new__(Node)
    node.tag = tag
    node.attributes = attributes
    node.line = line
    node.text = ""
    node.children = []
    return node


@final
@cclass
class Document:
    """An XML document that is parsed only as far as its reader has asked."""

    pieces: Any
    parser: Any
    finder: _LineFinder
    top: Node  # the parent of the root

    def __init__(self, pieces: Iterator[str]) -> None:
        self.pieces = pieces
        self.finder = _LineFinder()
        self.top = _new_node("", {}, 0)
        target: Any = _NodeBuilder(self.top, self.finder.lines)
        self.parser = etree.XMLParser(
            target=target,
            encoding="utf-8",
            huge_tree=True,
            no_network=True,
            # No entity can be declared, so this only turns on the likes of &amp; in attributes.
            resolve_entities="internal",  # type: ignore[arg-type]
        )

    def root(self) -> Node:
        """The root element, as soon as it opens."""
        first = next(self.pieces, "")
        # The text is decoded already, and people leave blank lines before the declaration.
        if declaration := re.match(r"\s*<\?xml\s[^>]*\?>", first):
            first = "\n" * declaration[0].count("\n") + first[declaration.end() :]
        if first.strip()[:1] not in ("", "<"):
            line = 1 + first.count("\n", 0, len(first) - len(first.lstrip()))
            raise MalformedError(f"this is not XML: it starts with {quoted(first.strip())}", line)
        self.feed(first)
        while not self.top.children:
            self.feed(next(self.pieces, None))
        return self.top.children[0]

    def next_children(self, parent: Node) -> list[Node]:
        """Takes the children that have opened since the last call. Empty only when there are no more."""
        while not (parent.children or parent.closed):
            self.feed(next(self.pieces, None))
        children, parent.children = parent.children, []
        return children

    def complete(self, node: Node) -> Node:
        """Reads on to the end of a node."""
        while not node.closed:
            self.feed(next(self.pieces, None))
        return node

    def finish(self) -> None:
        """Reads on to the end of the file, which must be well formed too."""
        while not self.top.closed:
            self.feed(next(self.pieces, None))

    @cfunc
    @exceptval(-1, check=False)
    def feed(self, text: str | None) -> cython.int:
        """Parses a piece. None is the end of the file."""
        try:
            if text is None:
                self.parser.close()
                self.top.closed = True
            elif "\0" in text:
                raise MalformedError("the file holds a zero byte, which XML forbids", self.finder.line)
            else:
                piece = text.encode("utf-8", "replace")
                self.finder.skim(piece)
                self.parser.feed(piece)
        except etree.XMLSyntaxError as error:
            cause = shortened(re.sub(r"\s*, line \d+, column \d+$", "", error.msg), 200)
            if text is not None:
                raise MalformedError(f"the XML is not well formed: {cause}", error.lineno) from None
            if not (self.top.is_parent or self.finder.lines or self.finder.held):
                raise MalformedError("the file is empty: it holds no XML element") from None
            raise MalformedError(f"the XML is cut off or not well formed: {cause}", error.lineno) from None
        return 0
