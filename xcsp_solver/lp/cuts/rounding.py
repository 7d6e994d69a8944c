"""Mixed-integer rounding of an integer combination of rows (Marchand and Wolsey, Oper. Res. 49, 2001).

Each row's activity is an integer too, and takes part as one more variable. Bounds are the root's, and every
step is exact, so the cut is valid whatever suggested the multipliers.
"""

from collections.abc import Iterable

from cython import address, bint, cast, cclass, cfunc, declare, double, exceptval, final, inline, void
from cython.cimports.libc.math import fabs, sqrt
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Value,
    ceil_div,
    floor_div,
    sort_distinct,
)
from cython.cimports.xcsp_solver.lp.cuts.rounding import Shifted
from cython.cimports.xcsp_solver.lp.program import Program, Term

RESOLUTION = declare(Value, 600)  # of a rounded coefficient; many small numbers divide it
LARGEST_DIVISOR = declare(Value, 1 << 50)
MOST_DIVISORS = declare(Index, 8)
LARGEST_CUT = declare(double, 2.0**48)
NOISE = declare(Value, 100_000)  # a coefficient is snapped to a multiple of the unit within this part of it
INTERIOR = declare(double, 1e-5)
LEAST_EFFICACY = declare(double, 2e-3)
LEAST_FRACTION = declare(double, 0.02)  # of the limit; nearer to an integer, the cut is numerically poor


