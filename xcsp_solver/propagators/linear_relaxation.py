"""The linear relaxation of some rows, least ≤ Σ a·x ≤ most, under cost ≥ Σ c·x.

The simplex only proposes a multiplier for each row. They are rounded to integers and the rows are summed
exactly, so the inequality that prunes, fails and explains is valid whatever the rounding errors were
(Neumaier and Shcherbina, Mathematical Programming 99, 2004). It runs beside the rows' own propagators.
"""

from array import array
from collections.abc import Sequence

import cython
from cython import address, bint, cclass, cfunc, declare, double, final, void
from cython.cimports.libc.math import fabs, llround
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    FAILED,
    LAST,
    ON_LOWER,
    WAKE,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import Store, fail, lb, note, set_trailed, set_ub, ub
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Keyed,
    Value,
    Var,
    Vector,
    Word,
    keyed,
    random_below,
)
from cython.cimports.xcsp_solver.propagators.simplex import DUAL_FEASIBLE, Simplex
from cython.cimports.xcsp_solver.propagators.sums import Addend, because_sum

Cell = cython.struct(column=Index, coefficient=Value)

PIVOTS_AT_ROOT = declare(Index, 3000)
PIVOTS_AT_NODE = declare(Index, 60)
FIRST_ROOT_WORK = declare(Value, 30_000_000)  # until then, a solve at the root goes on to its optimum
SOLVE_OVERHEAD = declare(Value, 300_000)  # so that a stalled one gives up after 100 calls
LARGEST_SUM = declare(double, 2.0**58)
NO_ADDEND = declare(Index, -1)


