"""Local search that repairs one violated constraint at a time, by the best jump or swap of a variable.

A constraint that no move improves gains weight, as in Morris's breakout (AAAI 1993) and in feasibility
jump (Luteberget and Sartor, Mathematical Programming Computation 15, 2023).
"""

from cython import address, cclass, cfunc, declare, double, exceptval, final, void
from cython.cimports.libc.math import ceil
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, random_below
from cython.cimports.xcsp_solver.local_search.cells import Cells
from cython.cimports.xcsp_solver.local_search.moves import IN_ARRAY, N_LINES, Moves

MOST_JUMPS = declare(Index, 16)  # candidates for one step
MOST_SWAPS = declare(Index, 24)
HEAVIEST = declare(double, 1 << 10)


@final
@cclass
class Walk:
    moves: Moves
    cells: Cells
    n_steps: Value
    patience = declare(Value, visibility="public")  # one stuck step in so many adds weight
    memory = declare(Value, visibility="public")  # steps between two halvings of the weights
    # The best move of this step.
    best_penalty: double
    best_value: Value
    best_partner: Index

    def __init__(self, moves: Moves) -> None:
        self.moves, self.cells = moves, moves.cells
        self.patience, self.memory = 4, 2000

    def run(self, work: Value) -> int:
        """Walks for this long, or until all holds. Returns the total violation, without weights."""
        cells = self.cells
        deadline = cells.work + work
        while cells.violation > 0 and cells.work < deadline:
            cells.work += 20
            self._repair(self.moves.violated_constraint())
        return cells.violation

    @cfunc
    @exceptval(check=False)
    def _repair(self, constraint: Index) -> void:
        moves, cells = self.moves, self.cells
        cell = moves.free_cell_behind(constraint)
        if cell < 0:
            return
        self.best_penalty = INFINITE
        moves.list_candidates(cell, MOST_JUMPS, cells.cells[constraint].value)
        for value in moves.candidates:
            self._try(cell, value, -1)
        line = moves.seats[N_LINES * cell + IN_ARRAY].line
        for k in range(min(moves.lines[line].size(), MOST_SWAPS) if line >= 0 else 0):
            self._try(cell, 0, moves.partner(cell, k % N_LINES))
            if k == N_LINES:
                moves.suggestion = INFINITE
        if self.best_penalty <= 0:
            self._move(cell, self.best_value, self.best_partner)
            moves.keep()
        if self.best_penalty >= 0 and random_below(address(moves.random), self.patience) == 0:
            cells.cells[constraint].weight = min(cells.cells[constraint].weight + 1, HEAVIEST)
        self.n_steps += 1
        if self.n_steps % self.memory == 0:
            cells.work += cells.constraints.size()
            for other in cells.constraints:
                cells.cells[other].weight = ceil(cells.cells[other].weight / 2)

    @cfunc
    @exceptval(check=False)
    def _move(self, cell: Index, value: Value, partner: Index) -> void:
        if partner >= 0:
            self.moves.swap(cell, partner)
        else:
            self.moves.give(cell, value)
        self.cells.update()

    @cfunc
    @exceptval(check=False)
    def _try(self, cell: Index, value: Value, partner: Index) -> void:
        cells = self.cells
        cells.work += 6
        self._move(cell, value, partner)
        if cells.penalty < self.best_penalty and not cells.formers.empty():
            self.best_penalty, self.best_value, self.best_partner = cells.penalty, value, partner
        cells.undo()
