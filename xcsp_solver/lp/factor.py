"""A sparse LU factorisation of the basis, and its updates in product form.

Singletons go first, and the rest by Markowitz's rule with threshold pivoting (Suhl and Suhl, ORSA Journal
on Computing 2, 1990). Vectors are dense, and a solve skips their zeros.
"""

from cython import (
    address,
    bint,
    cast,
    cclass,
    cfunc,
    declare,
    double,
    exceptval,
    final,
    inline,
    pointer,
    void,
)
from cython.cimports.libc.math import fabs
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, Vector
from cython.cimports.xcsp_solver.lp.factor import Eta, Nonzero, Triplet

NEGLIGIBLE = declare(double, 1e-13)
SMALLEST_PIVOT = declare(double, 1e-9)
THRESHOLD = declare(double, 0.1)  # of the largest entry of its row, that a pivot must reach
ROWS_SEARCHED = declare(Index, 4)
MOST_UPDATES = declare(Index, 100)
FEWEST_UPDATES = declare(Index, 12)
NO_PIVOT = declare(Index, -1)


@cfunc
@exceptval(check=False)
def place_of(row: pointer[Vector[Nonzero]], column: Index) -> Index:
    place: Index = 0
    while row[0][place].index != column:
        place += 1
    return place


@final
@cclass
class Factor:
    # Factorising: `begin`, the unit columns, the others, and `eliminate`.

    @cfunc
    @exceptval(check=False)
    def begin(self, n_rows: Index) -> void:
        self.n_rows = n_rows
        self.is_open.assign(n_rows, True)
        self.rows.resize(max(self.rows.size(), n_rows))
        for row in range(n_rows):
            self.rows[row].clear()
        self.pivot_rows.clear()
        self.lower.clear()
        self.upper_rows.clear()
        self.updates.clear()
        self.entries.clear()
        self.above.clear()
        self.work += 4 * n_rows

    @cfunc
    @exceptval(check=False)
    def add_unit_column(self, row: Index) -> void:
        self.is_open[row] = False
        self.upper_rows.push_back(Eta(row, 0, 0, 1))

    @cfunc
    @exceptval(check=False)
    def add_column(self, column: pointer[Vector[Nonzero]]) -> void:
        number = self.pivot_rows.size()
        self.pivot_rows.push_back(NO_PIVOT)
        self.columns.resize(max(self.columns.size(), number + 1))
        self.columns[number].clear()
        self.work += 8 * column.size()
        for entry in column[0]:
            if self.is_open[entry.index]:
                self.rows[entry.index].push_back(Nonzero(number, entry.value))
                self.columns[number].push_back(entry.index)
            else:
                self.above.push_back(Triplet(entry.index, number, entry.value))

    @cfunc
    @exceptval(check=False)
    def eliminate(self) -> void:
        """If the columns depend on each other, some get no pivot, and the factors are of no use."""
        self.open_rows.clear()
        for row in range(self.n_rows):
            if self.is_open[row]:
                self.open_rows.push_back(row)
                self.single_rows.push_back(row)
        for column in range(self.pivot_rows.size()):
            self.single_columns.push_back(column)
        self.places.assign(self.pivot_rows.size(), -1)
        while (pivot := self._next_pivot()).row != NO_PIVOT:
            self._pivot(pivot)
        if self.upper_rows.size() == self.n_rows:
            self._store_upper()

    @cfunc
    @exceptval(check=False)
    def _next_pivot(self) -> Triplet:
        while not self.single_columns.empty():
            column = self.single_columns.back()
            self.single_columns.pop_back()
            if self.columns[column].size() == 1:
                row = self.columns[column][0]
                value = self.rows[row][place_of(address(self.rows[row]), column)].value
                if fabs(value) > SMALLEST_PIVOT:
                    return Triplet(row, column, value)
        while not self.single_rows.empty():
            row = self.single_rows.back()
            self.single_rows.pop_back()
            if (
                self.is_open[row]
                and self.rows[row].size() == 1
                and fabs(self.rows[row][0].value) > SMALLEST_PIVOT
            ):
                return Triplet(row, self.rows[row][0].index, self.rows[row][0].value)
        return self._markowitz_pivot()

    @cfunc
    @exceptval(check=False)
    def _markowitz_pivot(self) -> Triplet:
        """The one with the least fill, among some of the shortest rows."""
        best = Triplet(NO_PIVOT, 0, 0)
        least_fill: Value = INFINITE
        shortest: Index = self.n_rows + 1
        n_searched: Index = 0
        n_open: Index = 0
        self.work += self.open_rows.size()
        for row in self.open_rows:
            if not self.is_open[row]:
                continue
            self.open_rows[n_open] = row
            n_open += 1
            length = self.rows[row].size()
            if length > shortest or (length == shortest and n_searched >= ROWS_SEARCHED):
                continue
            largest: double = 0
            for entry in self.rows[row]:
                largest = max(largest, fabs(entry.value))
            if largest <= SMALLEST_PIVOT:
                continue
            n_searched = n_searched + 1 if length == shortest else 1
            shortest = length
            self.work += 2 * length
            for entry in self.rows[row]:
                fill = cast(Value, length - 1) * (self.columns[entry.index].size() - 1)
                if fill < least_fill and fabs(entry.value) >= THRESHOLD * largest:
                    best, least_fill = Triplet(row, entry.index, entry.value), fill
        self.open_rows.resize(n_open)
        return best

    @cfunc
    @exceptval(check=False)
    def _pivot(self, pivot: Triplet) -> void:
        source = address(self.rows[pivot.row])
        source[0][place_of(source, pivot.column)] = source.back()
        source.pop_back()
        self.is_open[pivot.row] = False
        self.pivot_rows[pivot.column] = pivot.row
        self.upper_rows.push_back(Eta(pivot.row, 0, 0, pivot.value))
        for entry in source[0]:
            self.above.push_back(Triplet(pivot.row, entry.index, entry.value))
            members = address(self.columns[entry.index])
            place: Index = 0
            while members[0][place] != pivot.row:
                place += 1
            self.work += 4 + place // 2
            members[0][place] = members.back()
            members.pop_back()
            if members.size() == 1:
                self.single_columns.push_back(entry.index)
        start = self.entries.size()
        for target in self.columns[pivot.column]:
            if target != pivot.row:
                self._subtract(target, pivot)
        self.columns[pivot.column].clear()
        if self.entries.size() > start:
            self.lower.push_back(Eta(pivot.row, start, self.entries.size(), 1))

    @cfunc
    @exceptval(check=False)
    def _subtract(self, target: Index, pivot: Triplet) -> void:
        """Clears the pivot's column in the target row."""
        row, source = address(self.rows[target]), address(self.rows[pivot.row])
        place = place_of(row, pivot.column)
        multiplier = row[0][place].value / pivot.value
        self.entries.push_back(Nonzero(target, multiplier))
        row[0][place] = row.back()
        row.pop_back()
        self.work += 4 + row.size() + source.size()
        if not source.empty():
            for k in range(row.size()):
                self.places[row[0][k].index] = k
            for entry in source[0]:
                if self.places[entry.index] >= 0:
                    row[0][self.places[entry.index]].value -= multiplier * entry.value
                else:
                    row.push_back(Nonzero(entry.index, -multiplier * entry.value))
                    self.columns[entry.index].push_back(target)
            for entry in row[0]:
                self.places[entry.index] = -1
        if row.size() == 1:
            self.single_rows.push_back(target)

    @cfunc
    @exceptval(check=False)
    def _store_upper(self) -> void:
        """Sorts the entries of U by row and by column, and drops the pivots that would do nothing."""
        self.places.resize(self.n_rows)
        for k in range(self.n_rows):
            self.places[self.upper_rows[k].row] = k
        self.upper_columns = self.upper_rows
        for entry in self.above:
            self.upper_rows[self.places[entry.row]].end += 1
            self.upper_columns[self.places[self.pivot_rows[entry.column]]].end += 1
        end = _lay_out(address(self.upper_rows), self.entries.size())
        self.entries.resize(_lay_out(address(self.upper_columns), end))
        for entry in self.above:
            column = self.pivot_rows[entry.column]
            by_row, by_column = (
                address(self.upper_rows[self.places[entry.row]]),
                address(self.upper_columns[self.places[column]]),
            )
            self.entries[by_row.end], self.entries[by_column.end] = (
                Nonzero(column, entry.value),
                Nonzero(entry.row, entry.value),
            )
            by_row.end += 1
            by_column.end += 1
        _drop_idle(address(self.upper_rows))
        _drop_idle(address(self.upper_columns))
        self.n_factor_entries = self.entries.size()

    # Solving, in place.

    @cfunc
    @exceptval(check=False)
    def solve(self, x: pointer[double]) -> void:
        entries = self.entries.data()
        work: Value = 0
        for k in range(self.lower.size()):
            work += _scatter(x, self.lower.data() + k, entries)
        for k in range(self.upper_columns.size() - 1, -1, -1):
            work += _scatter(x, self.upper_columns.data() + k, entries)
        for k in range(self.updates.size()):
            work += _scatter(x, self.updates.data() + k, entries)
        self.work += work // 2

    @cfunc
    @exceptval(check=False)
    def solve_transposed(self, x: pointer[double]) -> void:
        entries = self.entries.data()
        work: Value = 0
        for k in range(self.updates.size() - 1, -1, -1):
            work += _gather(x, self.updates.data() + k, entries)
        for k in range(self.upper_rows.size()):
            work += _scatter(x, self.upper_rows.data() + k, entries)
        for k in range(self.lower.size() - 1, -1, -1):
            work += _gather(x, self.lower.data() + k, entries)
        self.work += work // 2

    @cfunc
    @exceptval(check=False)
    def update(self, row: Index, column: pointer[double]) -> void:
        """The basic column of this row gives way to one that `solve` has turned into this."""
        start = self.entries.size()
        for i in range(self.n_rows):
            if i != row and fabs(column[i]) > NEGLIGIBLE:
                self.entries.push_back(Nonzero(i, column[i]))
        self.updates.push_back(Eta(row, start, self.entries.size(), column[row]))

    @cfunc
    @exceptval(check=False)
    def is_worn(self) -> bint:
        """Whether the updates cost more than factorising again."""
        is_long: bint = self.entries.size() > 4 * self.n_factor_entries + 8 * self.n_rows
        return self.updates.size() >= (FEWEST_UPDATES if is_long else MOST_UPDATES)