@final
@cclass
class LinearRelaxation(Propagator):
    simplex: Simplex
    xs: Vector[Var]  # by column, and then the cost
    # By row; the last is Σ c·x - cost ≤ 0.
    rows: Vector[Vector[Cell]]
    least: Vector[Value]
    most: Vector[Value]
    scales: Vector[double]  # the simplex sees each row divided by its largest coefficient
    magnitudes: Vector[double]  # no sum of the row's terms and bound is larger
    hints: double[::1]
    root_work: Value
    n_solves: Value
    solve_above: Value  # trailed: the last solve on this branch
    # Scratch.
    multipliers: Vector[double]
    coefficients: Vector[Value]
    addends: Vector[Addend]
    limit: Value
    ceilings: Vector[Keyed]

    def __init__(
        self,
        store: Store,
        rows: Sequence[tuple[dict[int, int], int, int]],
        costs: dict[int, int],
        cost: Var,
        hints: array,
    ) -> None:
        """`costs` is c. `hints` gets each optimum, by variable number."""
        columns: dict[int, int] = {}
        for terms, least, most in [*rows, (costs, -INFINITE, 0)]:
            self.rows.resize(self.rows.size() + 1)
            magnitude = abs(most) + 1.0
            for x, coefficient in terms.items():
                self.rows.back().push_back(Cell(columns.setdefault(x, len(columns)), coefficient))
                magnitude += abs(coefficient) * (1.0 + max(-lb(store, x), ub(store, x)))
            self.least.push_back(least)
            self.most.push_back(most)
            self.scales.push_back(max(map(abs, terms.values())))
            self.magnitudes.push_back(3 * magnitude)
        self.magnitudes[len(rows)] += 3.0 * max(-lb(store, cost), ub(store, cost))
        for x in columns:
            self.xs.push_back(x)
            self.wake_on_bounds(x)
        self.xs.push_back(cost)
        self.wake_on(cost ^ 1, ON_LOWER)
        self.simplex = Simplex(len(columns), len(rows))
        for row in range(self.rows.size()):
            for cell in self.rows[row]:
                self.simplex.matrix[row * len(columns) + cell.column] = cell.coefficient / self.scales[row]
        for row in range(len(rows)):
            self.simplex.lower[len(columns) + row] = self.least[row] / self.scales[row]
            self.simplex.upper[len(columns) + row] = self.most[row] / self.scales[row]
        # Equal costs make the simplex stall, so each is moved by a hair.
        random: Word = 0
        for column in range(len(columns)):
            self.simplex.matrix[len(rows) * len(columns) + column] *= 1 + 1e-8 * random_below(
                address(random), 1000
            )
        self.rows.back().push_back(Cell(len(columns), -1))
        self.hints = hints
        self.priority = LAST
        self.idempotent = self.redundant = self.sharp = True

    @cfunc
    def propagate(self, store: Store) -> Status:
        simplex = self.simplex
        n, m = simplex.n_columns, simplex.n_rows
        if self._optimum_stands(store):
            return DONE
        self.n_solves += 1
        set_trailed(store, address(self.solve_above), self.n_solves)
        for column in range(n):
            simplex.lower[column], simplex.upper[column] = (
                lb(store, self.xs[column]),
                ub(store, self.xs[column]),
            )
        cutoff = (ub(store, self.xs[n]) + self.most[m] + 0.1) / self.scales[m]
        simplex.work = 6 * n
        unmet = simplex.solve(PIVOTS_AT_NODE if store.level else PIVOTS_AT_ROOT, cutoff)
        store.work += simplex.work
        for column in range(n):
            self.hints[self.xs[column] >> 1] = simplex.values[column]
        self._read_multipliers(unmet)
        if self._sum_rows(store) and not self._filter(store):
            return FAILED
        self.root_work += simplex.work + SOLVE_OVERHEAD if store.level == 0 else 0
        unfinished: bint = store.level == 0 and not simplex.is_optimal and self.root_work < FIRST_ROOT_WORK
        return WAKE if unfinished else DONE

    @cfunc
    def _optimum_stands(self, store: Store) -> bint:
        """Whether the domains have only shrunk since the last solve, and still hold its optimum."""
        if store.level == 0 or self.solve_above != self.n_solves or not self.simplex.is_optimal:
            return False
        store.work += self.simplex.n_columns
        for column in range(self.simplex.n_columns):
            x = self.xs[column]
            if not lb(store, x) - 1e-6 <= self.simplex.values[column] <= ub(store, x) + 1e-6:
                return False
        return True

    @cfunc
    def _read_multipliers(self, unmet: Index) -> void:
        """From the tableau's objective, or its row that cannot be met. A positive one is for `most`."""
        simplex = self.simplex
        n, m = simplex.n_columns, simplex.n_rows
        self.multipliers.assign(m + 1, 0)
        sign: double = 1
        if unmet == DUAL_FEASIBLE:
            self.multipliers[m] = 1
        else:
            variable = simplex.basic[unmet]
            sign = 1 if simplex.values[variable] > simplex.upper[variable] else -1
            if variable >= n:
                self.multipliers[variable - n] = sign
        entries = simplex.tableau.data() + (m if unmet == DUAL_FEASIBLE else unmet) * n
        for column in range(n):
            if simplex.nonbasic[column] >= n:
                self.multipliers[simplex.nonbasic[column] - n] = -sign * entries[column]

    @cfunc
    def _sum_rows(self, store: Store) -> bint:
        """Sets `addends` and `limit`. False if the multipliers are of no use."""
        magnitude: double = 0
        for row in range(self.rows.size()):
            self.multipliers[row] /= self.scales[row]
            magnitude += fabs(self.multipliers[row]) * self.magnitudes[row]
        if not 0 < magnitude < 1e200:
            return False
        # Rounding at most doubles a multiplier, which LARGEST_SUM leaves room for.
        factor = LARGEST_SUM / magnitude
        self.coefficients.assign(self.xs.size(), 0)
        self.limit = 0
        for row in range(self.rows.size()):
            multiplier: Value = llround(factor * self.multipliers[row])
            if multiplier != 0:
                store.work += self.rows[row].size()
                self.limit += multiplier * (self.most[row] if multiplier > 0 else self.least[row])
                for cell in self.rows[row]:
                    self.coefficients[cell.column] += multiplier * cell.coefficient
        self.addends.clear()
        for column in range(self.xs.size() - 1, -1, -1):
            coefficient = self.coefficients[column]
            if coefficient != 0:
                self.addends.push_back(Addend(self.xs[column] ^ (coefficient < 0), abs(coefficient), 0))
        return True

    @cfunc
    def _filter(self, store: Store) -> bint:
        slack = self.limit
        for addend in self.addends:
            slack -= addend.coefficient * lb(store, addend.x)
        if slack < 0:
            return fail(store, note(store, self._keep_inequality(store), NO_ADDEND, 0))
        for i in range(self.addends.size()):
            addend = self.addends[i]
            # Below the root a higher bound on the cost is of no use, and would count as pruning.
            wanted: bint = addend.x != self.xs.back() ^ 1 or store.level == 0
            if wanted and addend.coefficient * (ub(store, addend.x) - lb(store, addend.x)) > slack:
                self.ceilings.push_back(keyed(lb(store, addend.x) + slack // addend.coefficient, i))
        kept = self._keep_inequality(store) if not self.ceilings.empty() else 0
        while not self.ceilings.empty():
            ceiling = self.ceilings.back()
            self.ceilings.pop_back()
            if not set_ub(
                store, self.addends[ceiling.item].x, ceiling.key, note(store, kept, ceiling.item, 0)
            ):
                self.ceilings.clear()
                return False
        return True

    @cfunc
    def _keep_inequality(self, store: Store) -> Index:
        start = note(store, self.limit, self.addends.size(), 0)
        for i in range(self.addends.size() if store.explaining else 0):
            note(store, self.addends[i].x, self.addends[i].coefficient, 0)
        return start

    @cfunc
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        kept = store.notes.data() + store.notes[payload]
        self.addends.clear()
        for i in range(1, kept[1] + 1):
            self.addends.push_back(Addend(kept[3 * i], kept[3 * i + 1], 0))
        because_sum(store, self.addends.data(), self.addends.size(), kept[0], store.notes[payload + 1], atom)
