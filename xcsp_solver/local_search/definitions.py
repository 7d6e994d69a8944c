"""Chooses which variables of a model a sheet computes, so that a move carries them along."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from math import inf

from xcsp_solver.local_search.demands import Computes, Demands
from xcsp_solver.model.atoms import ALWAYS, Var, is_negated, negated, negated_if, variable_of
from xcsp_solver.model.constraints import Constraint, Implied, Linear, SymmetryBreaking
from xcsp_solver.model.nodes import Leaf, Node, is_boolean, leaves_of, make, negate
from xcsp_solver.model.relations import parts_of
from xcsp_solver.model.scopes import scope
from xcsp_solver.model.shapes import as_multiple

DEEPEST_INLINING = 3
MOST_INLINED_OPERANDS = 8
NARROWEST_QUANTITY = 16  # values; a variable with fewer is more likely a choice


class Definitions:
    def __init__(self, demands: Demands, guard: Callable[[], AbstractContextManager[None]]) -> None:
        """Each constraint is read within a `guard`."""
        self.demands, self.model, self.domains = demands, demands.model, demands.domains
        self.formulas: dict[Var, Node] = {}
        self.conditions: list[Node] = []  # Boolean nodes, for what is left to demand
        self._costs = {view for view, _ in self.model.objective.parts} if self.model.objective else set()
        rows: list[Linear] = []
        for constraint in self.model.constraints:
            if type(constraint) is Linear and constraint.guard == ALWAYS and constraint.operator != "ne":
                rows.append(constraint)
            else:
                with guard():
                    self._take(constraint)
        rows = self._define_by_equations(rows)
        for row in self._define_slack_variables(rows):
            with guard():
                self._take(row)

    def _take(self, constraint: Constraint) -> None:
        for demand in self.demands.of(constraint):
            if not isinstance(demand, Computes):
                self.conditions.append(demand)
            elif self._is_open(demand.x):
                self.formulas[demand.x] = demand.formula
            elif is_boolean(demand.formula) and self.domains.bounds(demand.x) in ((0, 0), (1, 1)):
                self.conditions.append(
                    demand.formula if self.domains.lows[demand.x] else negate(demand.formula)
                )
            else:
                self.conditions.append(make("eq", self.demands.node(demand.x), demand.formula))

    def _is_open(self, x: Var) -> bool:
        return x not in self.formulas and x not in self.demands.placed and not self.domains.is_fixed(x)

    def _define_by_equations(self, rows: list[Linear]) -> list[Linear]:
        """An equation that can compute only one variable goes first. Returns the rows that are left."""

        def outputs(row: Linear) -> list[Var]:
            units = (
                x
                for x, a in zip(row.xs, row.coefficients, strict=True)
                if abs(a) == 1 and row.operator == "eq"
            )
            return [
                x
                for x in units
                if (x in self.model.definitions or x in self.model.computed) and self._is_open(x)
            ]

        for most_outputs in (1, 1, 1, inf):
            left = []
            for row in rows:
                if 0 < len(xs := outputs(row)) <= most_outputs:
                    x = max(xs, key=lambda x: (self.domains.size(x), x))
                    self.formulas[x] = self._solved_for(x, row)
                else:
                    left.append(row)
            rows = left
        return rows

    def _solved_for(self, x: Var, row: Linear) -> Node:
        terms = row.terms()
        sign = terms.pop(x)
        return self.demands.sum([(y, -sign * a) for y, a in terms.items()], sign * row.constant)

    def _define_slack_variables(self, rows: list[Linear]) -> list[Linear]:
        """A variable that only rows keep from falling lies on the tightest of them.

        It is a term of the cost, or a quantity such as the time at which a job of a sequence is done.
        """
        wanted_low = self.wanted_low()
        limits: dict[Var, list[Linear]] = {view: [] for view in self._costs}
        harmless = wanted_low.copy()  # the uses of a view that cannot suffer from its fall
        for row in rows:
            for view, weight in parts_of(row.terms()) if row.operator == "le" else ():
                harmless[view] += 1
                if weight == 1 and self._may_fall(negated(view), wanted_low):
                    limits.setdefault(negated(view), []).append(row)
        if not any(limits.values()):
            return rows
        uses = Counter(
            x for c in self.model.constraints if type(c) not in (Implied, SymmetryBreaking) for x in scope(c)
        )
        used_up: set[int] = set()
        for view, bounding in limits.items():
            x = variable_of(view)
            n_others = harmless[view] if self.domains.size(x) >= NARROWEST_QUANTITY else 0
            if bounding and uses[x] == len(bounding) + n_others and used_up.isdisjoint(map(id, bounding)):
                bounds = (
                    self.domains.bounds(x)[is_negated(view)],
                    *(self._solved_for(x, row) for row in bounding),
                )
                self.formulas[x] = "min" if is_negated(view) else "max", bounds
                used_up.update(map(id, bounding))
        return [row for row in rows if id(row) not in used_up]

    def _may_fall(self, view: Var, wanted_low: Counter[Var]) -> bool:
        """Where the cost has no wish, a quantity is as low as it can be."""
        is_quantity = self.domains.size(view) >= NARROWEST_QUANTITY and negated(view) not in wanted_low
        is_wanted = view in self._costs or (is_quantity and (view in wanted_low or not is_negated(view)))
        return is_wanted and self._is_open(variable_of(view))

    def wanted_low(self) -> Counter[Var]:
        """The views that the cost rises with, and in how many formulas each does so."""
        uses = Counter(dict.fromkeys(self._costs, 0))
        pending = list(self._costs)
        while pending:
            view = pending.pop()
            for operand in set(_rising_with(self.formulas.get(variable_of(view), 0), is_negated(view))):
                if operand not in uses:
                    pending.append(operand)
                uses[operand] += 1
        return uses

    def in_order_of_use(self) -> Iterator[Var]:
        """The defined variables, each after those that its formula reads, as far as cycles allow."""
        seen: set[Var] = set()
        path: list[tuple[Var | None, Iterator[Var]]] = [(None, iter(self.formulas))]
        while path:
            x = next((x for x in path[-1][1] if x in self.formulas and x not in seen), None)
            if x is not None:
                seen.add(x)
                path.append((x, (leaf.x for leaf in leaves_of(self.formulas[x]))))
            elif (finished := path.pop()[0]) is not None:
                yield finished

    def graded(self, node: Node, depth: int = DEEPEST_INLINING) -> Node:
        """The Boolean node, with what its flags stand for in their place: that tells how near it is."""
        if type(node) is not tuple or depth == 0:
            return node
        operator, operands = node
        if operator in ("or", "and"):
            return make(operator, *(self.graded(operand, depth) for operand in operands))
        if operator == "eq" and type(operands[0]) is Leaf and operands[1] in (0, 1):
            formula = self.formulas.get(operands[0].x, 0)
            if is_boolean(formula) and len(formula[1]) <= MOST_INLINED_OPERANDS:
                return self.graded(formula if operands[1] else negate(formula), depth - 1)
        return node


def _rising_with(node: Node, is_opposite: bool) -> Iterator[Var]:
    """The views that the node, or its opposite, rises with through sums, minima and maxima."""
    if type(node) is Leaf:
        yield negated_if(node.x, is_opposite)
    elif type(node) is tuple:
        operator, operands = node
        if multiple := as_multiple(node):
            factor, other = multiple
            yield from _rising_with(other, is_opposite != (factor < 0))
        for operand in operands if operator in ("add", "min", "max", "neg") else ():
            yield from _rising_with(operand, is_opposite != (operator == "neg"))
