"""Reads an XCSP3 document from its root down."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice

from xcsp_parser.constraints import read_coefficients
from xcsp_parser.document import Document, Node
from xcsp_parser.elements import check_attributes, choice, streamed_children, tag_of, unexpected_element
from xcsp_parser.errors import InputError, MalformedError, UnsupportedError
from xcsp_parser.fields import Context, Fields
from xcsp_parser.instance import Constraint, Instance, Objective
from xcsp_parser.logic import CONSTRAINT_TAGS, read_form
from xcsp_parser.messages import quoted
from xcsp_parser.scanner import Scanner
from xcsp_parser.source import PIECE_SIZE, Source, open_text
from xcsp_parser.structure import variables_of_all
from xcsp_parser.symbolic import check_symbolic_uses
from xcsp_parser.templates import read_group, read_slide, windows_of
from xcsp_parser.terms import Variable
from xcsp_parser.variables import VariableReader

_SECTIONS = ("variables", "constraints", "objectives", "annotations")
_OBJECTIVE_TYPES = ("expression", "sum", "product", "minimum", "maximum", "nValues")
_GLOBAL_OBJECTIVE_TYPES = (
    "minimumArg",
    "maximumArg",
    "element",
    "cumulative",
    "binPacking",
    "knapsack",
    "flow",
)
_OTHER_FRAMEWORKS = (
    "WCSP", "FCSP", "QCSP", "QCSP+", "QCOP", "QCOP+", "SCSP", "SCOP", "QSTR", "TCSP", "NCSP", "NCOP",
    "DisCSP", "DisWCSP",
)  # fmt: skip

_MANY_OBJECTS = 500_000
_PIECES_READ_AHEAD = 2**24 // PIECE_SIZE  # kept, in case their shorthands must be counted


def read_instance(source: Source, poll: Callable[[], None] | None = None) -> Instance:
    """Reads a path, "-" for standard input, or a binary stream; plain, lzma, xz, gzip or bzip2.

    Raises MalformedError or UnsupportedError, with the line and the cause. `poll` is called before
    each piece of text, and may raise.
    """
    with _collector_paused(), open_text(source) as pieces:
        return _read_document(pieces, poll)


def _polled(pieces: Iterator[str], poll: Callable[[], None]) -> Iterator[str]:
    for piece in pieces:
        poll()
        yield piece


def _joined(head: list[str], rest: Iterator[str]) -> Iterator[str]:
    yield from head
    head.clear()
    yield from rest


def _check_expansion(head: list[str], declared: VariableReader) -> None:
    from xcsp_parser.expansion import check_expansion  # few files need it

    check_expansion(head, declared.declarations)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and next to no cycles. Looking for cycles would double its time."""
    was_enabled = gc.isenabled()
    if was_enabled:  # else another thread may be just about to enable it for good
        gc.disable()
    try:
        yield
        if was_enabled and gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
            # This makes the new objects old at no cost. Ageing would take two long passes, deaf to signals.
            # It ages the caller's garbage too, so it is not for every small file.
            gc.freeze()
            gc.unfreeze()
    finally:
        if was_enabled:
            gc.enable()


def _read_document(pieces: Iterator[str], poll: Callable[[], None] | None) -> Instance:
    head = list(islice(pieces, _PIECES_READ_AHEAD))
    pieces = _joined(head, pieces)
    document = Document(_polled(pieces, poll) if poll else pieces)
    root = document.root()
    optimises = _framework(root) == "COP"
    declared = VariableReader()
    context = Context(Scanner(declared.declarations, declared.symbols))
    context.scanner.look_ahead = partial(_check_expansion, head, declared)
    constraints: tuple[Constraint, ...] = ()
    objective = None
    of_objective: tuple[Constraint, ...] = ()
    decision: tuple[Variable, ...] = ()
    for section in _sections(document, root):
        if section.tag == "variables":
            declared.read(document.complete(section))
        elif section.tag == "constraints":
            constraints = tuple(_read_constraints(section, document, context))
        elif section.tag == "objectives":
            objective, of_objective = _read_objective(document.complete(section), context)
        else:
            decision = _read_decision(document.complete(section), declared)
    document.finish()
    constraints += of_objective
    if optimises and objective is None:
        raise MalformedError("the instance has type COP, but no objective", root.line)
    if objective and not optimises:
        raise MalformedError("the instance has type CSP, but an objective", objective.line)
    if declared.symbols:
        check_symbolic_uses(constraints, objective)
    mentioned = bytearray(len(declared.variables))
    forms = [constraint.form for constraint in constraints]
    for variable in variables_of_all([*forms, objective] if objective else forms):
        mentioned[variable.number] = 1
    return Instance(
        tuple(declared.variables),
        tuple(declared.declarations.values()),
        constraints,
        objective,
        bytes(mentioned),
        tuple(declared.symbols),
        decision,
    )


