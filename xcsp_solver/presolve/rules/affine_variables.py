"""Where y = a·x + b, constraints speak of x in place of y. If all of them can, y is eliminated."""

from collections import deque
from itertools import permutations
from typing import Any, NamedTuple, cast

from xcsp_solver.model.atoms import (
    AT_LEAST,
    EQUAL,
    FALSE,
    LARGEST,
    TRUE,
    Atom,
    Flag,
    Var,
    at_least,
    is_negated,
    negated_if,
    sign_of,
    variable_of,
)
from xcsp_solver.model.constraints import (
    AllDifferent,
    Apart,
    AtMostOne,
    Clause,
    Constraint,
    Element,
    Linear,
    Lookup,
    Or,
    Parity,
)
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.model import Objective, Terms
from xcsp_solver.model.ranges import preimage
from xcsp_solver.model.relations import magnitude, parts_of, summed
from xcsp_solver.model.scopes import renamed, scope
from xcsp_solver.presolve.workspace import Workspace

TERMS_PER_STEP = 4


class Substitution(NamedTuple):
    y: Var
    scale: int
    x: Var
    shift: int


class Cost:
    """The objective, in a form in which a substitution takes constant time."""

    def __init__(self, workspace: Workspace) -> None:
        self._given, self._domains = workspace.model.objective, workspace.domains
        self._is_maximum = self._given is not None and self._given.is_maximum
        self._offset = 0
        self._parts: dict[Var, list[tuple[Var, int]]] = {}  # by variable
        for view, weight in self._given.parts if self._given else ():
            self._parts.setdefault(variable_of(view), []).append((view, weight))
        is_sum = self._given is not None and not self._is_maximum
        self._room = LARGEST // 2 - (magnitude(self._domains, self._terms()) if is_sum else 0)

    def _terms(self) -> Terms:
        parts = (part for parts in self._parts.values() for part in parts)
        return summed((variable_of(view), sign_of(view) * weight) for view, weight in parts)

    def _growth(self, substitution: Substitution) -> int:
        weight = sum(weight for _, weight in self._parts[substitution.y])
        reach = self._domains.magnitude
        growth: int = weight * (abs(substitution.scale) * reach(substitution.x) - reach(substitution.y))
        return growth

    def allows(self, substitution: Substitution) -> bool:
        if substitution.y not in self._parts:
            return True
        if self._is_maximum:
            offsets = [abs(offset) for _, offset in self._parts[substitution.y]]
            return abs(substitution.scale) == 1 and abs(substitution.shift) + max(offsets) <= LARGEST // 4
        return self._growth(substitution) <= max(self._room, 0)

    def substitute(self, substitution: Substitution) -> None:
        y, scale, x, shift = substitution
        if y in self._parts and not self._is_maximum:
            self._room -= self._growth(substitution)
        for view, weight in self._parts.pop(y, ()):
            moved = sign_of(view) * shift
            self._offset += 0 if self._is_maximum else weight * moved
            new_weight = weight + moved if self._is_maximum else weight * abs(scale)
            self._parts.setdefault(x, []).append((negated_if(x, scale * sign_of(view) < 0), new_weight))

    def objective(self) -> Objective | None:
        given = self._given
        if given is None:
            return None
        if self._is_maximum:
            return Objective(tuple(part for parts in self._parts.values() for part in parts), *given[1:])
        return Objective(parts_of(self._terms()), given.sign, given.offset + given.sign * self._offset)


def apply(workspace: Workspace) -> None:
    cost = Cost(workspace)
    _substitute_all(workspace, cost)
    workspace.model.objective = cost.objective()