@cfunc
@inline
@exceptval(check=False)
def rounded(coefficient: Value, divisor: Value, remainder: Value) -> Value:
    """The rounding function, in units of 1 / RESOLUTION and rounded down."""
    quotient = floor_div(coefficient, divisor)
    rest = coefficient - quotient * divisor - remainder
    return quotient * RESOLUTION + (rest * RESOLUTION // (divisor - remainder) if rest > 0 else 0)


@final
@cclass
class Combination:
    def __init__(self, program: Program, longest_cut: Index) -> None:
        self.program, self.longest_cut = program, longest_cut
        self.dense.resize(program.columns.size())
        self.work = 0

    @cfunc
    @exceptval(check=False)
    def combine(self) -> void:
        """Sets `parts` from `rows`, which have to be small enough to sum."""
        program = self.program
        self.parts.clear()
        self.limit = 0
        for term in self.rows:
            self._add_row(term.column, term.coefficient)
            row = address(program.rows[term.column])
            self._add_part(~term.column, -term.coefficient, row.least, row.most, program.activity(row))
        for number in self.used:
            if self.dense[number]:
                column = address(program.columns[number])
                self._add_part(number, self.dense[number], column.root_low, column.root_high, column.value)
                self.dense[number] = 0
        self.used.clear()

    @cfunc
    @exceptval(check=False)
    def _add_row(self, row: Index, multiplier: Value) -> void:
        program = self.program
        self.work += 3 * (program.rows[row].end - program.rows[row].start)
        for k in range(program.rows[row].start, program.rows[row].end):
            term = program.terms[k]
            if self.dense[term.column] == 0:
                self.used.push_back(term.column)
            self.dense[term.column] += multiplier * term.coefficient

    @cfunc
    @exceptval(check=False)
    def _add_part(self, source: Index, coefficient: Value, low: Value, high: Value, value: double) -> void:
        from_top: bint = 2 * value > low + high
        bound = high if from_top else low
        self.limit -= coefficient * bound
        if low < high:
            distance = max(high - value if from_top else value - low, 0.0)
            self.parts.push_back(
                Shifted(
                    source, from_top, bound, high - low, -coefficient if from_top else coefficient, distance
                )
            )

    @cfunc
    @exceptval(check=False)
    def round(self, unit: Value) -> bint:
        """Stores the best cut, if there is one. `unit` is a divisor to try first, or 0."""
        self.divisors.clear()
        if unit:
            self._snap(unit)
            self.divisors.push_back(unit)
        for part in self.parts:
            if (
                part.value > INTERIOR
                and abs(part.coefficient) > 1
                and self.divisors.size() < 4 * MOST_DIVISORS
                and not unit
            ):
                self.divisors.push_back(abs(part.coefficient))
        sort_distinct(self.divisors)
        best: Value = 0
        best_efficacy = LEAST_EFFICACY
        for k in range(max(self.divisors.size() - MOST_DIVISORS, 0), self.divisors.size()):
            if (efficacy := self._efficacy(self.divisors[k])) > best_efficacy:
                best, best_efficacy = self.divisors[k], efficacy
        whole = best if best else unit
        for halvings in range(1, 4):
            if (efficacy := self._efficacy(whole >> halvings)) > best_efficacy:
                best, best_efficacy = whole >> halvings, efficacy
        if best == 0:
            return False
        remainder = self.limit - floor_div(self.limit, best) * best
        self.limit = floor_div(self.limit, best) * RESOLUTION
        for k in range(self.parts.size()):
            self.parts[k].coefficient = rounded(self.parts[k].coefficient, best, remainder)
        return self.emit()

    @cfunc
    @exceptval(check=False)
    def _snap(self, unit: Value) -> void:
        """Rounded multipliers leave coefficients a hair below a multiple. Raising them costs little."""
        for k in range(self.parts.size()):
            part = address(self.parts[k])
            lack = ceil_div(part.coefficient, unit) * unit - part.coefficient
            if lack <= unit // NOISE // part.width:
                part.coefficient += lack
                self.limit += lack * part.width

    @cfunc
    @exceptval(check=False)
    def _efficacy(self, divisor: Value) -> double:
        """The violation over the norm, roughly; 0 for a divisor that is of no use."""
        if not 1 < divisor <= LARGEST_DIVISOR:
            return 0
        remainder = self.limit - floor_div(self.limit, divisor) * divisor
        if not LEAST_FRACTION * divisor < remainder + 1 or remainder > (1 - LEAST_FRACTION) * divisor:
            return 0
        self.work += 8 * self.parts.size()
        violation = -cast(double, floor_div(self.limit, divisor)) * RESOLUTION
        size: double = fabs(violation)
        squares: double = 1
        for part in self.parts:
            size += (fabs(part.coefficient) / divisor + 1) * RESOLUTION * (1.0 + part.width + abs(part.bound))
            if size > LARGEST_CUT:
                return 0
            coefficient = cast(double, rounded(part.coefficient, divisor, remainder))
            violation += coefficient * part.value
            squares += coefficient * coefficient if part.value > INTERIOR or part.source < 0 else 0
        return violation / sqrt(squares)

    @cfunc
    @exceptval(check=False)
    def emit(self) -> bint:
        """Writes `parts` on the columns, and stores that if it is a good cut."""
        program = self.program
        size: double = 0
        for part in self.parts:
            size += fabs(part.coefficient) * (
                program.rows[~part.source].magnitude if part.source < 0 else 1.0 + abs(part.bound)
            )
        if size > LARGEST_CUT:
            return False
        for part in self.parts:
            coefficient = -part.coefficient if part.from_top else part.coefficient
            self.limit += coefficient * part.bound
            if coefficient and part.source < 0:
                self._add_row(~part.source, coefficient)
            elif coefficient:
                self.used.push_back(part.source)
                self.dense[part.source] += coefficient
        self.cut.clear()
        divisor: Value = 0
        violation: double = 0
        squares: double = 0
        for number in self.used:
            coefficient, column = self.dense[number], address(program.columns[number])
            self.dense[number] = 0
            if column.root_low == column.root_high:
                self.limit -= coefficient * column.root_low
            elif coefficient:
                self.cut.push_back(Term(number, coefficient))
                divisor = greatest_common_divisor(divisor, abs(coefficient))
                violation += coefficient * column.value
                squares += cast(double, coefficient) * coefficient
        self.used.clear()
        if not 0 < self.cut.size() <= self.longest_cut:
            return False
        limit = floor_div(self.limit, divisor)
        for k in range(self.cut.size()):
            self.cut[k].coefficient //= divisor
        is_good: bint = violation - limit * divisor > LEAST_EFFICACY * sqrt(squares)
        return is_good and program.store_row(address(self.cut), -INFINITE, limit, True)

    def round_sum(self, rows: Iterable[int], divisor: Value) -> bool:
        """Of a few rows."""
        self.rows.clear()
        size: double = 0
        row: Index
        for row in rows:
            self.rows.push_back(Term(row, 1))
            size += self.program.rows[row].magnitude
        if size > LARGEST_CUT:
            return False
        self.combine()
        return self.round(divisor)


@cfunc
@exceptval(check=False)
def greatest_common_divisor(a: Value, b: Value) -> Value:
    while b:
        a, b = b, a % b
    return a
