"""A spreadsheet for local search: cells computed from earlier cells, kept up to date as free ones change.

These are the invariants of Van Hentenryck and Michel, "Constraint-Based Local Search", 2005. Values are
clamped, and a zero divisor gives 0: the sheet only ever suggests values, so it may be wrong.
"""

from collections.abc import Iterable, Sequence

from cython import address, cclass, cfunc, declare, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value
from cython.cimports.xcsp_solver.local_search.cells import (
    EXCESS,
    FIRST_NONZERO,
    GREATEST,
    INDICATOR,
    IS_POSITIVE,
    IS_ZERO,
    LEAST,
    LOOKED_UP,
    MAGNITUDE,
    MISMATCHES,
    PICKED,
    PRODUCT,
    QUOTIENT,
    REPEATS,
    WEIGHTED_SUM,
    Cell,
    Former,
    Link,
    Recount,
    picked_place,
)

KINDS = (
    "free", "indicator", "repeats", "mismatches", "picked", "first", "min", "max", "mul", "div", "mod",
    "sum", "excess", "positive", "abs", "zero", "looked",
)  # fmt: skip
CLAMP = declare(Value, 1 << 30)


@cfunc
@inline
@exceptval(check=False)
def clamped(value: Value) -> Value:
    return min(max(value, -CLAMP), CLAMP)


