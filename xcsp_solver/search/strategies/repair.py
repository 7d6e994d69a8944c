"""A first solution by local search, whose best assignments the complete search then tries to finish."""

from __future__ import annotations

from itertools import cycle
from math import inf
from typing import TYPE_CHECKING

from xcsp_solver.model.atoms import equal
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy

if TYPE_CHECKING:
    from xcsp_solver.local_search.sheet import Sheet

TURNS_BEFORE_START = 20
WALKS = ((2, 5000), (8, 2000), (30, 1000))  # a walk's patience and memory
SMALL_VIOLATION = 3
SPELL_GROWTH = 1.4
HEATS = (1.0, 0.08)
WORK_PER_CELL = 1500  # for writing the sheet
WORK_PER_VALUE = 100  # for handing it to the network
FINISHING_SHARE = 0.5  # of the work of walking, for the network to try values that still violate something
STALLING = 0.8  # of the least violation; a walk that gets below it in a turn needs no help yet
LEAST_SHARE, FRESH_SHARE = 0.1, 1.5
PATIENCE, PATIENCE_WHEN_NEAR = 10, 25  # idle turns, which halve the fresh share


class Repair(Strategy):
    name = "repair"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.parameters = parameters = state.parameters.local_search
        self.start = TURNS_BEFORE_START * parameters.repair_turn
        self.is_sized = False
        self.affordable = True
        self.sheet: Sheet | None = None
        self.keeps_permutations = cycle((True, False))  # in a spell; some are reached only through repeats
        self.least_violation = inf
        self.n_idle_turns = 0
        self.finishing_credit = 0.0
        self.spell = float(parameters.first_spell)
        self.heats: list[float] = []  # for the coming turns, from the last; 0 is a turn of walking

    def share(self) -> float:
        """It fades while the walk gets no nearer, and more slowly if it is very near."""
        if (
            self.state.incumbent.solution is not None
            or self.state.store.work < self.start
            or not self.affordable
        ):
            return 0.0
        patience = PATIENCE_WHEN_NEAR if 0 < self.least_violation <= SMALL_VIOLATION else PATIENCE
        return LEAST_SHARE + FRESH_SHARE / (1 + self.n_idle_turns / patience)

    def step(self) -> None:
        from xcsp_solver.local_search.formulas import MOST_CELLS
        from xcsp_solver.local_search.sheet import Sheet

        state = self.state
        if not self.is_sized:
            self.start += self.parameters.work_before_sheet * state.model.size()
            self.is_sized, self.affordable = True, len(state.model.constraints) <= MOST_CELLS
            return
        if self.sheet is None:
            self.searcher = state.twin.unbroken()
            domains = state.unbounded_domains() if self.searcher is state.main else state.model.domains
            self.sheet = Sheet(state.model, domains, state.random, state.setup.poll)
            self.heats = []
            self.brancher = self.searcher.brancher("wdeg")
            state.store.spend(WORK_PER_CELL * len(self.sheet.cells))
        violation = self._take_turn(self.sheet)
        state.store.spend(self.parameters.repair_turn)
        self.n_idle_turns += 1
        is_stalling = STALLING * self.least_violation <= violation <= self.least_violation
        if violation < self.least_violation:
            self.least_violation, self.n_idle_turns = violation, 0
        self.finishing_credit += FINISHING_SHARE * self.parameters.repair_turn
        if violation == 0 or (is_stalling and self.finishing_credit > 0):
            start = state.store.work + state.twin.work()
            self._finish(self.sheet)
            self.finishing_credit -= state.store.work + state.twin.work() - start
        if violation == 0:
            # The sheet left something out. Another try may do better, but each waits longer.
            self.sheet, self.start = None, 2 * state.store.work

    def _take_turn(self, sheet: Sheet) -> int:
        """Weights suit many small constraints, and annealing a few long equations, so they alternate."""
        if not self.heats:
            self._begin_spell(sheet)
        heat = self.heats.pop()
        if heat and sheet.free:
            self.moves.assign(self.annealing.run(self.parameters.repair_turn, heat))
        else:
            self.walk.patience, self.walk.memory = self.state.random.choice(WALKS)
            self.walk.run(self.parameters.repair_turn)
        return int(sheet.cells.violation)

    def _begin_spell(self, sheet: Sheet) -> None:
        from xcsp_solver.local_search.annealing import Annealing, cooling
        from xcsp_solver.local_search.walk import Walk

        self.moves = sheet.moves(next(self.keeps_permutations))
        self.walk, self.annealing = Walk(self.moves), Annealing(self.moves)
        self.heats = cooling(*HEATS, int(self.spell)) + [0.0] * int(self.spell)
        self.spell *= SPELL_GROWTH

    def _finish(self, sheet: Sheet) -> None:
        state, searcher = self.state, self.searcher
        values = [(x, sheet.cells.value_of(cell)) for x, cell in sheet.of_variable.items()]
        state.random.shuffle(values)
        values.sort(key=lambda pair: sheet.of_variable[pair[0]] not in sheet.free)  # the others mostly follow
        state.store.spend(WORK_PER_VALUE * len(values))
        if not searcher.has_guide:
            searcher.values.set_guide(values)
        searcher.choose_values("objective")
        searcher.tree.prepare(self.brancher, False)
        searcher.floor.fix([equal(x, value) for x, value in values])
        state.finish_run(searcher.run(self.parameters.finishing_failures), searcher)
