"""Drops fixed variables and entailed constraints, and writes what is left in a simpler kind."""

from collections.abc import Callable
from functools import partial
from typing import Any

from xcsp_parser.forms import STAR
from xcsp_solver.model.atoms import ALWAYS, AT_LEAST, Var, flag_atom, negated, sign_of, variable_of
from xcsp_solver.model.constraints import (
    Absolute,
    AllDifferent,
    Apart,
    AtMostOne,
    Clause,
    Constraint,
    Element,
    Extension,
    Lex,
    Linear,
    Lookup,
    Maximum,
    Or,
    Parity,
    Product,
)
from xcsp_solver.model.domains import Domains, InfeasibleError
from xcsp_solver.model.ranges import complement, preimage, ranges_of
from xcsp_solver.model.relations import as_clause, simplified
from xcsp_solver.model.scopes import scope
from xcsp_solver.model.tables import rows_of
from xcsp_solver.presolve.workspace import Workspace

_NORMALISED = (Clause, Or, Linear, Parity, AtMostOne, Apart)
LONGEST_SCANNED_TABLE = 200  # cells


def apply(workspace: Workspace) -> None:
    while places := workspace.touched(__name__):
        for place in places:
            constraint = workspace.unwrapped(place)
            if type(constraint) in _NORMALISED:
                simpler = [constraint] if _has_shrunk(workspace.domains, constraint) else None
            elif type(constraint) in _SIMPLIFIERS:
                simpler = _SIMPLIFIERS[type(constraint)](workspace.domains, constraint)
            else:
                continue
            if simpler is not None:
                workspace.rewrite(place, partial(_add_all, workspace, simpler))
            if not workspace.spend(len(scope(constraint))):
                return


def _add_all(workspace: Workspace, constraints: list[Constraint], _: Constraint) -> None:
    for constraint in constraints:
        workspace.add_simplified(constraint)


def _has_shrunk(domains: Domains, constraint: Any) -> bool:
    """Whether the editor would now write it otherwise."""
    if type(constraint) is Clause or type(constraint) is Or:
        if type(constraint) is Or and domains.is_fixed(constraint.flag):
            return True
        return any(
            domains.truth_of(atom) is not None or (atom[1] != AT_LEAST and domains.size(atom[0]) == 2)
            for atom in constraint.atoms
        )
    if type(constraint) is Linear:
        relation = constraint.terms(), constraint.operator, constraint.constant
        if (constraint.guard != ALWAYS and domains.is_fixed(constraint.guard)) or simplified(
            domains, relation
        ) != relation:
            return True
        return (
            constraint.operator == "le" and as_clause(domains, relation[0], constraint.constant) is not None
        )
    if type(constraint) is Apart:
        (x_low, x_high), (y_low, y_high) = domains.bounds(constraint.x), domains.bounds(constraint.y)
        is_open = (
            y_low - x_high < constraint.x_gap <= y_high - x_low
            and x_low - y_high < constraint.y_gap <= x_high - y_low
        )
        return constraint.are_tasks and not is_open
    return any(map(domains.is_fixed, constraint.flags))


def _equation(*pairs: tuple[Var, int], constant: int = 0) -> list[Constraint]:
    """Over views."""
    xs = tuple(variable_of(view) for view, _ in pairs)
    return [Linear(xs, tuple(sign_of(view) * a for view, a in pairs), "eq", constant)]


def _maximum(domains: Domains, constraint: Maximum) -> list[Constraint] | None:
    views, result = constraint
    highest = max(views, key=domains.lows.__getitem__)
    rivals = [
        view
        for view in dict.fromkeys(views)
        if view != highest and domains.bounds(view)[1] > domains.lows[highest]
    ]
    if not rivals:
        return _equation((highest, 1), (result, -1))
    return [Maximum((highest, *rivals), result)] if len(rivals) + 1 < len(views) else None


def _absolute(domains: Domains, constraint: Absolute) -> list[Constraint] | None:
    for view in (constraint.x, negated(constraint.x)):
        if domains.lows[view] >= 0:
            return _equation((view, 1), (constraint.result, -1))
    return None


def _product(domains: Domains, constraint: Product) -> list[Constraint] | None:
    x, y, result = constraint
    for factor, other in ((x, y), (y, x)):
        if domains.is_fixed(factor):
            return _equation((other, domains.lows[factor]), (result, -1))
    return None


def _lookup(domains: Domains, constraint: Lookup) -> list[Constraint] | None:
    """One whose values lie on a line is an equation."""
    values, position, first, result = constraint
    low, high = domains.bounds(position)
    start = values[low - first]
    slope = (values[high - first] - start) // max(high - low, 1)
    if all(values[place - first] == start + slope * (place - low) for place in domains.values(position)):
        return _equation((result, 1), (position, -slope), constant=start - slope * low)
    return None


def _element(domains: Domains, constraint: Element) -> list[Constraint] | None:
    items, position, first, result = constraint
    if domains.is_fixed(position):
        return _equation((items[domains.lows[position] - first], 1), (result, -1))
    if all(domains.is_fixed(items[place - first]) for place in domains.values(position)):
        return [Lookup(tuple(domains.lows[item] for item in items), position, first, result)]
    return None


def _all_different(domains: Domains, constraint: AllDifferent) -> list[Constraint] | None:
    """A fixed term goes once no other can take its value."""
    terms = list(zip(constraint.xs, constraint.offsets, strict=True))
    taken = [domains.lows[x] + offset for x, offset in terms if domains.is_fixed(x)]
    others = [(x, offset) for x, offset in terms if not domains.is_fixed(x)]
    if not taken:
        return None
    taken = [value for value in taken if value not in constraint.excepted]
    if len(set(taken)) < len(taken):
        raise InfeasibleError
    gone = ranges_of(taken)
    for x, offset in others:
        domains.restrict(x, complement(preimage(gone, 1, offset), *domains.bounds(x)))
    if len(others) < 2:
        return []
    xs, offsets = zip(*others, strict=True)
    return [AllDifferent(xs, offsets, constraint.excepted)]


def _extension(domains: Domains, constraint: Extension) -> list[Constraint] | None:
    """A short table with one open variable is a domain."""
    xs, table, flag = constraint
    open_places = [place for place, x in enumerate(xs) if not domains.is_fixed(x)]
    if len(open_places) > 1 or not domains.is_fixed(flag) or len(table.cells) > LONGEST_SCANNED_TABLE:
        return None
    free = open_places[0] if open_places else 0
    fixed = [(place, domains.lows[x]) for place, x in enumerate(xs) if place != free]
    cells = {
        row[free] for row in rows_of(table) if all(row[place] in (value, STAR) for place, value in fixed)
    }
    bounds = domains.bounds(xs[free])
    listed = [bounds] if STAR in cells else ranges_of(cells)
    domains.restrict(xs[free], listed if domains.truth_of(flag_atom(flag)) else complement(listed, *bounds))
    return []


def _lex(domains: Domains, constraint: Lex) -> list[Constraint] | None:
    for x, y in zip(constraint.xs, constraint.ys, strict=True):
        if domains.bounds(x)[1] < domains.lows[y]:
            return []
        if x != y and not (domains.is_fixed(x) and domains.bounds(x) == domains.bounds(y)):
            break
    return None


_SIMPLIFIERS: dict[type, Callable[[Domains, Any], list[Constraint] | None]] = {
    Maximum: _maximum,
    Absolute: _absolute,
    Product: _product,
    Lookup: _lookup,
    Element: _element,
    AllDifferent: _all_different,
    Extension: _extension,
    Lex: _lex,
}
