"""Of constraints that say the same, one stays. Two that compute the same thing make their results equal."""

from typing import Any

from xcsp_solver.model.atoms import Var, is_negated, negated, sign_of, variable_of
from xcsp_solver.model.constraints import (
    Absolute,
    AtMostOne,
    Clause,
    Element,
    Implied,
    Linear,
    Lookup,
    Maximum,
    Or,
    Product,
)
from xcsp_solver.model.relations import opposite, summed
from xcsp_solver.presolve.workspace import Workspace

_FUNCTIONS = (Maximum, Absolute, Product, Lookup, Element)


def apply(workspace: Workspace) -> None:
    firsts: dict[object, int] = {}
    for place, constraint in enumerate(workspace.constraints[:]):
        if constraint is None:
            continue
        key, result = _key(constraint)
        first = firsts.setdefault((type(constraint), key), place)
        if first != place:
            kept = _key(workspace.constraints[first])[1]
            if type(constraint) is Linear and not constraint.reified and constraint.operator == "le":
                # The tighter of two rows on one sum.
                if result < kept:
                    first, place = place, first
                    firsts[Linear, key] = first
                workspace.remove(place)
                continue
            workspace.remove(place)
            workspace.origin = workspace.origin_of([first, place])
            if result != kept:
                _equate(workspace, kept, result, are_flags=type(constraint) not in _FUNCTIONS)
        workspace.spend(1)


def _key(constraint: Any) -> tuple[object, int]:
    """What it computes or says; and its result, or for an inequality its limit."""
    kind = type(constraint)
    if kind is Clause:
        return frozenset(constraint.atoms), 0
    if kind is Or:
        return frozenset(constraint.atoms), constraint.flag
    if kind is Linear:
        return _row_key(constraint)
    if kind is Maximum:
        return frozenset(constraint.views), constraint.result
    if kind is Product:
        return frozenset(constraint[:2]), constraint.result
    if kind in _FUNCTIONS:
        return constraint[:-1], constraint.result
    if kind is AtMostOne:
        return (tuple(sorted(constraint.flags)), constraint.exactly), 0
    if kind is Implied:
        return (type(constraint.constraint), constraint), 0
    return constraint, 0


def _row_key(row: Linear) -> tuple[object, int]:
    terms, operator, constant, flag = row.terms(), row.operator, row.constant, row.guard
    is_reversed = terms[min(terms)] < 0
    if row.reified and (operator == "ne" or (operator == "le" and is_reversed)):
        (terms, operator, constant), flag = opposite((terms, operator, constant)), negated(flag)
    if operator != "le" and is_reversed:
        terms, constant = {x: -a for x, a in terms.items()}, -constant
    if row.reified:
        return (frozenset(terms.items()), operator, constant), flag
    if operator == "le":
        return (frozenset(terms.items()), flag), constant
    return (frozenset(terms.items()), operator, constant, flag), 0


def _equate(workspace: Workspace, first: Var, second: Var, are_flags: bool) -> None:
    terms = summed([(variable_of(first), sign_of(first)), (variable_of(second), -sign_of(second))])
    workspace.linear((terms, "eq", is_negated(second) - is_negated(first) if are_flags else 0))