@final
@cclass
class Cells:
    def add_table(self, numbers: Iterable[int]) -> int:
        self.tables.resize(self.tables.size() + 1)
        for number in numbers:
            self.tables.back().push_back(number)
        return self.tables.size() - 1

    def add(
        self,
        kind: str,
        inputs: Sequence[tuple[int, int]],
        constant: Value,
        bounds: tuple[int, int],
        table: Index = 0,
    ) -> int:
        """A new cell over (cell, coefficient) inputs, whose value will stay within the bounds.

        An indicator is 1 when its input equals the coefficient. `picked` takes a place and then the
        items, each with its place as its coefficient. `looked` is the table's entry at a weighted sum.
        """
        number = self.cells.size()
        self.cells.push_back(Cell(0, constant, 0, 0, table, KINDS.index(kind), False))
        self.lows.push_back(min(max(bounds[0], -CLAMP), CLAMP))
        self.highs.push_back(min(max(bounds[1], -CLAMP), CLAMP))
        self.inputs.resize(number + 1)
        self.readers.resize(number + 1)
        self.indicators.resize(number + 1)
        cell = address(self.cells[number])
        source: Index
        coefficient: Value
        for source, coefficient in inputs:
            value = self.cells[source].value
            cell.depth = max(cell.depth, self.cells[source].depth + 1)
            self.inputs[number].push_back(Link(source, coefficient))
            if cell.kind == INDICATOR:
                self.indicators[source].resize(self.highs[source] - self.lows[source] + 1, -1)
                self.indicators[source][coefficient - self.lows[source]] = number
                cell.total = value == coefficient
                continue
            self.readers[source].push_back(Link(number, coefficient))
            if cell.kind == REPEATS:
                count = address(self.tables[table][value & (self.tables[table].size() - 1)])
                cell.total += count[0] > 0
                count[0] += 1
            else:
                cell.total += coefficient * value
        self.queues.resize(max(self.queues.size(), cell.depth + 1))
        cell.value = self._compute(number)
        return number

    def constrain(self, cell: Index) -> None:
        """The cell, which is never negative, should be 0."""
        if self.cells[cell].weight == 0 and self.highs[cell] > 0:
            self.cells[cell].weight = 1
            self.constraints.push_back(cell)
            self.violation += self.cells[cell].value
            self.kept_violation = self.violation

    def value_of(self, cell: Index) -> int:
        return self.cells[cell].value

    def bounds(self, cell: Index) -> tuple[int, int]:
        return self.lows[cell], self.highs[cell]

    def __len__(self) -> int:
        return self.cells.size()

    @cfunc
    @exceptval(check=False)
    def set_value(self, cell: Index, value: Value) -> void:
        """Of a free cell. The others follow at the next `update`."""
        if value != self.cells[cell].value:
            self.formers.push_back(Former(cell, self.cells[cell].value, 0))
            self._spread(cell, value)

    @cfunc
    @exceptval(check=False)
    def update(self) -> void:
        depth: Index = 0
        while self.n_pending:
            depth += 1
            queue = address(self.queues[depth])
            self.n_pending -= queue.size()
            self.work += 3 * queue.size()
            for number in queue[0]:
                self.cells[number].pending = False
                value = self._compute(number)
                if value != self.cells[number].value:
                    self._spread(number, value)
            queue.clear()

    @cfunc
    @exceptval(check=False)
    def undo(self) -> void:
        """After `update`: returns to the values at the last `keep`."""
        for k in range(self.formers.size() - 1, -1, -1):
            former = self.formers[k]
            self.cells[former.cell].value, self.cells[former.cell].total = former.value, former.total
        for recount in self.recounts:
            recount.lowered[0] += 1
            recount.raised[0] -= 1
        self.violation = self.kept_violation
        self.keep()

    @cfunc
    @exceptval(check=False)
    def keep(self) -> void:
        self.kept_violation = self.violation
        self.penalty = 0
        self.formers.clear()
        self.recounts.clear()
        self.broken.clear()

    @cfunc
    @exceptval(check=False)
    def _spread(self, number: Index, value: Value) -> void:
        cell = address(self.cells[number])
        old = cell.value
        cell.value = value
        if cell.weight > 0:
            self.penalty += cell.weight * (value - old)
            self.violation += value - old
            if old == 0:
                self.broken.push_back(number)
        if not self.indicators[number].empty():
            self._indicate(number, old, 0)
            self._indicate(number, value, 1)
        readers = self.readers[number].data()
        n_readers = self.readers[number].size()
        self.work += 2 + n_readers
        for k in range(n_readers):
            if self.cells[readers[k].cell].kind >= WEIGHTED_SUM:
                reader = self._queue(readers[k].cell)
                reader.total += readers[k].coefficient * (value - old)
            else:
                self._tell(readers[k], old, value)

    @cfunc
    @inline
    @exceptval(check=False)
    def _queue(self, number: Index) -> pointer[Cell]:
        cell = address(self.cells[number])
        if not cell.pending:
            cell.pending = True
            self.formers.push_back(Former(number, cell.value, cell.total))
            self.queues[cell.depth].push_back(number)
            self.n_pending += 1
        return cell

    @cfunc
    @inline
    @exceptval(check=False)
    def _indicate(self, source: Index, value: Value, truth: Value) -> void:
        offset = value - self.lows[source]
        if 0 <= offset < self.indicators[source].size() and self.indicators[source][offset] >= 0:
            indicator = self._queue(self.indicators[source][offset])
            indicator.total = truth

    @cfunc
    @inline
    @exceptval(check=False)
    def _tell(self, reader: Link, old: Value, value: Value) -> void:
        """Queues a reader that is no sum, unless this change of an input cannot matter to it."""
        cell = address(self.cells[reader.cell])
        if cell.kind == LEAST and min(old, value) > cell.value:
            return
        if cell.kind == GREATEST and max(old, value) < cell.value:
            return
        if cell.kind == PICKED and 0 <= reader.coefficient != picked_place(self, reader.cell):
            return
        self._queue(reader.cell)
        if cell.kind == REPEATS:
            counts, mask = self.tables[cell.table].data(), self.tables[cell.table].size() - 1
            recount = Recount(counts + (old & mask), counts + (value & mask))
            self.recounts.push_back(recount)
            recount.lowered[0] -= 1
            cell.total -= recount.lowered[0] > 0
            cell.total += recount.raised[0] > 0
            recount.raised[0] += 1

    @cfunc
    @inline
    @exceptval(check=False)
    def _compute(self, number: Index) -> Value:
        cell = address(self.cells[number])
        if cell.kind == WEIGHTED_SUM or cell.kind <= REPEATS:
            return clamped(cell.total)
        if cell.kind == EXCESS:
            return min(max(cell.total, 0), CLAMP)
        if cell.kind == IS_ZERO:
            return cell.total == 0
        if cell.kind == IS_POSITIVE:
            return cell.total > 0
        if cell.kind == MAGNITUDE:
            return abs(clamped(cell.total))
        if cell.kind == LOOKED_UP:
            return self.tables[cell.table][min(max(cell.total, 0), self.tables[cell.table].size() - 1)]
        return clamped(self._combine(number))

    @cfunc
    @exceptval(check=False)
    def _combine(self, number: Index) -> Value:
        kind, cells = self.cells[number].kind, self.cells.data()
        inputs, n = self.inputs[number].data(), self.inputs[number].size()
        if kind == MISMATCHES:
            return self._mismatches(number)
        if kind == PICKED:
            return cells[inputs[1 + picked_place(self, number)].cell].value
        value = cells[inputs[0].cell].value
        if kind == PRODUCT:
            return value * cells[inputs[1].cell].value
        if kind >= QUOTIENT:
            divisor = cells[inputs[1].cell].value
            return 0 if divisor == 0 else value // divisor if kind == QUOTIENT else value % divisor
        self.work += n
        for k in range(1, n):
            other = cells[inputs[k].cell].value
            if kind != FIRST_NONZERO:
                value = min(value, other) if kind == LEAST else max(value, other)
            elif value == 0:
                value = other
        return value

    @cfunc
    @exceptval(check=False)
    def _mismatches(self, number: Index) -> Value:
        """The fewest inputs that have to change to make one of the tuples."""
        inputs, arity = self.inputs[number].data(), self.inputs[number].size()
        table = address(self.tables[self.cells[number].table])
        fewest: Value = arity
        row = table.data()
        while fewest and row != table.data() + table.size():
            count: Value = 0
            for k in range(arity):
                count += row[k] != self.cells[inputs[k].cell].value and row[k] >= -INFINITE
            fewest = min(fewest, count)
            row += arity
        self.work += (row - table.data()) // 2
        return fewest
