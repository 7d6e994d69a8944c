"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, Science 220, 1983) on a cost plus penalties.

Nothing is set in the instance's units. The temperature and the penalties are multiples of a small uphill
step, which it measures as it goes. Penalties rise while some constraint is violated and fall while none
is, and each kind of move gets work in proportion to how much its accepted moves achieve.
"""

import cython
from cython import address, bint, cclass, cfunc, declare, double, exceptval, final, inline, void
from cython.cimports.libc.math import fabs, log
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Value,
    Vector,
    first_at_least,
    next_random,
    random_below,
)
from cython.cimports.xcsp_solver.local_search.cells import Cells
from cython.cimports.xcsp_solver.local_search.moves import IN_COLUMN, IN_ROW, Moves
from cython.cimports.xcsp_solver.local_search.priority_list import PriorityList
from cython.cimports.xcsp_solver.local_search.routes import Routes

MoveRecord = cython.struct(kind=Index, share=double, credit=double, work=double, effect=double)

JUMP = declare(Index, 0)
STEP = declare(Index, 1)
CHAIN = declare(Index, 2)
SWAP = declare(Index, 3)  # one kind for each line that a cell lies on
ROTATE = declare(Index, 6)  # the same
REVERSE = declare(Index, 9)
RELABEL = declare(Index, 10)
SWAP_ROWS = declare(Index, 11)
SWAP_COLUMNS = declare(Index, 12)
HOP = declare(Index, 13)  # to a value close by
SHIFT = declare(Index, 14)  # this kind and the next three are for routes
TURN = declare(Index, 15)
DROP = declare(Index, 16)
REPLACE = declare(Index, 17)
REINSERT = declare(Index, 18)  # this kind and the later ones are for a priority list
NUDGE = declare(Index, 19)
EXCHANGE = declare(Index, 20)
JUSTIFY = declare(Index, 21)

ROUND = declare(double, 2000)  # work for the best kind of move, before the next has its turn,
ROUND_PER_TASK = declare(double, 100)  # and so much more for each task of a priority list
ROUNDS_BETWEEN_SHARINGS = declare(Value, 16)
LEAST_SHARE = declare(double, 0.02)
LONGEST_CHAIN = declare(Index, 3)
N_DISTANCE_SCALES = declare(Index, 5)  # powers of two
SMALL_STEPS = declare(double, 0.1)  # the share of uphill steps that are below the unit
FIRST_DRIFT = declare(double, 0.7)
QUICK_RISES = declare(double, 20)  # after which it is halved
UNIT_DRIFT = declare(double, 0.01)  # at the least
SEVERITY_DRIFT = declare(double, 1.03)
WEIGHT_GROWTH = declare(double, 1.05)
WEIGHT_DECAY = declare(double, 0.9)
TICKS_BETWEEN_DECAYS = declare(Value, 50)
EXTREME = declare(double, 1e6)


def cooling(first: float, last: float, n_turns: int) -> list[float]:
    """A heat for each turn, from the last to the first."""
    return [last * (first / last) ** (k / n_turns) for k in range(n_turns + 1)]


@final
@cclass
class Annealing:
    moves: Moves
    routes: Routes
    tasks: PriorityList
    cells: Cells
    cost: Index  # a cell, or -1
    records: Vector[MoveRecord]  # of the kinds of move that have cells to change
    round_work: double
    n_rounds: Value
    n_ticks: Value
    n_rises: Value
    moves_to_tick: Value
    severity: double  # the penalty for one unit of violation, in units
    heat: double  # the temperature, in units
    best: Vector[Value]  # by place among the free cells
    unit: double
    least_cost: Value  # of the last run's states that violated nothing

    def __init__(
        self, moves: Moves, cost: Index = -1, routes: Routes = None, tasks: PriorityList = None
    ) -> None:
        """With no cell for it, the cost is the violation itself, and there are no penalties."""
        self.moves, self.routes, self.cells, self.cost = moves, routes, moves.cells, cost
        self.tasks = tasks
        self.round_work = ROUND if tasks is None else ROUND + ROUND_PER_TASK * tasks.order.size()
        n_led: Index = 0
        for cell in moves.free:
            n_led += moves.is_led[cell]
        kinds = list(range(SHIFT)) if n_led < moves.free.size() or n_led == 0 else []
        if routes is not None:
            kinds += range(SHIFT, REINSERT)
        if tasks is not None:
            kinds += range(REINSERT, JUSTIFY if tasks.has_boxes else JUSTIFY + 1)
        for kind in kinds:
            self.records.push_back(MoveRecord(kind, 1, 0, 0, 0))
        self.best.resize(moves.free.size())
        self.unit, self.severity = 1, cost >= 0

    def work(self) -> int:
        """One move on a long list can take more than a run was given."""
        return self.cells.work

    def run(self, work: Value, heat: double) -> list[tuple[int, int]]:
        """The free cells and their values in its best state, if that violated nothing and cost 0 or less."""
        cells = self.cells
        deadline = cells.work + work
        self.heat, self.least_cost = heat, INFINITE
        while cells.work < deadline:
            for k in range(self.records.size()):
                record = address(self.records[k])
                record.credit += self.round_work * record.share
                while record.credit > 0:
                    start = cells.work
                    record.effect += self._attempt(record.kind)
                    record.credit -= cells.work - start
                    record.work += cells.work - start
            self.n_rounds += 1
            if self.n_rounds % ROUNDS_BETWEEN_SHARINGS == 0:
                self._share_work()
        return [(self.moves.free[k], self.best[k]) for k in range(self.best.size() * (self.least_cost <= 0))]

    @cfunc
    @inline
    @exceptval(check=False)
    def _cost(self) -> Value:
        return self.cells.violation if self.cost < 0 else self.cells.cells[self.cost].value

    @cfunc
    @exceptval(check=False)
    def _share_work(self) -> void:
        highest: double = 0
        for k in range(self.records.size()):
            highest = max(highest, self.records[k].effect / (self.records[k].work + self.round_work))
        for k in range(self.records.size()):
            record = address(self.records[k])
            record.share = (
                max(record.effect / (record.work + self.round_work) / highest, LEAST_SHARE) if highest else 1
            )
            record.effect *= 0.95
            record.work *= 0.95

    @cfunc
    @exceptval(check=False)
    def _attempt(self, kind: Index) -> double:
        """Tries one move, and returns how much it achieved."""
        moves, cells = self.moves, self.cells
        cells.work += 15
        before = self._cost()
        made = self._make(kind)
        cells.update()
        if not made:
            cells.undo()
            return 0
        if self.tasks is not None:
            self.tasks.decode()
            if kind == JUSTIFY:
                self.tasks.justify()
        if cells.formers.empty():
            self._undo()
            return 0
        rise = (self._cost() - before) / self.unit
        if rise > 0:
            self._measure(rise)
        change = rise + self.severity * cells.penalty
        chance = (1 + (next_random(address(moves.random)) >> 11)) / 2.0**53
        accepted: bint = change <= 0 or (change < 20 * self.heat and change < -self.heat * log(chance))
        if accepted:
            self._keep()
        else:
            self._undo()
        self.moves_to_tick -= 1
        if self.moves_to_tick < 0 and self.cost >= 0:
            self._adjust_penalties()
        return min(fabs(change), 3.0) + 0.01 if accepted else 0

    @cfunc
    @exceptval(check=False)
    def _measure(self, rise: double) -> void:
        """The unit drifts fast at first, as moves may be too costly to wait for thousands."""
        self.n_rises += 1
        drift = max(FIRST_DRIFT / (1 + self.n_rises / QUICK_RISES), UNIT_DRIFT)
        self.unit *= rise if self.n_rises == 1 else 1 + drift * (SMALL_STEPS - (rise < 1))

    @cfunc
    @exceptval(check=False)
    def _undo(self) -> void:
        self.cells.undo()
        if self.tasks is not None:
            self.tasks.undo()

    @cfunc
    @exceptval(check=False)
    def _keep(self) -> void:
        cells = self.cells
        self.moves.keep()
        if self.tasks is not None:
            self.tasks.keep()
        if cells.violation == 0 and self._cost() < self.least_cost:
            self.least_cost = self._cost()
            for k in range(self.best.size() if self.least_cost <= 0 else 0):
                self.best[k] = cells.cells[self.moves.free[k]].value

    @cfunc
    @exceptval(check=False)
    def _adjust_penalties(self) -> void:
        cells = self.cells
        self.moves_to_tick = 25 + self.moves.free.size() // 2
        if cells.violation == 0:
            self.severity = max(self.severity / SEVERITY_DRIFT, 1 / EXTREME)
        else:
            self.severity = min(self.severity * SEVERITY_DRIFT, EXTREME)
            for constraint in self.moves.violated:
                if cells.cells[constraint].value > 0:
                    cells.cells[constraint].weight = min(
                        cells.cells[constraint].weight * WEIGHT_GROWTH, EXTREME
                    )
            cells.work += self.moves.violated.size()
        self.n_ticks += 1
        if self.n_ticks % TICKS_BETWEEN_DECAYS == 0:
            cells.work += cells.constraints.size()
            for constraint in cells.constraints:
                cells.cells[constraint].weight = cells.cells[constraint].weight ** WEIGHT_DECAY

    @cfunc
    @exceptval(check=False)
    def _make(self, kind: Index) -> bint:
        moves = self.moves
        if self.cells.violation > 0 and next_random(address(moves.random)) & 1:
            cell = moves.free_cell_behind(moves.violated_constraint())
        else:
            cell = moves.free[random_below(address(moves.random), moves.free.size())]
            moves.suggestion = INFINITE
        if cell < 0:
            return False
        if (kind >= SHIFT) != moves.is_led[cell]:
            return False
        if kind >= REINSERT:
            return self.tasks.swap(cell) if kind == EXCHANGE else self.tasks.shift(cell, kind == NUDGE)
        if kind >= SHIFT:
            return self._reroute(cell, kind)
        if kind == HOP:
            return moves.give(cell, self._value_close_by(cell))
        if kind >= SWAP_ROWS:
            return moves.swap_lines(cell, IN_ROW if kind == SWAP_ROWS else IN_COLUMN)
        if kind == RELABEL:
            return moves.relabel(cell, self._other_value(cell, next_random(address(moves.random)) & 1))
        if kind == REVERSE:
            return moves.reverse(cell, IN_ROW)
        if kind >= ROTATE:
            return moves.rotate(cell, kind - ROTATE)
        if kind >= SWAP:
            return moves.swap(cell, moves.partner(cell, kind - SWAP))
        former = self.cells.cells[cell].value
        moves.give(cell, self._other_value(cell, kind == STEP))
        return kind != CHAIN or self._mend(cell, former)

    @cfunc
    @exceptval(check=False)
    def _reroute(self, stop: Index, kind: Index) -> bint:
        if kind == SHIFT:
            return self.routes.shift(stop)
        if kind == TURN:
            return self.routes.turn(stop)
        return self.routes.replace_next(stop) if kind == REPLACE else self.routes.drop(stop)

    @cfunc
    @exceptval(check=False)
    def _other_value(self, cell: Index, nearby: bint) -> Value:
        moves = self.moves
        if moves.is_wide[cell]:
            return self._value_close_by(cell) if nearby else moves.leap(cell)
        domain = address(moves.domains[cell])
        place: Value = first_at_least(domain[0], self.cells.cells[cell].value)
        if nearby:
            place += domain.size() - 1 + 2 * random_below(address(moves.random), 2)
        elif moves.allows(cell, moves.suggestion):
            place = first_at_least(domain[0], moves.suggestion)
        else:
            place += 1 + random_below(address(moves.random), domain.size() - 1)
        return domain[0][place % domain.size()]

    @cfunc
    @exceptval(check=False)
    def _value_close_by(self, cell: Index) -> Value:
        random = address(self.moves.random)
        distance: Value = 1 + random_below(random, 1 << random_below(random, N_DISTANCE_SCALES))
        return self.cells.cells[cell].value + (distance if next_random(random) & 1 else -distance)

    @cfunc
    @exceptval(check=False)
    def _mend(self, changed: Index, vacated: Value) -> bint:
        """An ejection chain: follows a change with others, for the constraints that it broke."""
        moves, cells = self.moves, self.cells
        for length in range(LONGEST_CHAIN):
            cells.update()
            while not cells.broken.empty() and cells.cells[cells.broken.back()].value == 0:
                cells.broken.pop_back()
            if cells.broken.empty():
                return length > 0
            cell = moves.free_cell_behind(cells.broken.back())
            cell = moves.free_cell_behind(cells.broken.back()) if cell == changed else cell
            if cell < 0 or cell == changed:
                return length > 0
            if moves.suggestion == INFINITE and next_random(address(moves.random)) & 1:
                moves.suggestion = vacated
            changed, vacated = cell, cells.cells[cell].value
            moves.give(cell, self._other_value(cell, False))
        return True
