"""A sparse dual simplex for programs whose variables are all boxed. Nothing that it returns is trusted.

With every variable boxed, any basis is dual feasible once each non-basic variable sits at the right bound,
so a solve always resumes from the last basis. It prices by steepest edge (Forrest and Goldfarb, 1992), and
its ratio test flips bounds (Koberstein, "The dual simplex method", 2005).
"""

import cython
from cython import address, bint, cclass, cfunc, char, declare, double, exceptval, final, pointer, void
from cython.cimports.libc.math import fabs
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, Vector
from cython.cimports.xcsp_solver.lp.factor import Factor, Nonzero
from cython.cimports.xcsp_solver.lp.simplex import (
    CUT_OFF,
    INFEASIBLE,
    NONBASIC,
    OPTIMAL,
    UNFINISHED,
    Candidate,
    LpVariable,
)

PRIMAL_TOLERANCE = declare(double, 1e-8)
DUAL_TOLERANCE = declare(double, 1e-10)
SMALLEST_SLOPE = declare(double, 1e-7)
NEGLIGIBLE = declare(double, 1e-12)
DRIFT = declare(double, 1e-6)  # between a pivot by its row and by its column, that calls for new factors
LEAST_WEIGHT = declare(double, 1e-4)
NO_VARIABLE = declare(Index, -1)