@cfunc
@exceptval(check=False)
def _lay_out(etas: pointer[Vector[Eta]], start: Index) -> Index:
    """Gives each as much room as its `end` says, and leaves it empty. Returns where the room ends."""
    for k in range(etas.size()):
        length = etas[0][k].end
        etas[0][k].start = etas[0][k].end = start
        start += length
    return start


@cfunc
@exceptval(check=False)
def _drop_idle(etas: pointer[Vector[Eta]]) -> void:
    n_kept: Index = 0
    for eta in etas[0]:
        if eta.end > eta.start or eta.value != 1:
            etas[0][n_kept] = eta
            n_kept += 1
    etas.resize(n_kept)


@cfunc
@inline
@exceptval(check=False)
def _scatter(x: pointer[double], eta: pointer[Eta], entries: pointer[Nonzero]) -> Index:
    value = x[eta.row]
    if fabs(value) <= NEGLIGIBLE:
        x[eta.row] = 0
        return 1
    value /= eta.value
    x[eta.row] = value
    for k in range(eta.start, eta.end):
        x[entries[k].index] -= value * entries[k].value
    return 4 + eta.end - eta.start


@cfunc
@inline
@exceptval(check=False)
def _gather(x: pointer[double], eta: pointer[Eta], entries: pointer[Nonzero]) -> Index:
    value = x[eta.row]
    for k in range(eta.start, eta.end):
        value -= x[entries[k].index] * entries[k].value
    x[eta.row] = value / eta.value
    return 2 + eta.end - eta.start
