"""Gives terms their variables and atoms in the engine, with propagators that the verifier's rules match."""

from collections.abc import Sequence
from itertools import product
from math import prod

from xcsp_parser.forms import Table
from xcsp_solver.checker.certificates.operators import INTERVALS
from xcsp_solver.checker.certificates.rules.linear import linear_form
from xcsp_solver.checker.certificates.terms import Term
from xcsp_solver.model import constraints as kinds
from xcsp_solver.model.atoms import (
    ALWAYS,
    FALSE,
    LARGEST,
    NEVER,
    TRUE,
    Atom,
    Flag,
    Var,
    at_least,
    at_most,
    equal,
    flag_atom,
    negated,
    negated_if,
    negation,
)
from xcsp_solver.model.tables import table_of
from xcsp_solver.posting.arithmetic import post_linear
from xcsp_solver.posting.poster import TooLargeError, check_magnitude
from xcsp_solver.posting.tables import post_element, post_lookup, post_table
from xcsp_solver.proof.evaluated import Evaluated
from xcsp_solver.proof.justified import JustifiedPoster
from xcsp_solver.propagators.arithmetic.absolute import Absolute
from xcsp_solver.propagators.arithmetic.equality import Equality
from xcsp_solver.propagators.arithmetic.maximum import Maximum
from xcsp_solver.propagators.arithmetic.product import Product

LARGEST_TABULATED = 1 << 12  # combinations of the operands of div, mod and pow


