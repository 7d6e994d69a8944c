"""A model as text, for people to read. Variable n is xn."""

from collections.abc import Callable
from typing import Any

from xcsp_solver.model.atoms import (
    ALWAYS,
    EQUAL,
    NEVER,
    UNEQUAL,
    Atom,
    Flag,
    Var,
    is_negated,
    number_of,
    sign_of,
)
from xcsp_solver.model.constraints import Constraint, Linear
from xcsp_solver.model.model import Model, Terms
from xcsp_solver.model.ranges import Ranges
from xcsp_solver.model.scopes import field_types

_SIGNS = {"le": "≤", "eq": "=", "ne": "≠"}


def model_text(model: Model) -> str:
    if model.is_infeasible:
        return "infeasible"
    xs = [x for x in model.domains.variables() if x != ALWAYS and x not in model.eliminated]
    lines = [f"{_view(x)} in {_ranges(model.domains.ranges(x))}" for x in xs]
    lines += [
        f"{_view(x)} := {_sum(terms)} {constant:+}" for x, (terms, constant) in model.eliminated.items()
    ]
    lines += [
        f"{constraint_text(c)}  [{origin}]"
        for c, origin in zip(model.constraints, model.origins, strict=True)
    ]
    if objective := model.objective:
        parts = ", ".join(f"{_view(view)} {weight:+}" for view, weight in objective.parts)
        lines.append(f"minimise {f'max({parts})' if objective.is_maximum else _sum(objective.terms())}")
    return "\n".join(lines)


def constraint_text(constraint: Constraint) -> str:
    if isinstance(constraint, Linear):
        guard = (
            ""
            if constraint.guard == ALWAYS
            else f"{_flag(constraint.guard)} {'⇔' if constraint.reified else '⇒'} "
        )
        return f"{guard}{_sum(constraint.terms())} {_SIGNS[constraint.operator]} {constraint.constant}"
    types = field_types(type(constraint))
    return f"{type(constraint).__name__}({'; '.join(map(_field, types, constraint))})"


def _field(kind: str, field: Any) -> str:
    if kind in ("Vars", "Flags", "Atoms", "Numbers"):
        return ", ".join(_field(kind[:-1], item) for item in field)
    if kind == "Table":
        return f"{len(field.cells) // field.arity} tuples"
    if kind == "Automaton":
        return f"{field.n_states} states"
    writers: dict[str, Callable[[Any], str]] = {
        "Var": _view,
        "Flag": _flag,
        "Atom": _atom,
        "Constraint": constraint_text,
    }
    return writers.get(kind, str)(field)


def _view(view: Var) -> str:
    return f"{'-' * is_negated(view)}x{number_of(view)}"


def _flag(flag: Flag) -> str:
    return {ALWAYS: "true", NEVER: "false"}.get(flag, f"{'¬' * is_negated(flag)}x{number_of(flag)}")


def _atom(atom: Atom) -> str:
    view, kind, value = atom
    sign = "=" if kind == EQUAL else "≠" if kind == UNEQUAL else "≤" if is_negated(view) else "≥"
    return f"x{number_of(view)} {sign} {sign_of(view) * value}"


def _sum(terms: Terms) -> str:
    text = " ".join(f"{'-+'[a > 0]} {abs(a) if abs(a) != 1 else ''}{_view(x)}" for x, a in terms.items())
    return text.removeprefix("+ ") or "0"


def _ranges(ranges: Ranges) -> str:
    return " ".join(str(first) if first == last else f"{first}..{last}" for first, last in ranges)
