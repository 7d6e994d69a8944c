"""The rows of the relaxation, in integers, and those of them that the simplex has now.

A row stays dormant until an optimum violates it, and goes back when it has long been slack.
"""

from collections.abc import Sequence

import cython
from cython import address, bint, cast, cclass, cfunc, char, declare, double, exceptval, final, pointer, void
from cython.cimports.libc.math import exp2, fabs, llround, log2, rint, sqrt
from cython.cimports.xcsp_solver.engine.atoms import at_least, atom_from_tuple, flag_atom
from cython.cimports.xcsp_solver.engine.store import Store, is_false, is_true, lb, ub
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Value,
    Vector,
    Word,
    keyed,
    random_below,
    sort_by_key,
)
from cython.cimports.xcsp_solver.lp.factor import Nonzero
from cython.cimports.xcsp_solver.lp.program import (
    DORMANT,
    OF_ATOM,
    OF_NOTHING,
    OF_VARIABLE,
    Column,
    Row,
    Term,
)
from cython.cimports.xcsp_solver.lp.simplex import NONBASIC, Simplex
from cython.cimports.xcsp_solver.model.views import ALWAYS

from xcsp_solver.parameters import LpParameters

LARGEST_ROW = declare(double, 2.0**50)  # in magnitude: the rest of 64 bits is for its multiplier
VIOLATION = declare(double, 1e-6)  # in units of the row's norm
PERTURBATION = declare(double, 1e-6)  # of each cost: equal ones make the simplex stall
PERTURBATION_LOSS = declare(double, 0.05)  # of the bound, that it may roughly cost
KEY_SCALE = declare(double, 1e9)


