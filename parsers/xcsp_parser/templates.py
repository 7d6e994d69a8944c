"""Reads groups and slides: one template, and a constraint for each row of arguments."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial

from xcsp_parser.constraints import clause_of
from xcsp_parser.document import Document, Node
from xcsp_parser.elements import (
    DESCRIPTIVE_ATTRIBUTES,
    check_attributes,
    leaf_text,
    streamed_children,
    unexpected_element,
)
from xcsp_parser.errors import InputError, MalformedError
from xcsp_parser.fields import Context, Fields
from xcsp_parser.forms import Clause, Form, Intension
from xcsp_parser.instance import Constraint
from xcsp_parser.limits import FREE_COPY_SIZE
from xcsp_parser.literals import parse_integer, words
from xcsp_parser.logic import read_form
from xcsp_parser.operators import OPERAND_COUNTS
from xcsp_parser.structure import pattern_of
from xcsp_parser.terms import Call, Parameter, Terms

_PARAMETER = r"%([0-9]+|\.\.\.)"
# A space before "(" stays, unless it follows an operator or a tuple: the "(" may open the next argument.
_SPACE_INSIDE_AN_ITEM = rf" (?=[]),}}])|(?<=[\[{{(,]) |(\b(?:{'|'.join(OPERAND_COUNTS)})|\)) (?=\()"
_CHARACTERS_PER_ITEM = 8

_new_tuple = tuple.__new__  # twice as fast as the constructor of a named tuple


class _Template:
    """Makes the form of each row, in one of two ways.

    As a rule the template is read once for each length of row, with placeholders, and then copied.
    But pycsp3 also passes ranges, sets and operators, and a parameter can stand where only a constant
    will do. Then the arguments are written into the template's text, which is read again for each row.
    """

    def __init__(self, node: Node, context: Context) -> None:
        self._node = node
        self._context = context
        self._scanner = context.scanner
        self._makers: dict[int, Callable[[Terms], Form]] = {}
        self._is_copied = True
        parameters = set(_parameters_in(node))
        self.is_variadic = "..." in parameters
        numbers = [parse_integer(parameter, node.line) for parameter in parameters - {"..."}]
        self.n_parameters = max(numbers, default=-1) + 1

    def form_of_text(self, text: str, line: int) -> Form:
        if self._is_copied:
            try:
                row = self._scanner.terms(text, line)
                return (self._makers.get(len(row)) or self._new_maker(len(row), line))(row)
            except MalformedError:
                if self._node.tag == "intension" and not self._takes_a_set():
                    raise
                self._is_copied = False  # a real fault will show again
        return self._written_form(self._split_arguments(text, line), line)

    def form_of_terms(self, row: Terms, line: int) -> Form:
        try:
            return (self._makers.get(len(row)) or self._new_maker(len(row), line))(row)
        except MalformedError:
            if self._node.tag == "intension" or any(isinstance(term, Call) for term in row):
                raise
        return self._written_form(list(map(repr, row)), line)

    def _takes_a_set(self) -> bool:
        """Whether a parameter may be the range or the set of a membership."""
        return re.search(r"in\(.*,%[0-9]+\)", self._node.text) is not None

    def _check_length(self, length: int, line: int) -> None:
        if length < self.n_parameters or (length > self.n_parameters and not self.is_variadic):
            wanted = f"{'at least ' * self.is_variadic}{self.n_parameters}"
            raise MalformedError(f"<args> has {length} arguments, but the template takes {wanted}", line)

    # By copying

    def _new_maker(self, length: int, line: int) -> Callable[[Terms], Form]:
        self._check_length(length, line)
        placeholders = tuple(map(Parameter, range(length)))
        self._scanner.bind(placeholders, self.n_parameters)
        try:
            form = read_form(self._node, self._context)
        finally:
            self._scanner.bind(None)
        self._makers[length] = self._copier(form, placeholders)
        return self._makers[length]

    def _copier(self, form: Form, placeholders: tuple[Parameter, ...]) -> Callable[[Terms], Form]:
        if isinstance(form, Intension):
            expression = form.expression
            return lambda row: _new_tuple(Intension, (expression, row))
        pattern = pattern_of(form, placeholders)

        def copy(row: Terms) -> Form:
            if pattern.size > FREE_COPY_SIZE:
                self._scanner.count_expansion(pattern.size, self._node.line)
            filled: Form = pattern.fill(row)
            if isinstance(filled, Clause):  # an argument can be a negative literal
                return clause_of((*filled.positive, *(Call("not", (term,)) for term in filled.negative)))
            return filled

        return copy

    # By writing out

    def _split_arguments(self, text: str, line: int) -> list[str]:
        arguments: list[str] = []
        for word in words(re.sub(_SPACE_INSIDE_AN_ITEM, r"\1", " ".join(words(text)))):
            if "[" in word and "(" not in word:
                arguments += map(repr, self._scanner.terms(word, line))
            elif repetition := re.fullmatch(r"([-+.0-9]+)x([0-9]+)", word):
                times = parse_integer(repetition[2], line)
                self._scanner.count_expansion(times, line)
                arguments += [repetition[1]] * times
            else:
                arguments.append(word)
        return arguments

    def _written_form(self, arguments: list[str], line: int) -> Form:
        self._check_length(len(arguments), line)

        def argument(parameter: re.Match[str]) -> str:
            if parameter[1] == "...":
                text = " ".join(arguments[self.n_parameters :])
            else:
                text = arguments[parse_integer(parameter[1], line)]
            self._scanner.count_expansion(len(text) // _CHARACTERS_PER_ITEM, line)
            return text

        self._context.written_out = partial(re.sub, _PARAMETER, argument)
        try:
            return read_form(self._node, self._context)
        except InputError as error:
            raise type(error)(f"{error.cause} (with the arguments on line {line})", error.line) from None
        finally:
            self._context.written_out = str


def _parameters_in(template: Node) -> Iterator[str]:
    nodes = [template]
    for node in nodes:
        nodes += node.children
        attributes = (value for name, value in node.attributes.items() if name not in DESCRIPTIVE_ATTRIBUTES)
        for text in (node.text, *attributes):
            if "%" in text:
                yield from (parameter[1] for parameter in re.finditer(_PARAMETER, text))


def read_group(group: Node, document: Document, context: Context) -> Iterator[Constraint]:
    check_attributes(group)
    children = streamed_children(document, group)
    first = next(children, None)
    if first is None or first.tag == "args":
        raise MalformedError("<group> must start with a constraint, its template", group.line)
    template = _Template(document.complete(first), context)
    tag = first.tag
    name, note = (group.attributes.get(key) or first.attributes.get(key, "") for key in ("id", "note"))
    node = None
    for node in children:
        if node.tag != "args":
            raise unexpected_element(node, "in <group>", ["args"])
        if node.attributes:
            check_attributes(node)
        line = node.line
        form = template.form_of_text(leaf_text(document.complete(node)), line)
        yield _new_tuple(Constraint, (form, tag, line, name, note))
    if node is None:
        raise MalformedError("<group> has no <args>", group.line)


def read_slide(slide: Node, context: Context) -> Iterator[Constraint]:
    fields = Fields(slide, context)
    windows = windows_of(fields, context)
    fields.finish()
    tag = next(child.tag for child in slide.children if child.tag != "list")
    name, note = slide.attributes.get("id", ""), slide.attributes.get("note", "")
    return (Constraint(form, tag, slide.line, name, note) for form in windows)


def windows_of(slide: Fields, context: Context) -> list[Form]:
    lists = slide.every("list")
    others = slide.remaining()
    if not lists or len(others) != 1:
        raise slide.error("needs one or more <list> elements, and one constraint as its template")
    if others[0].tag == "intention":  # pycsp3's spelling, for Slide(expression=...)
        others[0].tag = "intension"
    template = _Template(others[0], context)
    if template.is_variadic or not template.n_parameters:
        raise slide.error("needs a template with numbered parameters, and no %...", others[0])
    return [
        template.form_of_terms(row, slide.node.line)
        for row in _slide_rows(slide, lists, template.n_parameters)
    ]


def _slide_rows(fields: Fields, nodes: list[Node], n_parameters: int) -> list[Terms]:
    circular = fields.flag(fields.node, "circular")
    lists = [fields.terms(node) for node in nodes]
    offsets = [fields.number(node, "offset", default=1) for node in nodes]
    widths = [fields.number(node, "collect", default=1 if len(nodes) > 1 else n_parameters) for node in nodes]
    if min(offsets + widths) < 1 or not all(lists):
        raise fields.error("needs lists that are not empty, with a positive offset and collect")
    if sum(widths) != n_parameters:
        raise fields.error(f"collects {sum(widths)} arguments, but its template takes {n_parameters}")
    n_steps = len(range(0, len(lists[0]) if circular else len(lists[0]) - widths[0] + 1, offsets[0]))
    fields.scanner.count_expansion(n_steps * n_parameters, fields.node.line)
    windows = list(zip(lists, offsets, widths, strict=True))
    if (
        n_steps
        and not circular
        and any((n_steps - 1) * offset + width > len(terms) for terms, offset, width in windows)
    ):
        raise fields.error("has a <list> that runs out before the first one does")
    return [
        tuple(
            terms[(step * offset + i) % len(terms)] for terms, offset, width in windows for i in range(width)
        )
        for step in range(n_steps)
    ]
