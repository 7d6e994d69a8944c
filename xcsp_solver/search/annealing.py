"""Better solutions by simulated annealing, for instances that can be written as a sheet in full."""

from itertools import cycle

from xcsp_solver.engine.notation import EQUAL
from xcsp_solver.local_search.annealing import Annealing, cooling
from xcsp_solver.local_search.demands import NoCellsError
from xcsp_solver.local_search.formulas import LARGEST_NUMBER
from xcsp_solver.local_search.sheet import Sheet
from xcsp_solver.search.state import State
from xcsp_solver.search.strategy import Strategy

TURN = 1_000_000  # work
FIRST_COOLING = 8  # turns
COOLING_GROWTH = 1.25
COOLINGS = ((0.5, 0.04), (0.15, 0.04), (1.5, 0.1), (20, 0.05), (0.7, 0.15))  # the first and the last heat
FINISHING_FAILURES = 100


class AnnealingSearch(Strategy):
    """It cools again and again from the best solution, each time more slowly."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.usable = True
        self.annealing: Annealing | None = None
        self.coolings = cycle(COOLINGS)
        self.length = float(FIRST_COOLING)
        self.heats: list[float] = []  # for the rest of this cooling, from the last
        self.has_gained = False
        self.doubt = 0.0

    def share(self) -> float:
        if not self.usable or self.state.best is None or not self.state.can_afford_twin():
            return 0.0
        return 0.03 + 1 / (1 + self.doubt)

    def step(self) -> None:
        state = self.state
        assert state.goal is not None
        target = state.goal.objective_of(state.best_cost - 1)
        self.usable = abs(target) < LARGEST_NUMBER and (self.annealing is not None or self._write_sheet())
        if not self.usable:
            return
        assert self.annealing is not None
        if not self.heats:
            self._begin_cooling()
        self.moves.assign([(self.target, target)])
        values = self.annealing.run(TURN, self.heats.pop())
        state.store.spend(TURN)
        if values:
            self._finish(values)
        if not self.heats:
            self.doubt += 0.4 if self.has_gained else 1.5

    def _write_sheet(self) -> bool:
        """From the twin, whose domains owe nothing to the bound on the cost."""
        try:
            sheet = Sheet(self.state.twin().network, self.state.random, optimising=True)
            self.target, cost = sheet.add_cost()
        except NoCellsError:
            return False
        self.state.store.spend(1000 * len(sheet.cells))
        self.variables = {cell: x for x, cell in reversed(sheet.of_variable.items()) if cell in sheet.free}
        self.moves = sheet.moves()
        self.annealing = Annealing(self.moves, cost)
        self.brancher = self.state.brancher("wdeg")
        return bool(self.variables)

    def _begin_cooling(self) -> None:
        best = self.state.best
        assert best is not None
        self.moves.assign((cell, best[x >> 1]) for cell, x in self.variables.items())
        self.heats = cooling(*next(self.coolings), int(self.length))
        self.length *= COOLING_GROWTH

    def _finish(self, values: list[tuple[int, int]]) -> None:
        """The sheet may be wrong, so a solution counts only once the network has it."""
        state = self.state
        state.choose_values("objective")
        state.tree.prepare(self.brancher, False)
        state.tree.raise_floor([(self.variables[cell], EQUAL, value) for cell, value in values])
        state.finish_run(state.run(FINISHING_FAILURES))
        self.has_gained |= bool(state.fresh)
        self.doubt = 0 if state.fresh else self.doubt + 1
