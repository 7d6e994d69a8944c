"""Rows for each kind of constraint. Any that has none, or too many, is simply left out of the relaxation."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any

from xcsp_parser.forms import STAR, Table
from xcsp_solver.lp.columns import Columns, Expression, combined
from xcsp_solver.lp.cuts.distinct_sums import DistinctSumSeparator
from xcsp_solver.lp.cuts.extrema import MaximumSeparator
from xcsp_solver.lp.cuts.separator import Separator
from xcsp_solver.lp.cuts.subtours import SubtourSeparator
from xcsp_solver.model.atoms import (
    ALWAYS,
    AT_LEAST,
    NEVER,
    Atom,
    Flag,
    Var,
    equal,
    flag_atom,
    is_negated,
    negated,
    negated_if,
    negation,
    sign_of,
    unequal,
    variable_of,
)
from xcsp_solver.model.constraints import (
    Absolute,
    AllDifferent,
    AtMostOne,
    Channel,
    Circuit,
    Clause,
    Constraint,
    Division,
    Element,
    Extension,
    Implied,
    Linear,
    Loads,
    Lookup,
    Maximum,
    Or,
    Product,
    SymmetryBreaking,
    Vars,
)
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.implicates import as_clauses
from xcsp_solver.model.memo import Memo
from xcsp_solver.model.model import Model
from xcsp_solver.model.permutations import permutation_sum
from xcsp_solver.model.ranges import union
from xcsp_solver.model.relations import Relation, extent, opposite
from xcsp_solver.model.tables import rows_of
from xcsp_solver.parameters import LpParameters

MOST_SWITCHED_ITEMS = 50  # of an element, for a pair of rows on each
MOST_TUPLE_COLUMNS = 400
LARGEST_SUPPORTED_TABLE = 10_000  # pairs
MOST_TANGENTS = 24


class Linearisation:
    def __init__(self, model: Model, domains: Domains, parameters: LpParameters) -> None:
        """`domains` are the model's, or those of a network's root."""
        self.domains, self._most_terms = domains, parameters.most_terms
        constraints = [
            c.constraint if isinstance(c, Implied | SymmetryBreaking) else c for c in model.constraints
        ]
        if model.objective is None:
            # A relaxation can only beat propagation by counting, which tables do not.
            constraints = [c for c in constraints if type(c) not in (Extension, Element)]
            constraints = constraints if any(map(_counts, constraints)) else []
        encoded = _encoded_variables(constraints, domains, parameters)
        self.columns = Columns(domains, encoded, _aliases(constraints, domains))
        self.require, self.view = self.columns.require, self.columns.view
        self.separators: list[Separator] = []
        self._once = Memo()
        self._outcomes: dict[Var, list[tuple[Expression, int]]] = {}  # for the result of each lookup
        # Where there is no room for all, the kinds that relax best go first.
        relaxable = [constraint for constraint in constraints if type(constraint) in _RELAXERS]
        self._pending = deque(sorted(relaxable, key=lambda constraint: _RANKS[type(constraint)]))

    def is_complete(self) -> bool:
        return not self._pending or self.columns.n_terms > self._most_terms

    def extend(self, n_terms: int) -> int:
        """Writes about so many more terms, and says how many."""
        first = self.columns.n_terms
        while not self.is_complete() and self.columns.n_terms < first + n_terms:
            constraint = self._pending.popleft()
            _RELAXERS[type(constraint)](self, constraint)
            self.columns.n_terms += 1
        return self.columns.n_terms - first

    def _linear(self, row: Linear) -> None:
        relation = row.terms(), row.operator, row.constant
        if row.operator != "le" and row.constant == 0 and row.coefficients in ((1, -1), (-1, 1)):
            self._same_values(row)
        self._guarded(relation, row.guard)
        if row.reified:
            self._guarded(opposite(relation), negated(row.guard))

    def _guarded(self, relation: Relation, guard: Flag) -> None:
        terms, operator, constant = relation
        if operator == "ne":
            return
        parts = [(self.view(x), a) for x, a in terms.items()]
        if guard == ALWAYS:
            self.require(parts, constant if operator == "eq" else None, constant)
            return
        least, most = extent(self.domains, terms)
        on = self.columns.flag(guard)
        self.require([*parts, (on, most - constant)], None, most)
        if operator == "eq":
            self.require([*parts, (on, least - constant)], least, None)

    def _same_values(self, row: Linear) -> None:
        """x = y or x ≠ y, value by value."""
        if not all(map(self.columns.has_values, row.xs)):
            return
        firsts, seconds = map(self.columns.values, row.xs)
        same = row.guard if row.operator == "eq" else negated(row.guard)
        is_same = self.columns.flag(same)
        for value in firsts.keys() | seconds.keys():
            first, second = firsts.get(value, ({}, 0)), seconds.get(value, ({}, 0))
            if row.reified or row.operator == "ne":
                self.require([(first, 1), (second, 1), (is_same, -1)], None, 1)
            if row.reified or row.operator == "eq":
                self.require([(first, 1), (second, -1), (is_same, 1)], None, 1)
                self.require([(first, -1), (second, 1), (is_same, 1)], None, 1)

    def _clause(self, atoms: Iterable[Atom]) -> None:
        self.require([(self.columns.atom(atom), 1) for atom in atoms], 1, None)

    def _or(self, constraint: Or) -> None:
        atoms, flag = constraint
        if len(atoms) > 1 or self.columns.aliases.get(variable_of(flag)) not in (
            atoms[0],
            negation(atoms[0]),
        ):
            self._clause([flag_atom(negated(flag)), *atoms])
            for atom in atoms:
                self._clause([flag_atom(flag), negation(atom)])

    def _at_most_one(self, constraint: AtMostOne) -> None:
        self.require([(self.columns.flag(flag), 1) for flag in constraint.flags], int(constraint.exactly), 1)

    def _maximum(self, constraint: Maximum) -> None:
        views, result = constraint
        for view in views:
            self.require([(self.view(result), 1), (self.view(view), -1)], 0, None)
        lows = [self.domains.lows[view] for view in views]
        self.require(
            [(self.view(result), 1), *((self.view(view), -1) for view in views)], None, max(lows) - sum(lows)
        )
        if all(variable_of(view) in self._outcomes for view in views):
            outcomes = [
                (taken, sign_of(view) * value)
                for view in views
                for taken, value in self._outcomes[variable_of(view)]
            ]
            self.separators.append(MaximumSeparator(outcomes, self.view(result)))

    def _absolute(self, constraint: Absolute) -> None:
        x, result = map(self.view, constraint)
        low, high = self.domains.bounds(constraint.x)
        for sign in (1, -1):
            self.require([(result, 1), (x, sign)], 0, None)
        self.require(
            [(result, high - low), (x, abs(low) - abs(high))], None, high * abs(low) - low * abs(high)
        )

    def _product(self, constraint: Product) -> None:
        """McCormick's envelope, and for a square its chords between neighbouring integers."""
        x, y, result = map(self.view, constraint)
        x_bounds, y_bounds = map(self.domains.bounds, constraint[:2])
        for i, a in enumerate(x_bounds):
            for j, b in enumerate(y_bounds):
                self.require(
                    [(result, 1), (x, -b), (y, -a)], -a * b if i == j else None, None if i == j else -a * b
                )
        if constraint.x == constraint.y:
            for a in range(*x_bounds, 1 + (x_bounds[1] - x_bounds[0]) // MOST_TANGENTS):
                self.require([(result, 1), (x, -2 * a - 1)], -a * (a + 1), None)

    def _division(self, constraint: Division) -> None:
        dividend, _, quotient, remainder = map(self.view, constraint)
        low, high = self.domains.bounds(constraint.divisor)
        self.require([(dividend, 1), (quotient, -low), (remainder, -1)], 0, 0 if low == high else None)

    def _lookup(self, constraint: Lookup) -> None:
        values, position, first, result = constraint
        if self.columns.has_values(position):
            parts = [(taken, values[place - first]) for place, taken in self.columns.values(position).items()]
            self.require([*parts, (self.view(result), -1)], 0, 0)
            self._outcomes[result] = parts

    def _element(self, constraint: Element) -> None:
        items, position, first, result = constraint
        if not self.columns.has_values(position):
            return
        choices = [(taken, items[place - first]) for place, taken in self.columns.values(position).items()]
        for is_mirrored in (False, True):
            outcome = negated_if(result, is_mirrored)
            views = [(taken, negated_if(item, is_mirrored)) for taken, item in choices]
            self.require(
                [(self.view(outcome), 1), *((taken, -self.domains.lows[view]) for taken, view in views)],
                0,
                None,
            )
            for taken, view in views if len(views) <= MOST_SWITCHED_ITEMS else ():
                gap = self.domains.bounds(view)[1] - self.domains.lows[outcome]
                self.require([(self.view(view), 1), (self.view(outcome), -1), (taken, gap)], None, gap)

    def _extension(self, constraint: Extension) -> None:
        xs, table, flag = constraint
        n_tuples = len(table.cells) // table.arity
        if flag not in (ALWAYS, NEVER):
            return
        if clauses := as_clauses(self._once, xs, table, flag == ALWAYS, self.domains.ranges):
            for atoms in clauses:
                self._clause(atoms)
        elif len(xs) == 2 and not table.starred and n_tuples <= LARGEST_SUPPORTED_TABLE:
            self._binary_table(xs, list(rows_of(table)), flag == ALWAYS)
            self._binary_table(xs[::-1], [row[::-1] for row in rows_of(table)], flag == ALWAYS)
        elif flag == ALWAYS and n_tuples <= MOST_TUPLE_COLUMNS and all(map(self.columns.has_values, xs[:-1])):
            self._tuples(xs, table)

    def _binary_table(self, xs: Vars, pairs: Sequence[Sequence[int]], supports: bool) -> None:
        """What each value of the first variable asks of the second."""
        x, y = xs
        if not self.columns.has_values(x):
            return
        listed: dict[int, list[int]] = {value: [] for value in self.domains.values(x)}
        for value, other in pairs:
            if value in listed and self.domains.contains(y, other):
                listed[value].append(other)
        taken = self.columns.values(x)
        if self.columns.has_values(y):
            for value, others in listed.items():
                partners = [(self.columns.values(y)[other], -1 if supports else 1) for other in set(others)]
                self.require([(taken[value], 1), *partners], None, 0 if supports else 1)
        for sign in (1, -1) if supports else ():
            least = [
                (taken[value], -min(sign * other for other in others))
                for value, others in listed.items()
                if others
            ]
            self.require([(self.view(y), sign), *least], 0, None)

    def _tuples(self, xs: Vars, table: Table) -> None:
        """A column for each tuple, of which one is chosen."""
        rows = [
            row
            for row in rows_of(table)
            if all(cell == STAR or self.domains.contains(x, cell) for x, cell in zip(xs, row, strict=True))
        ]
        chosen = [self.columns.new(None) for _ in rows]
        self.require([(column, 1) for column in chosen], 1, 1)
        for x, cells in zip(xs, zip(*rows, strict=True), strict=False):
            if self.columns.has_values(x):
                for value, taken in self.columns.values(x).items():
                    holders = [
                        (column, -1) for column, cell in zip(chosen, cells, strict=True) if cell == value
                    ]
                    self.require([(taken, 1), *holders], 0, None if STAR in cells else 0)
            elif STAR not in cells:
                self.require([(self.view(x), -1), *zip(chosen, cells, strict=True)], 0, 0)

    def _all_different(self, constraint: AllDifferent) -> None:
        xs, offsets, excepted = constraint
        takers: dict[int, list[tuple[Expression, int]]] = {}
        for x, offset in zip(xs, offsets, strict=True):
            for value, taken in self.columns.values(x).items() if self.columns.has_values(x) else ():
                takers.setdefault(value + offset, []).append((taken, 1))
        equation, are_encoded = (
            permutation_sum(self.domains, constraint),
            all(map(self.columns.has_values, xs)),
        )
        for value, parts in takers.items():
            if value not in excepted:
                self.require(parts, 1 if equation and are_encoded else None, 1)
        if are_encoded or excepted:
            return
        if equation:
            self._guarded((equation[0], "eq", equation[1]), ALWAYS)
        spans = {
            (low + offset, high + offset)
            for x, offset in zip(xs, offsets, strict=True)
            for low, high in self.domains.ranges(x)
        }
        terms = [combined([(self.view(x), 1)], offset) for x, offset in zip(xs, offsets, strict=True)]
        self.separators.append(DistinctSumSeparator(terms, union(spans)))

    def _loads(self, constraint: Loads) -> None:
        xs, weights, values, loads = constraint
        if all(map(self.columns.has_values, xs)):
            parts = {value: [(self.view(load), -1)] for value, load in zip(values, loads, strict=True)}
            for x, weight in zip(xs, weights, strict=True):
                choices = self.columns.values(x)
                for value in choices.keys() & parts.keys():
                    parts[value].append((choices[value], weight))
            for row in parts.values():
                self.require(row, 0, 0)

    def _channel(self, constraint: Channel) -> None:
        xs, x_start, ys, y_start = constraint
        if all(map(self.columns.has_values, xs + ys)):
            for i, x in enumerate(xs, x_start):
                for j in self.domains.values(x):
                    self._clause([unequal(x, j), equal(ys[j - y_start], i)])

    def _circuit(self, constraint: Circuit) -> None:
        successors, first = constraint
        if all(map(self.columns.has_values, successors)):
            arcs = [{value - first: arc for value, arc in self.columns.values(x).items()} for x in successors]
            self.separators.append(SubtourSeparator(arcs))


_RELAXERS: dict[type, Callable[[Linearisation, Any], None]] = {
    Linear: Linearisation._linear,
    AtMostOne: Linearisation._at_most_one,
    Lookup: Linearisation._lookup,
    Loads: Linearisation._loads,
    AllDifferent: Linearisation._all_different,
    Circuit: Linearisation._circuit,
    Maximum: Linearisation._maximum,
    Absolute: Linearisation._absolute,
    Product: Linearisation._product,
    Division: Linearisation._division,
    Or: Linearisation._or,
    Clause: lambda linearisation, clause: linearisation._clause(clause.atoms),
    Element: Linearisation._element,
    Channel: Linearisation._channel,
    Extension: Linearisation._extension,
}
_RANKS = {kind: rank for rank, kind in enumerate(_RELAXERS)}


def _counts(constraint: Constraint) -> bool:
    if isinstance(constraint, Linear):
        return len(constraint.xs) > 2 and constraint.operator != "ne"
    return isinstance(constraint, AtMostOne | Loads | AllDifferent)


def _encoded_variables(
    constraints: Sequence[Constraint], domains: Domains, parameters: LpParameters
) -> set[Var]:
    """Those whose single values some constraint asks about, from the smallest, while there is room."""
    wanted: set[Var] = set()
    for constraint in constraints:
        if isinstance(constraint, Clause | Or):
            wanted.update([x for x, kind, _ in constraint.atoms if kind != AT_LEAST])
        elif isinstance(constraint, Lookup | Element):
            wanted.add(constraint.position)
        elif isinstance(constraint, Loads | Circuit):
            wanted.update(constraint[0])
        elif isinstance(constraint, Extension) and len(constraint.table.cells) <= 2 * LARGEST_SUPPORTED_TABLE:
            wanted.update(constraint.xs[:-1])
            wanted.update(
                x
                for x in constraint.xs[-1:]
                if domains.size(x) <= max(map(domains.size, constraint.xs[:-1]), default=0)
            )
    ranked = sorted(
        (x for x in wanted if domains.size(x) <= parameters.largest_encoded_domain),
        key=lambda x: (domains.size(x), x),
    )
    return {
        x
        for x, total in zip(ranked, accumulate(map(domains.size, ranked)), strict=True)
        if total <= parameters.most_value_columns
    }


def _aliases(constraints: Sequence[Constraint], domains: Domains) -> dict[Var, Atom]:
    """The flags that only name an atom on a larger variable."""
    return {
        variable_of(c.flag): negation(c.atoms[0]) if is_negated(c.flag) else c.atoms[0]
        for c in constraints
        if type(c) is Or and len(c.atoms) == 1 and domains.size(c.atoms[0][0]) > 2
    }