class Definitions:
    """Its methods raise TooLargeError."""

    def __init__(self, poster: JustifiedPoster) -> None:
        self.poster = poster
        self.variables: dict[Term, Var] = {}
        self.terms: dict[Var, Term] = {}

    def atom(self, term: Term) -> Atom:
        """That a Boolean term holds."""
        if term.operator == "const":
            return TRUE if term.detail else FALSE
        if term.operator == "not":
            return negation(self.atom(term.operands[0]))
        subject = term.subject()
        if subject is None or subject.is_linear():
            return flag_atom(self.variable(term))
        return self._comparison_atom(term, subject)

    def _comparison_atom(self, term: Term, subject: Term) -> Atom:
        x, is_left = self.variable(subject), subject is term.operands[0]
        value = min(max(term.operands[is_left].detail, -LARGEST - 1), LARGEST + 1)
        return (equal if term.operator == "eq" else at_most if is_left else at_least)(x, value)

    def variable(self, term: Term) -> Var:
        """The terms that it rests on are defined first, from a stack, as they may be nested deeply."""
        pending = [term]
        while term not in self.variables:
            if missing := [inner for inner in _needed_by(pending[-1]) if inner not in self.variables]:
                pending += missing[::-1]
            elif (ready := pending.pop()) not in self.variables:
                try:
                    with self.poster.justified_by(ready):
                        self._define(ready)
                except TooLargeError:
                    self.variables.pop(ready, None)  # nothing ties it down, so a later try needs a new one
                    raise
        return self.variables[term]

    def bare_flag(self, term: Term) -> Flag:
        """A variable that nothing ties to the Boolean term, so that a step can state it."""
        flag = self.poster.interval(0, 1)
        self.terms[flag] = term
        return flag

    def _define(self, term: Term) -> None:
        poster = self.poster
        low, high = term.first_span()
        if max(-low, high) > LARGEST and term.operands:
            poster.engine.settle()
            low, high = self._span_now(term)
        check_magnitude(max(-low, high))
        is_as_declared = (low, high) == term.first_span()
        x = poster.store.add_variable(term.ranges if is_as_declared else [(low - 1, high + 1)])
        self.variables[term], self.terms[x] = x, term
        poster.clause([at_least(x, low)])
        poster.clause([at_most(x, high)])
        if term.operator in ("le", "eq"):
            self.compare(term, x)
        elif term.operator in ("or", "and"):
            self.connect(term, x)
        elif term.is_linear():
            self._post_row(term, "eq", {x: -1})
        elif term.operands:
            self._apply(term, [self.variables[operand] for operand in term.operands], x)

    def _span_now(self, term: Term) -> tuple[int, int]:
        bounds = self.poster.bounds
        if not term.is_linear():
            return INTERVALS[term.operator](*[bounds(self.variables[operand]) for operand in term.operands])
        coefficients, constant = linear_form(term)
        parts = [INTERVALS["mul"]((a, a), bounds(self.variables[x])) for x, a in coefficients.items()]
        return INTERVALS["add"]((constant, constant), *parts)

    def compare(self, term: Term, flag: Flag) -> None:
        subject = term.subject()
        if subject is None or subject.is_linear():
            self._post_row(term, term.operator, {}, flag)
        else:
            atom = self._comparison_atom(term, subject)
            self.poster.clause([flag_atom(negated(flag)), atom])
            self.poster.clause([flag_atom(flag), negation(atom)])

    def _post_row(self, term: Term, operator: str, more: dict[Var, int], flag: Flag = ALWAYS) -> None:
        coefficients, constant = linear_form(term)
        row = {self.variable(x): a for x, a in coefficients.items()} | more
        if flag == NEVER and operator == "le":
            row, constant, flag = {x: -a for x, a in row.items()}, 1 - constant, ALWAYS
        elif flag == NEVER:
            operator, flag = "ne", ALWAYS
        post_linear(
            self.poster,
            kinds.Linear(tuple(row), tuple(row.values()), operator, -constant, flag, flag != ALWAYS),
        )

    def connect(self, term: Term, flag: Flag) -> None:
        """An `and` is the negation of an `or` of negations."""
        atoms = list(map(self.atom, term.operands))
        if term.operator == "and":
            atoms, flag = list(map(negation, atoms)), negated(flag)
        self.poster.clause([flag_atom(negated(flag)), *atoms])
        for atom in atoms if flag != ALWAYS else ():
            self.poster.clause([flag_atom(flag), negation(atom)])

    def _apply(self, term: Term, xs: list[Var], result: Var) -> None:
        poster, operator = self.poster, term.operator
        if operator in ("max", "min"):
            is_min = operator == "min"
            poster.post(Maximum([negated_if(x, is_min) for x in xs], negated_if(result, is_min)))
        elif operator == "abs":
            poster.post(Absolute(xs[0], result))
        elif operator == "mul" and (xs[0] != xs[1] or poster.bounds(xs[0])[0] >= 0):
            poster.post(Product(xs[0], xs[1], result))
        elif operator == "element" and self.is_within(xs[0], len(xs) - 1):
            if all(item.operator == "const" for item in term.operands[1:]):
                post_lookup(
                    poster, kinds.Lookup(tuple(item.detail for item in term.operands[1:]), xs[0], 0, result)
                )
            else:
                post_element(poster, kinds.Element(tuple(xs[1:]), xs[0], 0, result))
        elif operator != "element" and prod(map(poster.size, set(xs))) <= LARGEST_TABULATED:
            distinct = list(dict.fromkeys(xs))
            domains = tuple(tuple(poster.store.values_of(x)) for x in distinct)
            post_table(poster, [*distinct, result], poster.once(_function_table, operator, domains))
        else:
            poster.post(Evaluated(INTERVALS[operator], xs, result))

    def is_within(self, x: Var, length: int) -> bool:
        """Once propagation has had its say."""
        low, high = self.poster.bounds(x)
        if low < 0 or high >= length:
            self.poster.engine.settle()
            low, high = self.poster.bounds(x)
        return bool(low >= 0 and high < length)

    def distinct(self, xs: Sequence[Var]) -> list[Var]:
        """With a second variable for the same term in place of each repeat."""
        found: dict[Var, None] = {}
        for x in xs:
            if x in found:
                copy = self.poster.interval(*self.poster.bounds(x))
                self.terms[copy], found[copy] = self.terms[x], None
                self.poster.post(Equality(copy, x, 0, ALWAYS))
            found[x] = None
        return list(found)


def _function_table(operator: str, domains: Sequence[Sequence[int]]) -> Table:
    """Of two operands, or of one that is both."""
    results = (
        (row, INTERVALS[operator]((row[0], row[0]), (row[-1], row[-1]))[0]) for row in product(*domains)
    )
    return table_of([(*row, value) for row, value in results if abs(value) <= LARGEST], len(domains) + 1)


def _needed_by(term: Term) -> list[Term]:
    """The terms that need a variable before this one can be defined."""
    if term.operator in ("or", "and"):
        return [named for operand in term.operands for named in _behind_atom(operand)]
    if term.operator in ("le", "eq") or term.is_linear():
        return list(linear_form(term)[0])
    return list(term.operands)


def _behind_atom(term: Term) -> list[Term]:
    term = term.operands[0] if term.operator == "not" else term
    subject = term.subject()
    return [] if term.operator == "const" else [term if subject is None or subject.is_linear() else subject]
