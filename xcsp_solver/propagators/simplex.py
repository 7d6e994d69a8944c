"""A dual simplex in floating point on a dense tableau, for small programs whose variables are all boxed.

With every variable boxed, any basis is dual feasible once each non-basic variable sits at the right
bound, so a solve always resumes from the last basis. Nothing that it returns is trusted.
"""

from cython import bint, cclass, cfunc, declare, double, final, void
from cython.cimports.libc.math import fabs
from cython.cimports.xcsp_solver.engine.types import Index, Value
from cython.cimports.xcsp_solver.propagators.simplex import DUAL_FEASIBLE

TOLERANCE = declare(double, 1e-6)
SMALLEST_PIVOT = declare(double, 1e-6)
LONGEST_SOLVE = declare(Value, 4_000_000)  # work
PIVOTS_BETWEEN_RESETS = declare(Index, 20_000)  # rounding errors add up in the tableau


@final
@cclass
class Simplex:
    def __init__(self, n_columns: Index, n_rows: Index) -> None:
        self.n_columns, self.n_rows = n_columns, n_rows
        self.matrix.resize((n_rows + 1) * n_columns)
        self.lower.resize(n_columns + n_rows)
        self.upper.resize(n_columns + n_rows)
        self.values.resize(n_columns + n_rows)
        self.basic.resize(n_rows)
        self.nonbasic.resize(n_columns)
        self.n_pivots = PIVOTS_BETWEEN_RESETS

    @cfunc
    def reset(self) -> void:
        self.tableau = self.matrix
        self.n_pivots = 0
        for row in range(self.n_rows):
            self.basic[row] = self.n_columns + row
        for column in range(self.n_columns):
            self.nonbasic[column] = column

    @cfunc
    def solve(self, most_pivots: Index, cutoff: double) -> Index:
        """Raises the objective to its optimum or the cutoff. Returns a row that cannot be met, if any."""
        if self.n_pivots >= PIVOTS_BETWEEN_RESETS:
            self.reset()
        n = self.n_columns
        objective = self._place_variables()
        for _ in range(most_pivots):
            row = self._leaving_row()
            self.is_optimal = row < 0
            if row < 0 or objective > cutoff or self.work > LONGEST_SOLVE:
                break
            leaving = self.basic[row]
            target = min(max(self.values[leaving], self.lower[leaving]), self.upper[leaving])
            column = self._entering_column(row, 1 if target > self.values[leaving] else -1)
            if column < 0:
                return row
            step = (target - self.values[leaving]) / self.tableau[row * n + column]
            for i in range(self.n_rows):
                self.values[self.basic[i]] += step * self.tableau[i * n + column]
            objective += step * self.tableau[self.n_rows * n + column]
            self.values[self.nonbasic[column]] += step
            self.values[leaving] = target
            self._pivot(row, column)
        return DUAL_FEASIBLE

    @cfunc
    def _place_variables(self) -> double:
        """Puts each non-basic variable at the bound that its reduced cost asks. Returns the objective."""
        n = self.n_columns
        costs = self.tableau.data() + self.n_rows * n
        objective: double = 0
        for row in range(self.n_rows):
            self.values[self.basic[row]] = 0
        for column in range(n):
            variable = self.nonbasic[column]
            high: bint = (
                costs[column] < 0
                if fabs(costs[column]) > 1e-9
                else self.values[variable] > self.lower[variable]
            )
            value = self.values[variable] = self.upper[variable] if high else self.lower[variable]
            if value != 0:
                self.work += self.n_rows // 2
                objective += value * costs[column]
                for row in range(self.n_rows):
                    self.values[self.basic[row]] += value * self.tableau[row * n + column]
        return objective

    @cfunc
    def _leaving_row(self) -> Index:
        worst: Index = -1
        worst_excess = TOLERANCE
        for row in range(self.n_rows):
            variable = self.basic[row]
            excess = max(
                self.lower[variable] - self.values[variable], self.values[variable] - self.upper[variable]
            )
            if excess > worst_excess:
                worst, worst_excess = row, excess
        return worst

    @cfunc
    def _entering_column(self, row: Index, direction: double) -> Index:
        """The ratio test: the variable that moves the row in this direction for the least cost."""
        n = self.n_columns
        entries, costs = self.tableau.data() + row * n, self.tableau.data() + self.n_rows * n
        best: Index = -1
        best_ratio: double = 1e300
        self.work += n + self.n_rows
        for column in range(n):
            variable = self.nonbasic[column]
            slope = direction * entries[column]
            movable: bint = (
                self.values[variable] < self.upper[variable]
                if slope > 0
                else self.values[variable] > self.lower[variable]
            )
            if movable and fabs(slope) > SMALLEST_PIVOT:
                # The small constant breaks ties in favour of a large, stable pivot.
                ratio = (fabs(costs[column]) + 1e-9) / fabs(slope)
                if ratio < best_ratio:
                    best, best_ratio = column, ratio
        return best

    @cfunc
    def _pivot(self, row: Index, column: Index) -> void:
        n = self.n_columns
        source = self.tableau.data() + row * n
        inverse = 1 / source[column]
        for j in range(n):
            source[j] *= -inverse
        source[column] = inverse
        for i in range(self.n_rows + 1):
            target = self.tableau.data() + i * n
            factor = target[column]
            if i != row and fabs(factor) > 1e-11:
                self.work += 2 + n // 10
                target[column] = 0
                for j in range(n):
                    target[j] += factor * source[j]
        self.basic[row], self.nonbasic[column] = self.nonbasic[column], self.basic[row]
        self.n_pivots += 1
