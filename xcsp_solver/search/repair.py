"""A first solution by local search, whose best assignments the complete search then tries to finish."""

from xcsp_solver.engine.notation import EQUAL
from xcsp_solver.local_search.annealing import Annealing, cooling
from xcsp_solver.local_search.formulas import MOST_CELLS
from xcsp_solver.local_search.sheet import Sheet
from xcsp_solver.local_search.walk import Walk
from xcsp_solver.search.state import State
from xcsp_solver.search.strategy import Strategy

TURN = 2_000_000  # work
WORK_BEFORE_START = 10_000  # for each variable and propagator: writing the sheet is as slow as loading
FINISHING_FAILURES = 100
TEMPERS = ((2, 5000), (8, 2000), (30, 1000))  # a walk's patience and memory
SMALL_VIOLATION = 3
FIRST_SPELL = 12  # turns of walking, which as many of annealing follow
SPELL_GROWTH = 1.4
HEATS = (1.0, 0.08)


class Repair(Strategy):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.start = 20 * TURN + WORK_BEFORE_START * state.size
        self.affordable = len(state.network.instance.constraints) <= MOST_CELLS
        self.walk: Walk | None = None
        self.least_violation = 2**62
        self.n_idle_turns = 0
        self.spell = float(FIRST_SPELL)
        self.heats: list[float] = []  # for the coming turns, from the last; 0 is a turn of walking

    def share(self) -> float:
        """It fades while the walk gets no nearer, and more slowly if it is very near."""
        if self.state.best is not None or self.state.store.work < self.start or not self.affordable:
            return 0.0
        patience = 25 if 0 < self.least_violation <= SMALL_VIOLATION else 10
        return 0.1 + 1.5 / (1 + self.n_idle_turns / patience)

    def step(self) -> None:
        state = self.state
        if self.walk is None:
            self.sheet = Sheet(state.network, state.random)
            self.moves = self.sheet.moves()
            self.walk, self.annealing = Walk(self.moves), Annealing(self.moves)
            self.brancher = state.brancher("wdeg")
            state.store.spend(500 * len(self.sheet.cells))
        violation = self._take_turn(self.walk)
        state.store.spend(TURN)
        self.n_idle_turns += 1
        if violation < self.least_violation:
            self.least_violation, self.n_idle_turns = violation, 0
        if violation == self.least_violation:
            self._finish()
        if violation == 0:
            # The sheet left something out. Another try may do better, but each waits longer.
            self.walk, self.start = None, 2 * state.store.work

    def _take_turn(self, walk: Walk) -> int:
        """Weights suit many small constraints, and annealing a few long equations, so they alternate."""
        if not self.heats:
            self.heats = cooling(*HEATS, int(self.spell)) + [0.0] * int(self.spell)
            self.spell *= SPELL_GROWTH
        heat = self.heats.pop()
        if heat and self.sheet.free:
            self.moves.assign(self.annealing.run(TURN, heat))
        else:
            walk.patience, walk.memory = self.state.random.choice(TEMPERS)
            walk.run(TURN)
        return int(self.sheet.cells.violation)

    def _finish(self) -> None:
        state, sheet = self.state, self.sheet
        values = [(x, sheet.cells.value_of(cell)) for x, cell in sheet.of_variable.items()]
        state.random.shuffle(values)
        state.store.spend(100 * len(values))
        if not state.has_guide:
            state.values.set_guide(values)
        state.choose_values("objective")
        state.tree.prepare(self.brancher, False)
        state.tree.raise_floor([(x, EQUAL, value) for x, value in values])
        state.finish_run(state.run(FINISHING_FAILURES))
