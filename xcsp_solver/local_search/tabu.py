"""Tabu search that keeps the cost on a target, and mends the constraints that this breaks.

It lowers the cost where that does least harm, and then makes the best move for one violated constraint.
Constraints gain weight while they stay violated. This is the scheme of NuMVC (Cai, Su, Luo and Sattar,
JAIR 46, 2013) and of RWLS (Gao, Yao, Weise and Li, EJOR 246, 2015), on any sheet.
"""

from cython import address, bint, cclass, cfunc, declare, double, exceptval, final, void
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, Vector, random_below
from cython.cimports.xcsp_solver.local_search.cells import Cells
from cython.cimports.xcsp_solver.local_search.moves import Moves

MOST_TRIES = declare(Index, 200)  # values for one step, over all its cells
MOST_VALUES = declare(Index, 24)  # for one cell
DRAWS_PER_INPUT = declare(Index, 3)
LONGEST_TENURE = declare(Index, 3)  # steps in which a cell does not change again
MEMORY = declare(Value, 5000)  # steps between two halvings of the weights
STEPS_PER_MENDING = declare(Value, 4)  # while the cost is above the target
PRICE_DRIFT = declare(double, 0.05)


@final
@cclass
class Tabu:
    moves: Moves
    cells: Cells
    cost: Index  # a cell, which is 0 or less on target
    # A bold search makes even harmful moves, and adds weight to all violated constraints at each step.
    is_bold = declare(bint, visibility="public")
    price: double  # the weighted violation that a unit less of cost has lately caused
    n_steps: Value
    changed_at: Vector[Value]  # by cell: a step
    tried_at: Vector[Value]
    # The best move of this step.
    best_cell: Index
    best_value: Value
    best_score: double

    def __init__(self, moves: Moves, cost: Index) -> None:
        self.moves, self.cells, self.cost = moves, moves.cells, cost
        self.changed_at.resize(len(self.cells), -INFINITE)
        self.tried_at.resize(len(self.cells), -1)

    def work(self) -> int:
        return self.cells.work

    def run(self, work: Value) -> bool:
        """Searches for this long, or until all holds and the cost is on target. True in that case."""
        cells = self.cells
        deadline = cells.work + work
        while cells.work < deadline:
            cells.work += 20
            self.n_steps += 1
            is_costly: bint = cells.cells[self.cost].value > 0
            if is_costly and (cells.violation == 0 or self.n_steps % STEPS_PER_MENDING):
                self._lower_cost()
            elif cells.violation > 0:
                self._mend(self.moves.violated_constraint())
            else:
                return True
            if self.n_steps % MEMORY == 0:
                self._forget()
        return False

    @cfunc
    @exceptval(check=False)
    def _lower_cost(self) -> void:
        if self._choose(self.cost):
            self._move()
            self.price += PRICE_DRIFT * (max(self.best_score, 0.0) - self.price)

    @cfunc
    @exceptval(check=False)
    def _mend(self, constraint: Index) -> void:
        cells = self.cells
        if self._choose(constraint) and (self.is_bold or self.best_score <= 0):
            self._move()
        if self.is_bold:
            cells.work += self.moves.violated.size()
            for other in self.moves.violated:
                cells.cells[other].weight += cells.cells[other].value > 0
        elif self.best_score >= 0:
            cells.cells[constraint].weight += 1

    @cfunc
    @exceptval(check=False)
    def _forget(self) -> void:
        cells = self.cells
        cells.work += cells.constraints.size()
        self.price /= 2
        for constraint in cells.constraints:
            cells.cells[constraint].weight = (cells.cells[constraint].weight + 1) / 2

    @cfunc
    @exceptval(check=False)
    def _choose(self, goal: Index) -> bint:
        """The best move that lowers this cell, among those of a few cells behind it. False if none does."""
        moves = self.moves
        self.best_cell, self.best_score = -1, INFINITE
        oldest_tabu = self.n_steps - 1 - random_below(address(moves.random), LONGEST_TENURE)
        n_tries: Index = 0
        for _ in range(min(MOST_TRIES, DRAWS_PER_INPUT * self.cells.inputs[goal].size())):
            cell = moves.free_cell_behind(goal)
            if cell < 0 or self.tried_at[cell] == self.n_steps or self.changed_at[cell] >= oldest_tabu:
                continue
            self.tried_at[cell] = self.n_steps
            moves.list_candidates(cell, MOST_VALUES, self.cells.cells[goal].value)
            for value in moves.candidates:
                self._try(cell, value, goal)
            n_tries += moves.candidates.size()
            if n_tries >= MOST_TRIES:
                break
        return self.best_cell >= 0

    @cfunc
    @exceptval(check=False)
    def _try(self, cell: Index, value: Value, goal: Index) -> void:
        cells = self.cells
        cells.work += 6
        former, former_cost = cells.cells[goal].value, cells.cells[self.cost].value
        self.moves.give(cell, value)
        cells.update()
        if cells.cells[goal].value < former:
            rise = cells.cells[self.cost].value - former_cost
            score: double = cells.penalty / -rise if goal == self.cost else cells.penalty + self.price * rise
            if score < self.best_score or (
                score == self.best_score and self.changed_at[cell] < self.changed_at[self.best_cell]
            ):
                self.best_cell, self.best_value, self.best_score = cell, value, score
        cells.undo()

    @cfunc
    @exceptval(check=False)
    def _move(self) -> void:
        self.moves.give(self.best_cell, self.best_value)
        self.cells.update()
        self.moves.keep()
        self.changed_at[self.best_cell] = self.n_steps