@final
@cclass
class Simplex:
    def __init__(self, n_columns: Index) -> None:
        self.n_columns = n_columns
        self.variables.resize(n_columns, LpVariable(0, 0, 0, 0, 0, 1, NONBASIC))
        self.columns.resize(n_columns)
        self.factor = Factor()

    # Changing the rows.

    @cfunc
    @exceptval(check=False)
    def add_row(self, row: pointer[Vector[Nonzero]], least: double, most: double) -> void:
        number = self.rows.size()
        self.rows.push_back(row[0])
        for entry in row[0]:
            self.columns[entry.index].push_back(Nonzero(number, entry.value))
        self.basic.push_back(self.variables.size())
        self.variables.push_back(LpVariable(-most, -least, 0, 0, 0, 1, number))
        self.is_factorised = False

    @cfunc
    @exceptval(check=False)
    def keep_rows(self, kept: pointer[Vector[char]]) -> void:
        """The slacks of the others have to be basic."""
        n_kept: Index = 0
        for row in range(self.rows.size()):
            if kept[0][row]:
                self.rows[n_kept].swap(self.rows[row])
                self.variables[self.n_columns + n_kept] = self.variables[self.n_columns + row]
                n_kept += 1
        self.rows.resize(n_kept)
        self.basic.resize(n_kept)
        self.variables.resize(self.n_columns + n_kept)
        self.rebuild_columns()

    @cfunc
    @exceptval(check=False)
    def rebuild_columns(self) -> void:
        for column in range(self.n_columns):
            self.columns[column].clear()
        for row in range(self.rows.size()):
            self.work += 2 * self.rows[row].size()
            for entry in self.rows[row]:
                self.columns[entry.index].push_back(Nonzero(row, entry.value))
        self.is_factorised = False

    # Solving.

    @cfunc
    @exceptval(check=False)
    def solve(self, most_work: Value, cutoff: double) -> cython.int:
        """Raises the objective to its least feasible value, or past the cutoff."""
        deadline = self.work + most_work
        if not self.is_factorised:
            self._factorise()
        self._place_variables()
        while True:
            self.work += self.factor.work
            self.factor.work = 0
            row = self._leaving_row()
            if row < 0:
                return OPTIMAL
            if self.objective > cutoff or self.work > deadline:
                return CUT_OFF if self.objective > cutoff else UNFINISHED
            leaving = self.variables[self.basic[row]]
            target = leaving.upper if leaving.value > leaving.upper else leaving.lower
            direction: double = 1 if leaving.value > target else -1
            self.invert_row(row)
            self._find_slopes()
            entering = self._ratio_test(direction, fabs(leaving.value - target))
            if entering == NO_VARIABLE:
                for i in range(self.ray.size()):
                    self.ray[i] *= -direction
                return INFEASIBLE
            if not self._pivot(row, entering, target) or self.factor.is_worn():
                self._factorise()
                self._place_variables()

    @cfunc
    @exceptval(check=False)
    def invert_row(self, row: Index) -> void:
        """Sets `ray`."""
        self.ray.assign(self.rows.size(), 0)
        self.ray[row] = 1
        self.factor.solve_transposed(self.ray.data())

    @cfunc
    @exceptval(check=False)
    def _factorise(self) -> void:
        while not self._try_factorising():
            for row in range(self.rows.size()):
                if self.factor.is_open[row]:
                    self.variables[self.n_columns + row].row = row
            for variable in range(self.variables.size()):
                self.variables[variable].weight = 1
        self.slopes.assign(self.variables.size(), 0)
        self.sloped.clear()
        self.is_factorised = True
        self._price()

    @cfunc
    @exceptval(check=False)
    def _try_factorising(self) -> bint:
        """If the basis is singular, the columns that depend on others leave it."""
        factor, n_rows = self.factor, self.rows.size()
        factor.begin(n_rows)
        for row in range(n_rows):
            if self.variables[self.n_columns + row].row != NONBASIC:
                factor.add_unit_column(row)
                self.variables[self.n_columns + row].row, self.basic[row] = row, self.n_columns + row
        self.flipped.clear()
        for column in range(self.n_columns):
            if self.variables[column].row != NONBASIC:
                factor.add_column(address(self.columns[column]))
                self.flipped.push_back(column)
        factor.eliminate()
        for k in range(self.flipped.size()):
            row = self.variables[self.flipped[k]].row = factor.pivot_rows[k]
            if row != NONBASIC:
                self.basic[row] = self.flipped[k]
        n_open: Index = 0
        for row in range(n_rows):
            n_open += factor.is_open[row]
        return n_open == 0

    @cfunc
    @exceptval(check=False)
    def _price(self) -> void:
        """Works the reduced costs out afresh."""
        self.other.resize(self.rows.size())
        duals = self.other.data()
        for row in range(self.rows.size()):
            duals[row] = self.variables[self.basic[row]].cost
        self.factor.solve_transposed(duals)
        for column in range(self.n_columns):
            self.variables[column].reduced_cost = self.variables[column].cost
        self.work += 2 * self.n_columns
        for row in range(self.rows.size()):
            self.variables[self.n_columns + row].reduced_cost = -duals[row]
            if duals[row] != 0:
                self.work += self.rows[row].size()
                for entry in self.rows[row]:
                    self.variables[entry.index].reduced_cost -= duals[row] * entry.value
        for variable in self.basic:
            self.variables[variable].reduced_cost = 0

    @cfunc
    @exceptval(check=False)
    def _place_variables(self) -> void:
        """Puts each non-basic variable at the bound that its reduced cost asks for. The basic ones follow."""
        self.other.assign(self.rows.size(), 0)
        self.objective = 0
        self.work += 2 * self.variables.size()
        for number in range(self.variables.size()):
            variable = address(self.variables[number])
            if variable.row != NONBASIC:
                continue
            is_high: bint = variable.reduced_cost < 0
            if fabs(variable.reduced_cost) <= DUAL_TOLERANCE:
                is_high = 2 * variable.value > variable.lower + variable.upper
            variable.value = variable.upper if is_high else variable.lower
            if variable.value != 0:
                self.objective += variable.reduced_cost * variable.value
                self._add_column_to(self.other.data(), number, -variable.value)
        self.factor.solve(self.other.data())
        for row in range(self.rows.size()):
            self.variables[self.basic[row]].value = self.other[row]

    @cfunc
    @exceptval(check=False)
    def _add_column_to(self, x: pointer[double], variable: Index, factor: double) -> void:
        if variable >= self.n_columns:
            x[variable - self.n_columns] += factor
            return
        self.work += self.columns[variable].size()
        for entry in self.columns[variable]:
            x[entry.index] += factor * entry.value

    @cfunc
    @exceptval(check=False)
    def _leaving_row(self) -> Index:
        best: Index = -1
        best_score: double = 0
        self.work += 20 + self.rows.size()
        for row in range(self.rows.size()):
            variable = address(self.variables[self.basic[row]])
            excess = max(variable.lower - variable.value, variable.value - variable.upper)
            if excess > PRIMAL_TOLERANCE and excess * excess > best_score * variable.weight:
                best, best_score = row, excess * excess / variable.weight
        return best

    @cfunc
    @exceptval(check=False)
    def _find_slopes(self) -> void:
        slopes = self.slopes.data()
        for variable in self.sloped:
            slopes[variable] = 0
        self.sloped.clear()
        for row in range(self.rows.size()):
            factor = self.ray[row]
            if fabs(factor) <= NEGLIGIBLE:
                continue
            slopes[self.n_columns + row] = factor
            self.sloped.push_back(self.n_columns + row)
            self.work += 2 + self.rows[row].size() // 2
            for entry in self.rows[row]:
                if slopes[entry.index] == 0:
                    self.sloped.push_back(entry.index)
                # The tiny term keeps a sum that cancels from being listed twice.
                slopes[entry.index] = slopes[entry.index] + factor * entry.value + 1e-100

    @cfunc
    @exceptval(check=False)
    def _ratio_test(self, direction: double, excess: double) -> Index:
        """The variable that enters. Those that are passed on the way go to `flipped`."""
        self.candidates.clear()
        self.flipped.clear()
        self.work += 3 * self.sloped.size()
        for number in self.sloped:
            variable = address(self.variables[number])
            if variable.row == NONBASIC and variable.lower < variable.upper:
                side: double = 1 if variable.value == variable.lower else -1
                if (slope := side * direction * self.slopes[number]) > SMALLEST_SLOPE:
                    self.candidates.push_back(
                        Candidate(number, slope, max(side * variable.reduced_cost, 0.0))
                    )
        candidates, n_left = self.candidates.data(), self._keep_nearest(excess)
        while n_left:
            # Harris's test: within the tolerance, the largest pivot.
            limit: double = INFINITE
            for k in range(n_left):
                limit = min(limit, (candidates[k].room + DUAL_TOLERANCE) / candidates[k].slope)
            self.work += 2 * n_left
            n_passed = self.flipped.size()
            n_others: Index = 0
            best = Candidate(NO_VARIABLE, 0, 0)
            for k in range(n_left):
                candidate = candidates[k]
                if candidate.room > limit * candidate.slope and candidate.room / candidate.slope > limit:
                    candidates[n_others] = candidate
                    n_others += 1
                    continue
                self.flipped.push_back(candidate.variable)
                excess -= candidate.slope * (
                    self.variables[candidate.variable].upper - self.variables[candidate.variable].lower
                )
                if candidate.slope > best.slope:
                    best = candidate
            n_left = n_others
            if excess <= PRIMAL_TOLERANCE:
                self.flipped.resize(n_passed)
                return best.variable
        return NO_VARIABLE

    @cfunc
    @exceptval(check=False)
    def _keep_nearest(self, excess: double) -> Index:
        """Puts first enough candidates of low ratio to make up the excess, and returns their number."""
        candidates = self.candidates.data()
        n_near: Index = 0
        limit: double = 0
        while n_near < self.candidates.size() and excess >= 0:
            nearest: double = INFINITE
            self.work += self.candidates.size() - n_near
            for k in range(n_near, self.candidates.size()):
                candidate = candidates[k]
                if candidate.room <= limit * candidate.slope:
                    candidates[k], candidates[n_near] = candidates[n_near], candidate
                    n_near += 1
                    excess -= candidate.slope * (
                        self.variables[candidate.variable].upper - self.variables[candidate.variable].lower
                    )
                elif candidate.room < nearest * candidate.slope:
                    nearest = candidate.room / candidate.slope
            if nearest == INFINITE:
                break
            limit = 4 * nearest
        return n_near

    @cfunc
    @exceptval(check=False)
    def _flip(self) -> void:
        self.other.assign(self.rows.size(), 0)
        for number in self.flipped:
            variable = address(self.variables[number])
            step = (
                variable.upper - variable.lower
                if variable.value == variable.lower
                else variable.lower - variable.upper
            )
            variable.value = variable.upper if step > 0 else variable.lower
            self.objective += variable.reduced_cost * step
            self._add_column_to(self.other.data(), number, step)
        self.factor.solve(self.other.data())
        for row in range(self.rows.size()):
            self.variables[self.basic[row]].value -= self.other[row]

    @cfunc
    @exceptval(check=False)
    def _pivot(self, row: Index, entering: Index, target: double) -> bint:
        """False, with nothing changed, if the factors have drifted."""
        n_rows, variables = self.rows.size(), self.variables.data()
        self.entering.assign(n_rows, 0)
        column = self.entering.data()
        self._add_column_to(column, entering, 1)
        self.factor.solve(column)
        pivot = column[row]
        if fabs(pivot - self.slopes[entering]) > DRIFT * fabs(pivot) and (
            not self.factor.updates.empty() or pivot == 0
        ):
            return False
        if not self.flipped.empty():
            self._flip()
        leaving = self.basic[row]
        step = (variables[leaving].value - target) / pivot
        self.objective += variables[entering].reduced_cost * step
        dual_step = variables[entering].reduced_cost / pivot
        for number in self.sloped:
            if variables[number].row == NONBASIC:
                variables[number].reduced_cost -= dual_step * self.slopes[number]
        self.other = self.ray
        weight: double = 0
        for entry in self.ray:
            weight += entry * entry
        self.factor.solve(self.other.data())
        self.work += 2 * n_rows + self.sloped.size()
        for i in range(n_rows):
            if column[i] != 0:
                variable, ratio = variables + self.basic[i], column[i] / pivot
                variable.value -= step * column[i]
                variable.weight = max(
                    variable.weight + ratio * (ratio * weight - 2 * self.other[i]), LEAST_WEIGHT
                )
        variables[leaving].value, variables[leaving].reduced_cost, variables[leaving].row = (
            target,
            -dual_step,
            NONBASIC,
        )
        variables[entering].value += step
        variables[entering].reduced_cost, variables[entering].row = 0, row
        variables[entering].weight = max(weight / (pivot * pivot), LEAST_WEIGHT)
        self.basic[row] = entering
        self.factor.update(row, column)
        self.n_pivots += 1
        return True
