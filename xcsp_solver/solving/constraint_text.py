"""A constraint as a modeller would recognise it: in pycsp3's words, with its variables, on one line."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from xcsp_parser import forms
from xcsp_parser.terms import Call, Condition, Domain, Parameter, Term, Terms, Variable

_MOST_ITEMS_SHOWN = 12
_DEEPEST_SHOWN = 10

# Each operator's sign, and how tightly it binds. Logic binds tightest, which brackets its operands.
_INFIX = {
    "eq": ("==", 1), "ne": ("!=", 1), "lt": ("<", 1), "le": ("<=", 1), "ge": (">=", 1), "gt": (">", 1),
    "in": ("in", 1), "notin": ("not in", 1), "add": ("+", 2), "sub": ("-", 2), "mul": ("*", 3),
    "div": ("//", 3), "mod": ("%", 3), "pow": ("**", 4), "or": ("|", 5), "and": ("&", 5), "xor": ("^", 5),
}  # fmt: skip
_TIGHTEST = 6
_FUNCTIONS = {"imp": "imply", "if": "ift", "not": "Not"}
_META_CONSTRAINTS = {"imp": "If", "if": "If"}
_NAMES = {
    "AllDifferentLists": "AllDifferentList",
    "AllDifferentMatrix": "AllDifferent",
    "AllEqualLists": "AllEqualList",
    "ChannelValue": "Channel",
    "BinLoads": "BinPacking",
}
_ARGUMENTS = {"excepted": "excepting", "occurs": "occurrences"}
_NOT_SHOWN = ("condition", "automaton")


def text_of(form: forms.Form, symbols: Sequence[str]) -> str:
    return _Writer(symbols).form(form, 0)


class _Writer:
    def __init__(self, symbols: Sequence[str]) -> None:
        self._symbols = symbols
        self._arguments: Terms = ()

    def form(self, form: forms.Form, depth: int) -> str:
        match form:
            case _ if depth > _DEEPEST_SHOWN:
                return "..."
            case forms.Intension():
                self._arguments = form.arguments
                return self._term(form.expression)
            case forms.Logic():
                name = _META_CONSTRAINTS.get(form.operator, form.operator.capitalize())
                return f"{name}({_joined(form.operands, lambda operand: self.form(operand, depth + 1))})"
            case forms.Membership():
                return self._tested(form.term, Condition("in" if form.supports else "notin", form.values))
            case forms.Instantiation():
                return self._list([Call("eq", pair) for pair in zip(form.terms, form.values, strict=True)])
            case forms.Extension() | forms.HybridExtension():
                return f"({self._list(form.terms)}) {'in' if form.supports else 'not in'} a table"
            case forms.Sum():
                pairs = list(zip(form.terms, form.coefficients, strict=True))
                terms = _joined(
                    pairs, lambda pair: self._term(pair[0] if pair[1] == 1 else Call("mul", pair))
                )
                return f"Sum({terms}){self._condition(form.condition)}"
            case forms.Element() if form.position is not None:
                return (
                    f"{self._part(form.terms)}[{self._term(form.position)}]{self._condition(form.condition)}"
                )
            case forms.Element():
                return f"Exist({self._list(form.terms)}){self._condition(form.condition)}"
            case forms.ElementMatrix():
                indexes = f"[{self._term(form.row)}][{self._term(form.column)}]"
                return self._part(form.rows) + indexes + self._condition(form.condition)
            case forms.Extremum():
                name = ("Maximum" if form.largest else "Minimum") + ("" if form.condition else "Arg")
                text = f"{name}({self._list(form.terms)}){self._condition(form.condition or form.position)}"
                return f"{text} at {self._part(form.position)}" if form.condition and form.position else text
            case forms.Ordered():
                lengths = f", lengths={self._part(form.lengths)}" if any(form.lengths) else ""
                return _ordering(form.operator, self._list(form.terms) + lengths)
            case forms.Lex():
                return "Lex" + _ordering(
                    form.operator, self._list(form.lists) + ", matrix=True" * form.matrix
                )
            case forms.NoOverlap() if all(len(box) == 1 for box in form.origins):
                origins, extents = (tuple(box[0] for box in boxes) for boxes in (form.origins, form.lengths))
                return f"NoOverlap({self._part(origins)}, lengths={self._part(extents)})"
        return self._by_fields(form)

    def _by_fields(self, form: Any) -> str:
        first, *others = form._asdict().items()
        named = [
            f"{_ARGUMENTS.get(name, name)}={self._part(value)}"
            for name, value in others
            if name not in _NOT_SHOWN and value not in ((), form._field_defaults.get(name))
        ]
        arguments = ", ".join([self._part(first[1]), *named]) if named else self._list(first[1])
        name = type(form).__name__
        return f"{_NAMES.get(name, name)}({arguments}){self._condition(getattr(form, 'condition', None))}"

    def _list(self, items: Sequence[Any]) -> str:
        return _joined(items, self._part)

    def _part(self, part: Any) -> str:
        if isinstance(part, Condition):
            return self._condition(part).removeprefix(" ==").strip()
        if isinstance(part, Domain):
            return f"{{{_joined(part.ranges, lambda span: '..'.join(map(str, dict.fromkeys(span))))}}}"
        return f"[{self._list(part)}]" if type(part) is tuple else self._term(part)

    def _condition(self, condition: Condition | None) -> str:
        return (
            "" if condition is None else f" {_INFIX[condition.operator][0]} {self._part(condition.operand)}"
        )

    def _tested(self, term: Term, condition: Condition) -> str:
        if _is_symbolic(term) and isinstance(condition.operand, Domain):
            spans = condition.operand.ranges
            values = [v for low, high in spans for v in range(max(low, 0), min(high + 1, len(self._symbols)))]
            return self._term(Call(condition.operator, (term, *values)))
        return self._term(term, 2) + self._condition(condition)

    def _term(self, term: Term, binding: int = 0, depth: int = 0) -> str:
        """In brackets if its operator binds less tightly than `binding`."""
        term = self._bound(term)
        if not isinstance(term, Call):
            return str(term)
        if depth > _DEEPEST_SHOWN:
            return "..."
        operator, operands = term.operator, [self._bound(operand) for operand in term.operands]
        compares_symbols = any(map(_is_symbolic, operands))

        def texts(items: Sequence[Term], binding: int = 0, separator: str = ", ") -> str:
            def text(item: Term) -> str:
                if compares_symbols and isinstance(item, int) and 0 <= item < len(self._symbols):
                    return repr(self._symbols[item])
                return self._term(item, binding, depth + 1)

            return _joined(items, text, separator)

        if operator == "neg":
            return f"-{texts(operands, _TIGHTEST)}"
        if operator == "dist":
            return f"abs({texts(operands, 3, ' - ')})"
        if operator not in _INFIX:
            return f"{_FUNCTIONS.get(operator, operator)}({texts(operands)})"
        sign, own = _INFIX[operator]
        if operator in ("in", "notin"):
            written = f"{texts(operands[:1], own + 1)} {sign} {{{texts(operands[1:])}}}"
        else:
            written = texts(operands, own + 1, f" {sign} ")
        return f"({written})" if own < binding else written

    def _bound(self, term: Term) -> Term:
        return self._arguments[term.position] if isinstance(term, Parameter) else term


def _joined(items: Sequence[Any], text: Callable[[Any], str], separator: str = ", ") -> str:
    if len(items) <= _MOST_ITEMS_SHOWN:
        return separator.join(map(text, items))
    return separator.join([*map(text, items[: _MOST_ITEMS_SHOWN - 2]), "...", text(items[-1])])


def _ordering(operator: str, arguments: str) -> str:
    name = "Increasing" if operator in ("lt", "le") else "Decreasing"
    return f"{name}({arguments}{', strict=True' * (operator in ('lt', 'gt'))})"


def _is_symbolic(term: Term) -> bool:
    return isinstance(term, Variable) and term.symbolic