@final
@cclass
class Program:
    def __init__(
        self, store: Store, columns: Sequence[int | tuple | None], costs: dict, parameters: LpParameters
    ) -> None:
        """A column is a variable, an atom, or None. `costs` is by column."""
        self.row_patience, self.cut_patience = parameters.row_patience, parameters.cut_patience
        self.spare_cut_terms = parameters.spare_cut_terms
        for column in columns:
            if column is None:
                self.columns.push_back(Column(flag_atom(ALWAYS), OF_NOTHING, 0, 1, 0, 1, 1, 0))
            elif isinstance(column, tuple):
                self.columns.push_back(Column(atom_from_tuple(column), OF_ATOM, 0, 1, 0, 1, 1, 0))
            else:
                self.columns.push_back(Column(at_least(column, 0), OF_VARIABLE, 0, 0, 0, 0, 1, 0))
        for number, coefficient in costs.items():
            self.costs.push_back(Term(number, coefficient))
        self.is_contradictory = False
        self.simplex = Simplex(self.columns.size())
        self.read_root(store)

    def add_row(self, terms: dict, least: object, most: object, is_cut: bint = False) -> bool:
        """Either bound may be None. False if it is left out, as too large or of no use."""
        row = declare(Vector[Term])
        try:
            for column, coefficient in terms.items():
                if coefficient:
                    row.push_back(Term(column, coefficient))
            return self.store_row(
                address(row),
                -INFINITE if least is None else least,
                INFINITE if most is None else most,
                is_cut,
            )
        except OverflowError:
            return False

    @cfunc
    @exceptval(check=False)
    def store_row(self, terms: pointer[Vector[Term]], least: Value, most: Value, is_cut: bint) -> bint:
        magnitude: double = 1
        squares: double = 0
        for term in terms[0]:
            column = address(self.columns[term.column])
            magnitude += fabs(term.coefficient) * (1.0 + max(-column.root_low, column.root_high))
            squares += (
                cast(double, term.coefficient) * term.coefficient * (column.root_low < column.root_high)
            )
        if magnitude > LARGEST_ROW:
            return False
        lowest: Value = 0
        highest: Value = 0
        for term in terms[0]:
            column = address(self.columns[term.column])
            lowest += term.coefficient * (column.root_low if term.coefficient > 0 else column.root_high)
            highest += term.coefficient * (column.root_high if term.coefficient > 0 else column.root_low)
        self.is_contradictory |= least > highest or most < lowest
        if self.is_contradictory or (least <= lowest and most >= highest):
            return False
        start = self.terms.size()
        for term in terms[0]:
            self.terms.push_back(term)
        self.rows.push_back(
            Row(
                start,
                self.terms.size(),
                max(least, lowest),
                min(most, highest),
                1,
                sqrt(squares),
                magnitude,
                DORMANT,
                0,
                is_cut,
            )
        )
        self.n_cut_terms += terms.size() if is_cut else 0
        return True

    def start(self, most_rows: Index, seed: Word) -> None:
        """After the model's rows: the simplex gets its costs and the equations, or all if this few."""
        self._scale_columns()
        largest: double = 0
        for term in self.costs:
            largest = max(largest, fabs(term.coefficient) * self.columns[term.column].scale)
        self.cost_scale = 1 / largest if largest else 1
        variables = self.simplex.variables.data()
        for term in self.costs:
            variables[term.column].cost = term.coefficient * self.columns[term.column].scale * self.cost_scale
        for number in range(self.columns.size()):
            column = self.columns[number]
            width = (column.root_high - column.root_low + 1) / column.scale
            harmless = (
                PERTURBATION_LOSS * self.cost_scale / (width * sqrt(self.columns.size())) if largest else 1
            )
            change = min(PERTURBATION * (0.1 + fabs(variables[number].cost)), harmless)
            change *= 0.5 + random_below(address(seed), 1024) / 2048.0
            variables[number].cost += -change if variables[number].cost < 0 else change
        for number in range(self.rows.size()):
            if self.rows.size() <= most_rows or (
                self.rows[number].least == self.rows[number].most and self.active.size() < most_rows
            ):
                self._activate(number)

    @cfunc
    @exceptval(check=False)
    def _scale_columns(self) -> void:
        """By the geometric mean of each column's extreme entries, after the same for the rows."""
        smallest, largest = declare(Vector[double]), declare(Vector[double])
        smallest.resize(self.columns.size(), INFINITE)
        largest.resize(self.columns.size(), 0)
        for row in self.rows:
            low: double = INFINITE
            high: double = 0
            for k in range(row.start, row.end):
                low, high = (
                    min(low, fabs(self.terms[k].coefficient)),
                    max(high, fabs(self.terms[k].coefficient)),
                )
            for k in range(row.start, row.end):
                number, entry = self.terms[k].column, fabs(self.terms[k].coefficient) / sqrt(low * high)
                smallest[number], largest[number] = min(smallest[number], entry), max(largest[number], entry)
        for number in range(self.columns.size()):
            if largest[number]:
                self.columns[number].scale = exp2(rint(-log2(smallest[number] * largest[number]) / 2))

    # Bounds.

    @cfunc
    @exceptval(check=False)
    def read_root(self, store: Store) -> void:
        """At the root."""
        n_fixed: Index = 0
        for number in range(self.columns.size()):
            self.read_bounds(store, number)
            column = address(self.columns[number])
            column.root_low, column.root_high = column.low, column.high
            n_fixed += column.low == column.high
        if not self.active.empty() and 8 * (n_fixed - self.n_dropped) > self.columns.size() - self.n_dropped:
            self.n_dropped = n_fixed
            self._drop_fixed_columns()

    @cfunc
    @exceptval(check=False)
    def read_bounds(self, store: Store, number: Index) -> bint:
        """Whether the column's last value is still within them."""
        column = address(self.columns[number])
        if column.kind == OF_VARIABLE:
            column.low, column.high = lb(store, column.atom.x), ub(store, column.atom.x)
        elif column.kind == OF_ATOM:
            column.low, column.high = is_true(store, column.atom), not is_false(store, column.atom)
        return column.low - VIOLATION <= column.value <= column.high + VIOLATION

    # Solving.

    @cfunc
    @exceptval(check=False)
    def solve(self, most_work: Value, cutoff: double) -> cython.int:
        """Within the bounds as last read."""
        simplex = self.simplex
        variables = simplex.variables.data()
        simplex.work += 3 * self.columns.size()
        for number in range(self.columns.size()):
            column = address(self.columns[number])
            variables[number].lower, variables[number].upper = (
                column.low / column.scale,
                column.high / column.scale,
            )
        status = simplex.solve(most_work, cutoff * self.cost_scale)
        for number in range(self.columns.size()):
            self.columns[number].value = variables[number].value * self.columns[number].scale
        for place in range(self.active.size()):
            row = address(self.rows[self.active[place]])
            row.n_idle_solves = (
                0 if variables[self.columns.size() + place].row == NONBASIC else row.n_idle_solves + 1
            )
        return status

    @cfunc
    @exceptval(check=False)
    def activity(self, row: pointer[Row]) -> double:
        total: double = 0
        for k in range(row.start, row.end):
            total += self.terms[k].coefficient * self.columns[self.terms[k].column].value
        return total

    @cfunc
    @exceptval(check=False)
    def activate_violated(self, most: Index) -> Index:
        """Gives the simplex the dormant rows that the last values violate most. Returns how many."""
        self.violated.clear()
        for number in range(self.rows.size()):
            row = address(self.rows[number])
            if row.place == DORMANT:
                self.simplex.work += 2 + row.end - row.start
                activity = self.activity(row)
                violation = max(activity - row.most, row.least - activity) / row.norm
                if violation > VIOLATION:
                    self.violated.push_back(keyed(-llround(KEY_SCALE * min(violation, KEY_SCALE)), number))
        if self.violated.empty():
            return 0
        self._retire_idle_rows()
        sort_by_key(self.violated)
        self.violated.resize(min(self.violated.size(), most))
        for ranked in self.violated:
            self._activate(ranked.item)
        if self.n_cut_terms > self.spare_cut_terms:
            self._forget_dormant_cuts()
        return self.violated.size()

    @cfunc
    @exceptval(check=False)
    def _scale_row(self, row: pointer[Row]) -> double:
        """Sets `scaled` to its open terms, and returns the sum of the others."""
        fixed: double = 0
        largest: double = 0
        self.scaled.clear()
        for k in range(row.start, row.end):
            term, column = self.terms[k], address(self.columns[self.terms[k].column])
            if column.root_low == column.root_high:
                fixed += term.coefficient * column.root_low
            else:
                self.scaled.push_back(Nonzero(term.column, term.coefficient * column.scale))
                largest = max(largest, fabs(self.scaled.back().value))
        row.scale = exp2(-rint(log2(largest))) if largest else 1
        for k in range(self.scaled.size()):
            self.scaled[k].value *= row.scale
        return fixed

    @cfunc
    @exceptval(check=False)
    def _activate(self, number: Index) -> void:
        row = address(self.rows[number])
        fixed = self._scale_row(row)
        row.place, row.n_idle_solves = self.active.size(), 0
        self.active.push_back(number)
        self.simplex.add_row(
            address(self.scaled), (row.least - fixed) * row.scale, (row.most - fixed) * row.scale
        )

    @cfunc
    @exceptval(check=False)
    def _drop_fixed_columns(self) -> void:
        simplex = self.simplex
        for place in range(self.active.size()):
            row = address(self.rows[self.active[place]])
            fixed = self._scale_row(row)
            simplex.rows[place] = self.scaled
            slack = address(simplex.variables[self.columns.size() + place])
            slack.lower, slack.upper = (fixed - row.most) * row.scale, (fixed - row.least) * row.scale
        simplex.rebuild_columns()

    @cfunc
    @exceptval(check=False)
    def _retire_idle_rows(self) -> void:
        kept = declare(Vector[char])
        n_kept: Index = 0
        for number in self.active:
            row = address(self.rows[number])
            is_basic: bint = self.simplex.variables[self.columns.size() + row.place].row != NONBASIC
            is_idle: bint = row.n_idle_solves > (self.cut_patience if row.is_cut else self.row_patience)
            kept.push_back(not (is_basic and is_idle))
            row.place = n_kept if kept.back() else DORMANT
            self.active[n_kept] = number
            n_kept += kept.back()
        if n_kept < kept.size():
            self.active.resize(n_kept)
            self.simplex.keep_rows(address(kept))

    @cfunc
    @exceptval(check=False)
    def _forget_dormant_cuts(self) -> void:
        n_rows: Index = 0
        n_terms: Index = 0
        for row in self.rows:
            if row.is_cut and row.place == DORMANT:
                continue
            for k in range(row.start, row.end):
                self.terms[n_terms + k - row.start] = self.terms[k]
            row.start, row.end = n_terms, n_terms + row.end - row.start
            if row.place != DORMANT:
                self.active[row.place] = n_rows
            self.rows[n_rows] = row
            n_rows, n_terms = n_rows + 1, row.end
        self.rows.resize(n_rows)
        self.terms.resize(n_terms)
        self.n_cut_terms = 0

    # What the separators see.

    @property
    def n_rows(self) -> int:
        return self.rows.size()

    @property
    def n_active_rows(self) -> int:
        return self.active.size()

    @property
    def n_terms(self) -> int:
        return self.terms.size()

    def values(self) -> list[float]:
        """By column, at the last solve."""
        return [self.columns[number].value for number in range(self.columns.size())]
