"""What a local search can do to the free cells, and which of them lie behind a violated constraint.

A move changes free cells and returns False if a domain forbids it. Either way, the caller then updates
the cells, and keeps or undoes the change.
"""

from collections.abc import Iterable, Sequence

from cython import address, bint, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Value,
    Word,
    first_at_least,
    highest_bit,
    next_random,
    random_below,
)
from cython.cimports.xcsp_solver.local_search.cells import (
    GREATEST,
    INDICATOR,
    IS_POSITIVE,
    IS_ZERO,
    LEAST,
    MAGNITUDE,
    PICKED,
    REPEATS,
    WEIGHTED_SUM,
    Cell,
    Cells,
    Link,
    picked_place,
)
from cython.cimports.xcsp_solver.local_search.moves import IN_ARRAY, IN_COLUMN, IN_ROW, N_LINES, Seat

from xcsp_solver.local_search.tables import WIDEST_LISTED

MOST_DRAWS = declare(Index, 48)
LONGEST_STRETCH = declare(Index, 100)
SLOTS_PER_CELL = 4
STRIDE = declare(Value, 0x9E3779B1)


@cfunc
@exceptval(check=False)
def direction_of_total(cell: pointer[Cell], direction: Index) -> Index:
    """Which way a cell's weighted sum has to go for the cell to go this way: -1, 1, or 0 if unknown."""
    sign: Index = (cell.total > 0) - (cell.total < 0)
    if cell.kind == MAGNITUDE:
        return direction * sign
    if cell.kind == IS_ZERO:
        return -direction * sign
    return direction if WEIGHTED_SUM <= cell.kind <= IS_POSITIVE else 0