def _substitute_all(workspace: Workspace, cost: Cost) -> None:
    domains = workspace.domains
    pending = deque(place for place, row in workspace.of_kind(Linear) if len(row.xs) == 2)
    while pending:
        place = pending.popleft()
        row = workspace.constraints[place]
        if (
            type(row) is not Linear
            or len(row.xs) != 2
            or not row.is_equation()
            or any(map(domains.is_fixed, row.xs))
        ):
            continue
        n_constraints = len(workspace.constraints)
        options = [
            Substitution(y, -a * b, x, row.constant * b)
            for (x, a), (y, b) in permutations(sorted(row.terms().items()))
            if abs(b) == 1
        ]
        for option in options:
            domains.restrict(option.x, preimage(domains.ranges(option.y), option.scale, option.shift))
        rewritten = [workspace.unwrapped(place) for place in workspace.places_of(max(row.xs))]
        if not workspace.spend(sum([1 + len(getattr(c, "xs", ())) // TERMS_PER_STEP for c in rewritten])):
            return
        if not any(_eliminate(workspace, place, option, cost) for option in options) and options:
            _rewrite_sums(workspace, place, options[0])
        pending.extend(range(n_constraints, len(workspace.constraints)))


def _eliminate(workspace: Workspace, equation: int, substitution: Substitution, cost: Cost) -> bool:
    y, scale, x, shift = substitution
    model = workspace.model
    if not cost.allows(substitution):
        return False
    rewritten = {}
    for place in workspace.places_of(y):
        if place != equation:
            rewritten[place] = _substituted(workspace.domains, workspace.unwrapped(place), substitution)
            if rewritten[place] is None:
                return False
    for place, constraint in rewritten.items():
        _replace(workspace, place, equation, constraint)
    workspace.remove(equation)
    cost.substitute(substitution)
    model.eliminated[y] = {x: scale}, shift
    if (scale, shift) == (1, 0) and y in model.computed:
        model.computed.add(x)
    return True


def _rewrite_sums(workspace: Workspace, equation: int, substitution: Substitution) -> None:
    """y has to stay, but in sums it would hide what cancels."""
    for place in workspace.places_of(substitution.y):
        row = workspace.unwrapped(place)
        if place != equation and type(row) is Linear and substitution.y in row.xs:
            constraint = _substituted(workspace.domains, row, substitution)
            if constraint is not None:
                _replace(workspace, place, equation, constraint)


def _replace(workspace: Workspace, place: int, equation: int, constraint: Any) -> None:
    workspace.origins[place] = workspace.origin_of([place, equation])
    workspace.rewrite(place, lambda _: workspace.add_simplified(constraint))


def _substituted(domains: Domains, constraint: Any, substitution: Substitution) -> Constraint | None:
    """None if its kind cannot say that."""
    y, scale, x, shift = substitution
    if (scale, shift) == (1, 0):
        same: Constraint = renamed(constraint, lambda z: x if z == y else z)
        return same
    is_negation = (scale, shift) == (-1, 1) and domains.is_boolean(x)

    def flag(view: Flag) -> Flag:
        return negated_if(x, not is_negated(view)) if variable_of(view) == y else view

    if type(constraint) is Clause:
        return Clause(tuple(_atom(atom, substitution) for atom in constraint.atoms))
    if type(constraint) is Or and (is_negation or variable_of(constraint.flag) != y):
        return Or(tuple(_atom(atom, substitution) for atom in constraint.atoms), flag(constraint.flag))
    if type(constraint) in (AtMostOne, Parity) and is_negation:
        return cast(Constraint, constraint._replace(flags=tuple(map(flag, constraint.flags))))
    if type(constraint) is Linear and (is_negation or variable_of(constraint.guard) != y):
        terms, constant = _sum(domains, constraint.terms(), substitution) or (None, 0)
        if terms is not None:
            fields = (
                constraint.operator,
                constraint.constant - constant,
                flag(constraint.guard),
                constraint.reified,
            )
            return Linear(tuple(terms), tuple(terms.values()), *fields)
    return _shifted(constraint, y, x, shift) if scale == 1 else None


def _shifted(constraint: Any, y: Var, x: Var, shift: int) -> Constraint | None:
    if type(constraint) is AllDifferent and x not in constraint.xs:
        offsets = tuple(
            offset + shift * (z == y) for z, offset in zip(constraint.xs, constraint.offsets, strict=True)
        )
        return AllDifferent(tuple(x if z == y else z for z in constraint.xs), offsets, constraint.excepted)
    if type(constraint) in (Lookup, Element) and constraint.position == y and scope(constraint).count(y) == 1:
        return cast(Constraint, constraint._replace(position=x, first=constraint.first - shift))
    if type(constraint) is Apart and constraint.are_tasks:
        first, first_gap, second, second_gap, _ = constraint
        lead = shift if first == y else -shift
        return Apart(
            x if first == y else first, first_gap + lead, x if second == y else second, second_gap - lead
        )
    return None


def _atom(atom: Atom, substitution: Substitution) -> Atom:
    (view, kind, value), (y, scale, x, shift) = atom, substitution
    if variable_of(view) != y:
        return atom
    if kind == AT_LEAST:
        return at_least(
            negated_if(x, scale * sign_of(view) < 0), -((sign_of(view) * shift - value) // abs(scale))
        )
    if (value - shift) % scale:
        return FALSE if kind == EQUAL else TRUE
    return x, kind, (value - shift) // scale


def _sum(domains: Domains, given: Terms, substitution: Substitution) -> tuple[Terms, int] | None:
    """The same sum without y, as terms and a constant. None if it would no longer fit."""
    y, scale, x, shift = substitution
    terms = summed((x, a * scale) if z == y else (z, a) for z, a in given.items())
    fits = magnitude(domains, terms) <= max(LARGEST // 2, magnitude(domains, given))
    return (terms, given.get(y, 0) * shift) if fits else None
