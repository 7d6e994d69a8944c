"""Reads the `<variables>` element."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import repeat
from math import prod

from xcsp_parser.document import Node
from xcsp_parser.elements import (
    check_attributes,
    check_no_text,
    choice,
    leaf_text,
    tag_of,
    unexpected_element,
)
from xcsp_parser.errors import InputError, MalformedError, UnsupportedError
from xcsp_parser.instance import Declaration
from xcsp_parser.limits import MAX_DIMENSIONS, MAX_VARIABLES, past_limit
from xcsp_parser.literals import domain_of, parse_domain, parse_integer, words
from xcsp_parser.messages import quoted, suggestion
from xcsp_parser.scanner import Scanner
from xcsp_parser.terms import Domain, Variable

_LONGEST_NAME = 255
# What a list or a tuple would read as something else.
_NO_SYMBOL = r"[(),]|%([0-9]|\.\.\.)|^\{|^(\*|[-+]?[0-9]+(\.\.[-+]?[0-9]+)?)(x[0-9]+)?$"
_UNSUPPORTED_TYPES = ("real", "set", "stochastic", "graph", "point", "interval", "region")


class VariableReader:
    """Gathers the variables, their declarations and the symbols."""

    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.declarations: dict[str, Declaration] = {}
        self.symbols: dict[str, int] = {}
        self._shared_domains: dict[Domain, Domain] = {}
        self._domains_by_text: dict[tuple[str, bool], Domain] = {}
        self._lenders: dict[str, tuple[Domain, bool]] = {}  # what `as` can name, and if it is symbolic

    def read(self, parent: Node) -> None:
        check_attributes(parent)
        check_no_text(parent)
        shapes = [_shape_of(node) for node in parent.children]
        n_cells = 0
        for node, shape in zip(parent.children, shapes, strict=True):
            n_cells += prod(shape)
            if n_cells > MAX_VARIABLES:
                raise past_limit("the number of variables", MAX_VARIABLES, node.line)
        for node, shape in zip(parent.children, shapes, strict=True):
            self._declare(node, shape)

    def _declare(self, node: Node, shape: tuple[int, ...]) -> None:
        name = self._new_name(node)
        symbolic = self._is_symbolic(node)
        check_attributes(node, ("type", "as", "size") if shape else ("type", "as"))
        domains: Iterable[Domain | None]
        if shape and node.children and "as" not in node.attributes:
            domains = self._cell_domains(node, name, shape, symbolic)
        else:
            domains = repeat(self._domain(node, name, symbolic))
        variables = self.variables
        cells: list[Variable | None] = []
        for cell_name, domain in zip(_cell_names(name, shape), domains, strict=False):
            if domain is None:
                cells.append(None)
            else:
                variable = Variable(len(variables), cell_name, domain, symbolic)
                variables.append(variable)
                cells.append(variable)
        self.declarations[name] = Declaration(name, shape, tuple(cells))

    def _new_name(self, node: Node) -> str:
        if "id" not in node.attributes:
            raise MalformedError(f"{tag_of(node)} has no id", node.line)
        name = _checked_name(node.attributes["id"].strip(), node.line)
        if name in self.declarations or name in self._lenders:
            raise MalformedError(f"the id {quoted(name)} is declared twice", node.line)
        return name

    def _is_symbolic(self, node: Node) -> bool:
        if "type" not in node.attributes:
            return "as" in node.attributes and self._borrowed(node)[1]
        kind = node.attributes["type"].strip()
        if kind.endswith(_UNSUPPORTED_TYPES):
            raise UnsupportedError(f"variables of type {quoted(kind)} are not supported", node.line)
        return choice(node, "type", ("integer", "symbolic")) == "symbolic"

    def _borrowed(self, node: Node) -> tuple[Domain, bool]:
        lender = node.attributes["as"].strip()
        if lender in self._lenders:
            return self._lenders[lender]
        cause = f"as={quoted(lender)} names no earlier declaration with one domain"
        raise MalformedError(cause + suggestion(lender, self._lenders), node.line)

    def _domain(self, node: Node, owner: str, symbolic: bool) -> Domain:
        """The domain of a `<var>`, an `<array>` or a `<domain>`."""
        text = leaf_text(node)
        if "as" in node.attributes:
            check_no_text(node)
            domain, lent_symbolic = self._borrowed(node)
            if lent_symbolic != symbolic:
                raise MalformedError(f"{quoted(owner)} borrows a domain of another type", node.line)
        elif (known := self._domains_by_text.get((text, symbolic))) is not None:
            domain = known
        else:
            try:
                domain = self._parse_symbols(text, node.line) if symbolic else parse_domain(text, node.line)
            except InputError as error:
                raise type(error)(f"in the domain of {quoted(owner)}, {error.cause}", error.line) from None
            if not domain.ranges:
                raise MalformedError(f"the domain of {quoted(owner)} is empty", node.line)
            domain = self._domains_by_text[text, symbolic] = self._shared_domains.setdefault(domain, domain)
        if "id" in node.attributes:
            self._lenders[self._new_name(node)] = domain, symbolic
        return domain

    def _parse_symbols(self, text: str, line: int) -> Domain:
        values = [
            self.symbols.setdefault(_checked_symbol(word, line), len(self.symbols)) for word in words(text)
        ]
        return domain_of((value, value) for value in values)

    def _cell_domains(
        self, array: Node, name: str, shape: tuple[int, ...], symbolic: bool
    ) -> list[Domain | None]:
        check_no_text(array)
        domains: list[Domain | None] = [None] * prod(shape)
        # Stand-ins that know their place let the scanner expand the lists in `for`.
        places = tuple(Variable(place, name, Domain(())) for place in range(len(domains)))
        scanner = Scanner({name: Declaration(name, shape, places)}, {})
        for node in array.children:
            if node.tag != "domain":
                raise unexpected_element(node, "in <array>", ["domain"])
            check_attributes(node, ("for", "as"))
            domain = self._domain(node, name, symbolic)
            selection = node.attributes.get("for", "").strip()
            if not selection:
                raise MalformedError(f"a <domain> of {quoted(name)} has no cells in 'for'", node.line)
            if selection == "others":
                if node is not array.children[-1]:
                    raise MalformedError("the <domain> for 'others' must come last", node.line)
                return [known or domain for known in domains]
            for cell in scanner.terms(selection, node.line):
                if not isinstance(cell, Variable):
                    raise MalformedError(f"'for' must list cells of {quoted(name)}", node.line)
                if domains[cell.number] is not None:
                    raise MalformedError(f"a cell of {quoted(name)} is given two domains", node.line)
                domains[cell.number] = domain
        return domains


def _checked_name(name: str, line: int) -> str:
    if not (name.isidentifier() and name.isprintable()):
        raise MalformedError(f"{quoted(name)} is not a name: a letter, then letters, digits or '_'", line)
    if len(name) > _LONGEST_NAME:
        raise past_limit("the length of a name", _LONGEST_NAME, line)
    return name


def _checked_symbol(word: str, line: int) -> str:
    if not word.isidentifier() and (re.search(_NO_SYMBOL, word) or not word.isprintable()):
        cause = "a symbol is not a number or '*', and has no comma, round bracket or % parameter"
        raise MalformedError(f"{quoted(word)} cannot be a symbol: {cause}", line)
    if len(word) > _LONGEST_NAME:
        raise past_limit("the length of a name", _LONGEST_NAME, line)
    return word


def _shape_of(node: Node) -> tuple[int, ...]:
    if node.tag == "var":
        return ()
    if node.tag != "array":
        raise unexpected_element(node, "in <variables>", ["var", "array"])
    size = node.attributes.get("size", "").strip()
    if size.count("[") > MAX_DIMENSIONS:
        raise past_limit("the number of an array's dimensions", MAX_DIMENSIONS, node.line)
    if not re.fullmatch(r"(\[[^][]*\]\s*)+", size):
        raise MalformedError(f"an <array> needs a size such as '[2][3]', not {quoted(size)}", node.line)
    shape = tuple(
        parse_integer(length.strip().removeprefix("["), node.line) for length in size.split("]")[:-1]
    )
    if min(shape) < 1:
        raise MalformedError(f"the size {quoted(size)} is not positive", node.line)
    return shape


def _cell_names(name: str, shape: tuple[int, ...]) -> Iterator[str]:
    if not shape:
        return iter([name])
    return (f"{row}[{index}]" for row in _cell_names(name, shape[:-1]) for index in range(shape[-1]))