@final
@cclass
class Moves:
    def __init__(
        self,
        cells: Cells,
        domains: dict[int, Sequence[int]],
        arrays: Iterable[Sequence[Sequence[Sequence[int]]]],
        permutations: Iterable[Sequence[int]],
        seed: Word,
    ) -> None:
        """Each array is given three times over, as lines of free cells: whole, by rows and by columns."""
        self.cells, self.random = cells, seed
        self.domains.resize(len(cells))
        self.listed.resize(len(cells))
        self.is_wide.resize(len(cells))
        self.is_led.resize(len(cells))
        self.seats.resize(N_LINES * len(cells), Seat(-1, 0))
        for cell, values in domains.items():
            self.free.push_back(cell)
            self.is_wide[cell] = len(values) > WIDEST_LISTED
            for value in (values[0], values[-1]) if self.is_wide[cell] else values:
                self.domains[cell].push_back(value)
        for cuts in arrays:
            for role, lines in enumerate(cuts):
                for line in lines:
                    self.lines.resize(self.lines.size() + 1)
                    for cell in line if len(line) > 1 else ():
                        self.seats[N_LINES * cell + role] = Seat(
                            self.lines.size() - 1, self.lines.back().size()
                        )
                        self.lines.back().push_back(cell)
        for constraint in cells.constraints:
            self._note(constraint)
        self.holders.resize(SLOTS_PER_CELL << len(domains).bit_length())
        self.permutation_of.resize(len(cells), -1)
        for number, permutation in enumerate(permutations):
            for cell in permutation:
                self.permutation_of[cell] = number
                self.holders[self._slot(cell, cells.cells[cell].value)] = cell

    def assign(self, values: Iterable[tuple[int, int]]) -> None:
        for cell, value in values:
            self.cells.set_value(cell, value)
        self.cells.update()
        self.keep()

    @cfunc
    @exceptval(check=False)
    def keep(self) -> void:
        for constraint in self.cells.broken:
            self._note(constraint)
        for former in self.cells.formers:
            if self.permutation_of[former.cell] >= 0:
                self.holders[self._slot(former.cell, self.cells.cells[former.cell].value)] = former.cell
        self.cells.keep()

    @cfunc
    @exceptval(check=False)
    def _slot(self, cell: Index, value: Value) -> Index:
        return (value + STRIDE * self.permutation_of[cell]) & (self.holders.size() - 1)

    @cfunc
    @exceptval(check=False)
    def give(self, cell: Index, value: Value) -> bint:
        """In a permutation, the cell that has this value takes the vacated one if it can."""
        if not self.allows(cell, value):
            return False
        holder = self.holders[self._slot(cell, value)]
        is_held: bint = (
            self.permutation_of[holder] == self.permutation_of[cell] >= 0
            and self.cells.cells[holder].value == value
        )
        if not (is_held and self.swap(cell, holder)):
            self.cells.set_value(cell, value)
        return True

    @cfunc
    @exceptval(check=False)
    def _note(self, constraint: Index) -> void:
        if self.cells.cells[constraint].value > 0 and not self.listed[constraint]:
            self.listed[constraint] = True
            self.violated.push_back(constraint)

    @cfunc
    @exceptval(check=False)
    def violated_constraint(self) -> Index:
        """A random one. There must be one, and no change may be open."""
        while True:
            place = random_below(address(self.random), self.violated.size())
            constraint = self.violated[place]
            if self.cells.cells[constraint].value > 0:
                return constraint
            self.listed[constraint] = False
            self.violated[place] = self.violated.back()
            self.violated.pop_back()

    @cfunc
    @exceptval(check=False)
    def free_cell_behind(self, constraint: Index) -> Index:
        """A random one that seems able to lower the constraint's cell; -1 if it meets a constant."""
        cells = self.cells
        number = constraint
        direction: Index = -1
        self.suggestion = INFINITE
        while not cells.inputs[number].empty():
            cell = address(cells.cells[number])
            inward = direction_of_total(cell, direction)
            link = self._input_to_change(number, inward)
            self.suggestion = link.coefficient if cell.kind == INDICATOR and cell.value == 0 else INFINITE
            if cell.kind != LEAST and cell.kind != GREATEST:
                direction = inward if link.coefficient > 0 else -inward
            number = link.cell
        return -1 if self.domains[number].empty() else number

    @cfunc
    @exceptval(check=False)
    def _input_to_change(self, number: Index, direction: Index) -> Link:
        cells = self.cells
        cell, inputs = address(cells.cells[number]), address(cells.inputs[number])
        if cell.kind == PICKED:
            return inputs[0][random_below(address(self.random), 2) * (1 + picked_place(cells, number))]
        link = inputs[0][0]
        for _ in range(min(4 * inputs.size(), MOST_DRAWS) if inputs.size() > 1 else 0):
            cells.work += 2
            link = inputs[0][random_below(address(self.random), inputs.size())]
            value = cells.cells[link.cell].value
            if cell.kind == REPEATS:
                if cells.tables[cell.table][value & (cells.tables[cell.table].size() - 1)] > 1:
                    break
            elif direction == 0 or value != (
                cells.highs[link.cell] if direction * link.coefficient > 0 else cells.lows[link.cell]
            ):
                break
        return link

    @cfunc
    @exceptval(check=False)
    def allows(self, cell: Index, value: Value) -> bint:
        return not self.is_led[cell] and self.has_value(cell, value)

    @cfunc
    @exceptval(check=False)
    def has_value(self, cell: Index, value: Value) -> bint:
        domain = address(self.domains[cell])
        if domain.empty():
            return value == self.cells.cells[cell].value
        if self.is_wide[cell] or domain.back() - domain[0][0] < domain.size():
            return domain[0][0] <= value <= domain.back()
        place = first_at_least(domain[0], value)
        return place < domain.size() and domain[0][place] == value

    @cfunc
    @exceptval(check=False)
    def leap(self, cell: Index) -> Value:
        """Another value for a wide cell, at a distance of any order of magnitude."""
        random, low, high = address(self.random), self.domains[cell][0], self.domains[cell][1]
        reach = (high - low) >> random_below(random, highest_bit(high - low) + 1)
        distance: Value = 1 + next_random(random) % reach
        return min(
            max(self.cells.cells[cell].value + (distance if next_random(random) & 1 else -distance), low),
            high,
        )

    @cfunc
    @exceptval(check=False)
    def list_candidates(self, cell: Index, most: Index, violation: Value) -> void:
        """About so many values for a cell that lies behind this violation."""
        domain = address(self.domains[cell])
        self.candidates.clear()
        if self.is_wide[cell]:
            # A change by the violation itself mends an inequality exactly.
            self.candidates.push_back(self.cells.cells[cell].value - violation)
            self.candidates.push_back(self.cells.cells[cell].value + violation)
            for _ in range(most):
                self.candidates.push_back(self.leap(cell))
            return
        if domain.size() > most and self.allows(cell, self.suggestion):
            self.candidates.push_back(self.suggestion)
        start = random_below(address(self.random), domain.size())
        stride = max(domain.size() // most, 1)
        for k in range(min(domain.size(), most)):
            self.candidates.push_back(domain[0][(start + k * stride) % domain.size()])

    @cfunc
    @exceptval(check=False)
    def partner(self, cell: Index, role: Index) -> Index:
        """A cell on the same line with another value, the suggested one if possible; else the cell itself."""
        seat = self.seats[N_LINES * cell + role]
        found = cell
        for _ in range(min(self.lines[seat.line].size(), MOST_DRAWS) if seat.line >= 0 else 0):
            other = self.lines[seat.line][random_below(address(self.random), self.lines[seat.line].size())]
            value = self.cells.cells[other].value
            self.cells.work += 2
            if value != self.cells.cells[cell].value:
                found = other
                if self.suggestion in (INFINITE, value):
                    break
        return found

    @cfunc
    @exceptval(check=False)
    def swap(self, cell: Index, partner: Index) -> bint:
        ours, theirs = self.cells.cells[cell].value, self.cells.cells[partner].value
        if not (self.allows(cell, theirs) and self.allows(partner, ours)):
            return False
        self.cells.set_value(cell, theirs)
        self.cells.set_value(partner, ours)
        return True

    @cfunc
    @exceptval(check=False)
    def _other_end(self, seat: Seat) -> Index:
        """A place on the same line, and more often a near one."""
        reach = 1 + random_below(address(self.random), min(self.lines[seat.line].size() - 1, LONGEST_STRETCH))
        first = max(seat.place - reach, 0)
        last = min(seat.place + reach, self.lines[seat.line].size() - 1)
        place = first + random_below(address(self.random), last - first)
        return place + (place >= seat.place)

    @cfunc
    @exceptval(check=False)
    def rotate(self, cell: Index, role: Index) -> bint:
        """Takes the cell's value out of its line, and puts it back in elsewhere."""
        seat = self.seats[N_LINES * cell + role]
        if seat.line < 0:
            return False
        line, end = self.lines[seat.line].data(), self._other_end(seat)
        step: Index = 1 if end > seat.place else -1
        carried = self.cells.cells[cell].value
        place = seat.place
        while place != end + step:
            value = carried if place == end else self.cells.cells[line[place + step]].value
            if not self.allows(line[place], value):
                return False
            self.cells.set_value(line[place], value)
            place += step
        return True

    @cfunc
    @exceptval(check=False)
    def reverse(self, cell: Index, role: Index) -> bint:
        """Reverses a stretch of the line that starts or ends at the cell."""
        seat = self.seats[N_LINES * cell + role]
        if seat.line < 0:
            return False
        line, end = self.lines[seat.line].data(), self._other_end(seat)
        first, last = min(seat.place, end), max(seat.place, end)
        while first < last and self.swap(line[first], line[last]):
            first += 1
            last -= 1
        return first >= last

    @cfunc
    @exceptval(check=False)
    def relabel(self, cell: Index, value: Value) -> bint:
        """Exchanges the cell's value and this one, all over the cell's array."""
        cells, line = self.cells, self.seats[N_LINES * cell + IN_ARRAY].line
        if line < 0:
            return False
        former = cells.cells[cell].value
        cells.work += self.lines[line].size()
        for other in self.lines[line]:
            held = cells.cells[other].value
            if held in (former, value):
                if not self.allows(other, former + value - held):
                    return False
                cells.set_value(other, former + value - held)
        return True

    @cfunc
    @exceptval(check=False)
    def swap_lines(self, cell: Index, role: Index) -> bint:
        """Exchanges the cell's row, or its column, with another."""
        across = self.seats[N_LINES * cell + IN_ROW + IN_COLUMN - role]
        if across.line < 0:
            return False
        other = self.lines[across.line][self._other_end(across)]
        first, second = self.seats[N_LINES * cell + role].line, self.seats[N_LINES * other + role].line
        if min(first, second) < 0 or self.lines[first].size() != self.lines[second].size():
            return False
        for k in range(self.lines[first].size()):
            if not self.swap(self.lines[first][k], self.lines[second][k]):
                return False
        return True