def _framework(root: Node) -> str:
    if root.tag != "instance":
        raise MalformedError(f"expected an XCSP3 <instance>, found {tag_of(root)}", root.line)
    if root.attributes.get("format", "").strip() != "XCSP3":
        raise MalformedError('<instance> lacks format="XCSP3"; XCSP 2.1 files must be converted', root.line)
    if "type" not in root.attributes:
        raise MalformedError('<instance> lacks type="CSP" or type="COP"', root.line)
    if (framework := root.attributes["type"].strip()) in _OTHER_FRAMEWORKS:
        raise UnsupportedError(f"instances of type {framework} are not supported", root.line)
    check_attributes(root, ("format", "type"))
    return choice(root, "type", ("CSP", "COP"))


def _sections(document: Document, root: Node) -> Iterator[Node]:
    seen: set[str] = set()
    for section in streamed_children(document, root):
        if section.tag not in _SECTIONS:
            raise unexpected_element(section, "in <instance>", _SECTIONS)
        if section.tag in seen:
            raise MalformedError(f"<instance> has more than one {tag_of(section)}", section.line)
        if not seen and section.tag != "variables":
            raise MalformedError(f"<variables> must come before {tag_of(section)}", section.line)
        seen.add(section.tag)
        yield section
    if not seen:
        raise MalformedError("<instance> has no <variables>", root.line)


def _read_constraints(section: Node, document: Document, context: Context) -> Iterator[Constraint]:
    check_attributes(section)
    read_windows = partial(windows_of, context=context)
    open_blocks = [streamed_children(document, section)]
    while open_blocks:
        node = next(open_blocks[-1], None)
        context.template_parts.clear()
        if node is None:
            open_blocks.pop()
        elif node.tag in CONSTRAINT_TAGS:
            form = read_form(document.complete(node), context, read_windows)
            labels = node.attributes
            yield Constraint(form, node.tag, node.line, labels.get("id", ""), labels.get("note", ""))
        elif node.tag == "group":
            yield from read_group(node, document, context)
        elif node.tag == "slide":
            yield from read_slide(document.complete(node), context)
        elif node.tag == "block":
            check_attributes(node)
            open_blocks.append(streamed_children(document, node))
        else:
            raise unexpected_element(node, "as a constraint", [*CONSTRAINT_TAGS, "group", "slide", "block"])


def _read_objective(section: Node, context: Context) -> tuple[Objective | None, tuple[Constraint, ...]]:
    """The objective, and any constraint that comes with it."""
    for node in section.children:
        if node.tag not in ("minimize", "maximize"):
            raise unexpected_element(node, "in <objectives>", ["minimize", "maximize"])
    if len(section.children) > 1:
        raise UnsupportedError("more than one objective is not supported", section.children[1].line)
    container = Fields(section, context)
    container.attribute(section, "combination")  # it means nothing for one objective
    nodes = container.remaining()
    container.finish()
    if not nodes:
        return None, ()
    node, fields = nodes[0], Fields(nodes[0], context)
    if node.attributes.get("type", "").strip() == "lex":
        raise UnsupportedError("an objective of type 'lex' is not supported", node.line)
    kind = fields.choice(node, "type", _OBJECTIVE_TYPES + _GLOBAL_OBJECTIVE_TYPES)
    if kind in _GLOBAL_OBJECTIVE_TYPES or (kind == "nValues" and fields.optional("except")):
        from xcsp_parser.global_objectives import read_global_objective  # few files need it

        return read_global_objective(node, kind, context)
    return _objective_of(fields, kind), ()


def _objective_of(fields: Fields, kind: str) -> Objective:
    node = fields.node
    if kind == "expression":
        if node.children:
            raise fields.error(f"needs a type to have {tag_of(node.children[0])}")
        objective = Objective(node.tag == "minimize", "sum", (fields.term(fields.main()),), (1,), node.line)
    else:
        terms = fields.terms(fields.main())
        if not terms:
            raise fields.error(f"of type {quoted(kind)} has an empty list")
        objective = Objective(
            node.tag == "minimize", kind, terms, read_coefficients(fields, terms), node.line
        )
    fields.finish()
    return objective


def _read_decision(section: Node, declared: VariableReader) -> tuple[Variable, ...]:
    """Annotations are hints that cannot change the answer, so one that makes no sense is ignored."""
    scanner = Scanner(declared.declarations, declared.symbols, keeps_holes=True)
    try:
        lists = [scanner.terms(node.text, node.line) for node in section.children if node.tag == "decision"]
    except InputError:
        return ()
    return tuple(dict.fromkeys(term for terms in lists for term in terms if isinstance(term, Variable)))
