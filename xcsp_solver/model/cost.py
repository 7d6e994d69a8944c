"""What lies behind the cost: the sum that it comes to, and the direction in which each variable helps."""

from array import array
from collections.abc import Sequence
from typing import Any, TypeAlias

from xcsp_solver.model.atoms import AT_LEAST, Var, is_negated, negated, negated_if, sign_of, variable_of
from xcsp_solver.model.constraints import (
    Constraint,
    Cumulative,
    Division,
    Element,
    Implied,
    Linear,
    Lookup,
    Maximum,
    Or,
    Product,
)
from xcsp_solver.model.model import Model, Terms
from xcsp_solver.model.prices import cheapest_first
from xcsp_solver.model.relations import parts_of

Equation: TypeAlias = tuple[Terms, int]
MOST_EXPANSIONS = 3  # how deep the cost's terms are replaced by the sums that define them
BALANCE = 4  # a term may span so many times the range of the variable that an equation defines


class CostStructure:
    def __init__(self, model: Model) -> None:
        self.domains = model.domains
        self.parts: Sequence[tuple[Var, int]] = ()  # the cost is Σ weight × view + `constant`, if it is a sum
        self.constant = 0
        self.sources: set[Var] = set()  # the cost is seen to rise or to fall with these,
        self.better_high: set[Var] = set()  # and raising these seems to lower the cost
        self.rankings: dict[Var, array[int]] = {}  # the values of those that have prices, cheapest first
        self._equations: dict[Var, list[Equation]] = {}
        self._widest: dict[int, int] = {}  # by equation: the span of its widest term
        self._producers: dict[Var, Constraint] = {}
        if model.objective is None:
            return
        for constraint in model.constraints:
            self._note(constraint.constraint if type(constraint) is Implied else constraint)
        if not model.objective.is_maximum:
            self._expand(model.objective.terms())
        views = self._traced([view for view, _ in model.objective.parts])
        self.sources = set(map(variable_of, views))
        self.better_high = {variable_of(view) for view in views if is_negated(view)}
        self.rankings = cheapest_first(model, {variable_of(view): sign_of(view) for view in views})

    def _note(self, constraint: Any) -> None:
        if type(constraint) is Linear and constraint.is_equation():
            equation = constraint.terms(), constraint.constant
            for x in constraint.xs:
                self._equations.setdefault(x, []).append(equation)
        elif type(constraint) in _OUTPUTS and (type(constraint) is not Linear or constraint.reified):
            self._producers.setdefault(
                variable_of(getattr(constraint, _OUTPUTS[type(constraint)])), constraint
            )

    def _definition(self, x: Var, equations: Sequence[Equation]) -> Equation | None:
        """The only equation on x, if x alone in it can balance all the others."""
        if len(equations) != 1:
            return None
        terms, spread = equations[0][0], self.domains.size(x)
        if abs(terms[x]) != 1 or spread <= 2:
            return None
        if id(terms) not in self._widest:
            self._widest[id(terms)] = max(abs(a) * (self.domains.size(y) - 1) for y, a in terms.items())
        return equations[0] if self._widest[id(terms)] <= BALANCE * spread else None

    def _expand(self, terms: Terms) -> None:
        used: set[int] = set()
        for _ in range(MOST_EXPANSIONS):
            for x in list(terms):
                fresh = [equation for equation in self._equations.get(x, ()) if id(equation) not in used]
                if equation := self._definition(x, fresh):
                    used.add(id(equation))
                    factor = terms[x] * equation[0][x]
                    self.constant += factor * equation[1]
                    for y, coefficient in equation[0].items():
                        terms[y] = terms.get(y, 0) - factor * coefficient
        self.parts = parts_of(terms)

    def _traced(self, views: list[Var]) -> list[Var]:
        """The views that the cost rises with, by a breadth-first search from these."""
        seen = set(map(variable_of, views))
        followed: set[int] = set()
        for view in views:  # it grows as it is read
            x = variable_of(view)
            sources = self._raising(x, self._producers[x]) if x in self._producers else []
            equation = None if sources else self._definition(x, self._equations.get(x, ()))
            if equation and id(equation) not in followed:
                followed.add(id(equation))
                sources = [negated_if(y, a * equation[0][x] > 0) for y, a in equation[0].items()]
            for source in sources:
                if variable_of(source) not in seen:
                    seen.add(variable_of(source))
                    views.append(negated_if(source, is_negated(view)))
        return views

    def _raising(self, x: Var, constraint: Any) -> list[Var]:
        """The views that, rising, tend to raise the variable that the constraint computes."""
        kind = type(constraint)
        if kind is Or:
            views = [view for view, comparison, _ in constraint.atoms if comparison == AT_LEAST]
        elif kind is Linear:
            views = [negated(view) for view, _ in parts_of(constraint.terms()) if constraint.operator == "le"]
        elif kind is Lookup:
            values = [
                constraint.values[place - constraint.first]
                for place in self.domains.values(constraint.position)
            ]
            rising = sorted(values)
            views = (
                [negated_if(constraint.position, values != rising)]
                if values in (rising, rising[::-1])
                else []
            )
        elif kind is Product:
            views = list(constraint[:2]) if self.domains.lows[x] >= 0 else []
        elif kind is Division:
            views = [constraint.dividend]
        else:
            views = list(constraint.heights if kind is Cumulative else constraint[0])
        return [negated_if(view, getattr(constraint, _OUTPUTS[kind]) != x) for view in views]


_OUTPUTS: dict[type, str] = {
    Or: "flag",
    Linear: "guard",
    Lookup: "result",
    Product: "result",
    Maximum: "result",
    Element: "result",
    Division: "quotient",
    Cumulative: "capacity",
}
