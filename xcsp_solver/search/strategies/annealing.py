"""Better solutions by simulated annealing, for models that can be written as a sheet in full."""

from __future__ import annotations

from contextlib import suppress
from itertools import cycle
from typing import TYPE_CHECKING

from xcsp_solver.model.atoms import value_in
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.sheets import SheetSearch

if TYPE_CHECKING:
    from xcsp_solver.local_search.annealing import Annealing
    from xcsp_solver.local_search.tasks import Tasks

COOLING_GROWTH = 1.25
COOLINGS = ((0.5, 0.04), (0.15, 0.04), (1.5, 0.1), (20, 0.05), (0.7, 0.15))  # the first and the last heat
LEAST_SHARE = 0.03
IDLE_COOLING, IDLE_COOLING_AFTER_A_GAIN = 1.5, 0.4  # what each adds to the idleness


class AnnealingSearch(SheetSearch):
    """It cools again and again from the incumbent, each time more slowly."""

    name = "annealing"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.annealing: Annealing | None = None
        self.tasks: Tasks | None = None
        self.coolings = cycle(COOLINGS)
        self.length = float(self.parameters.first_cooling)
        self.heats: list[float] = []  # for the rest of this cooling, from the last
        self.has_gained = False
        self.idleness = 0.0

    def share(self) -> float:
        return LEAST_SHARE + 1 / (1 + self.idleness) if self.is_due() else 0.0

    def step(self) -> None:
        from xcsp_solver.local_search.formulas import LARGEST_NUMBER

        state, turn = self.state, self.parameters.improving_turn
        target = state.incumbent.cost - 1
        self.usable = abs(target) < LARGEST_NUMBER and (self.annealing is not None or self._write_sheet())
        if not self.usable:
            return
        assert self.annealing is not None
        start = self.annealing.work()
        if not self.heats:
            self._begin_cooling()
        self.moves.assign([(self.target, target)])
        values = self.annealing.run(turn, self.heats.pop())
        state.store.spend(self.annealing.work() - start)
        if values:
            has_gained = self.propose(values)
            self.has_gained |= has_gained
            self.idleness = 0 if has_gained else self.idleness + 1
        if not self.heats:
            self.idleness += IDLE_COOLING_AFTER_A_GAIN if self.has_gained else IDLE_COOLING

    def _write_sheet(self) -> bool:
        from xcsp_solver.local_search.annealing import Annealing
        from xcsp_solver.local_search.priority_list import PriorityList
        from xcsp_solver.local_search.routes import Routes
        from xcsp_solver.local_search.sheet import Sheet
        from xcsp_solver.local_search.tables import NoCellsError
        from xcsp_solver.local_search.tasks import Tasks

        state = self.state
        setting = state.model, state.unbounded_domains(), state.random, state.setup.poll
        with suppress(NoCellsError):
            self.tasks = Tasks(*setting)
        try:
            sheet = self.tasks.sheet if self.tasks else Sheet(*setting, is_whole=True)
            self.target, cost = sheet.add_cost()
            stops = sheet.routes()
        except NoCellsError:
            return False
        self.take_up(sheet)
        priced = state.main.structure.rankings
        rankings = {cell: priced[x] for cell, x in self.variables.items() if x in priced}
        routes = Routes(self.moves, stops, rankings) if stops else None
        self.priority_list = PriorityList(self.moves, self.tasks.tasks) if self.tasks else None
        self.annealing = Annealing(self.moves, cost, routes, self.priority_list)
        return bool(self.variables)

    def _begin_cooling(self) -> None:
        from xcsp_solver.local_search.annealing import cooling

        best = self.state.incumbent.solution
        assert best is not None
        self.moves.assign((cell, value_in(best, x)) for cell, x in self.variables.items())
        if self.tasks and self.priority_list:
            self.priority_list.arrange(self.tasks.next_order())
        self.heats = cooling(*next(self.coolings), int(self.length))
        self.length *= COOLING_GROWTH
