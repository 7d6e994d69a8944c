"""Refuses any use of a symbolic variable that would depend on how the symbols happen to be numbered."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from xcsp_parser import forms
from xcsp_parser.errors import UnsupportedError
from xcsp_parser.instance import Constraint, Objective
from xcsp_parser.structure import variables_of
from xcsp_parser.terms import Call, Parameter, Term, Variable

_EQUALITIES = ("eq", "ne", "in", "notin")
_TUPLE_FORMS = (forms.Extension, forms.HybridExtension, forms.Membership, forms.Regular, forms.Instantiation)
_EQUALITY_FORMS = (
    forms.AllDifferent,
    forms.AllDifferentLists,
    forms.AllDifferentMatrix,
    forms.AllEqual,
    forms.AllEqualLists,
)


def check_symbolic_uses(constraints: Iterable[Constraint], objective: Objective | None) -> None:
    for constraint in constraints:
        parts = [constraint.form]
        for form in parts:
            if isinstance(form, forms.Logic):
                parts += form.operands
            elif not _only_compares_symbols(form):
                raise _misuse(f"<{constraint.tag}>", constraint.line)
    if objective and not _objective_only_compares_symbols(objective):
        raise _misuse("the objective", objective.line)


def _objective_only_compares_symbols(objective: Objective) -> bool:
    if objective.measured is not None:
        counts_values = isinstance(objective.measured, forms.NValues)
        return _terms_only_compare_symbols(_numbers_in(objective.measured, counts_values), ())
    if objective.kind == "nValues" and set(objective.coefficients) == {1} and _are_symbols(objective.terms):
        return True
    return _terms_only_compare_symbols([*objective.terms, *objective.coefficients], ())


def _misuse(where: str, line: int) -> UnsupportedError:
    return UnsupportedError(f"{where} uses a symbolic variable as a number, which is not supported", line)


def _only_compares_symbols(form: forms.Form) -> bool:
    symbolic = [variable.symbolic for variable in variables_of(form)]
    if not any(symbolic):
        return True
    if isinstance(form, forms.Intension):
        return _terms_only_compare_symbols([form.expression], form.arguments)
    if isinstance(form, _TUPLE_FORMS) or (isinstance(form, _EQUALITY_FORMS) and all(symbolic)):
        return True
    return _terms_only_compare_symbols(_numbers_in(form), ())


def _numbers_in(form: forms.Form, may_compare: bool = True) -> list[Term]:
    """The terms of a form, but for symbolic variables that it only compares with each other."""
    compared: object = ()
    others: object = ()
    match form:
        case forms.NValues():
            compared, others = form.terms, form.condition
        case forms.Count():
            compared, others = (form.terms, form.values), form.condition
        case forms.Cardinality():
            compared, others = (form.terms, form.values), form.occurs
        case forms.Element() if form.condition.operator in _EQUALITIES:
            compared, others = (form.terms, form.condition), form.position
        case forms.ElementMatrix() if form.condition.operator in _EQUALITIES:
            compared, others = (form.rows, form.condition), (form.row, form.column)
    return _terms_in(others if may_compare and _are_symbols(_terms_in(compared)) else form)


def _are_symbols(terms: Sequence[Term]) -> bool:
    return bool(terms) and all(map(_is_symbolic, terms))


def _terms_in(whole: object) -> list[Term]:
    parts = [whole]
    for part in parts:
        if isinstance(part, tuple) and not isinstance(part, Call):
            parts += part
    return [part for part in parts if isinstance(part, Variable | Call)]


def _terms_only_compare_symbols(numbers: list[Term], arguments: tuple[Term, ...]) -> bool:
    """Whether these terms are numbers, inside which symbolic variables are only tested for equality."""

    def bound(term: Term) -> Term:
        return arguments[term.position] if isinstance(term, Parameter) else term

    while numbers:
        term = bound(numbers.pop())
        if _is_symbolic(term):
            return False
        if isinstance(term, Call):
            varying = [operand for operand in map(bound, term.operands) if not isinstance(operand, int)]
            if not (term.operator in _EQUALITIES and all(map(_is_symbolic, varying))):
                numbers += varying
    return True


def _is_symbolic(term: Term) -> bool:
    return isinstance(term, Variable) and term.symbolic
