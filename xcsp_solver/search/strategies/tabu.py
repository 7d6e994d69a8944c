"""Better solutions by tabu search, where the cost lies on the decisions: covers, packings and colourings."""

from __future__ import annotations

from bisect import bisect_left
from typing import TYPE_CHECKING

from xcsp_solver.model.atoms import value_in
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.sheets import SheetSearch

if TYPE_CHECKING:
    from xcsp_solver.local_search.tabu import Tabu

LEAST_SHARE = 0.02
SPELL_GROWTH = 1.25
IDLE_SPELL, IDLE_SPELL_AFTER_A_GAIN = 1.5, 0.3  # what each adds to the idleness
WORK_PER_VALUE = 50  # for reading it off the sheet


class TabuSearch(SheetSearch):
    """A spell that gives nothing changes its style, and a better incumbent gives the next a new sheet."""

    name = "tabu"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        decisions = [x for x in state.network.independent if not state.model.domains.is_fixed(x)]
        n_priced = len(state.structure.sources.intersection(decisions))
        self.usable = 2 * n_priced > len(decisions) and not state.network.orderings
        self.tabu: Tabu | None = None
        self.written_at = 0  # the incumbent's cost, which has narrowed the sheet's domains
        self.is_bold = False
        self.length = float(self.parameters.first_tabu_spell)
        self.turns_left = 0
        self.has_gained = False
        self.idleness = 0.0

    def share(self) -> float:
        return LEAST_SHARE + 1 / (1 + self.idleness) if self.is_due() else 0.0

    def step(self) -> None:
        if self.turns_left == 0:
            self._begin_spell()
        if not self.usable:
            return
        self.turns_left -= 1
        values = self._descend()
        if values and self.propose(values):
            self.has_gained, self.idleness, self.turns_left = True, 0.0, int(self.length)
        elif self.turns_left == 0:
            self.idleness += IDLE_SPELL_AFTER_A_GAIN if self.has_gained else IDLE_SPELL
            self.is_bold = not self.is_bold
            self.length *= SPELL_GROWTH

    def _begin_spell(self) -> None:
        if self.tabu is None or self.state.incumbent.cost < self.written_at:
            self.usable = self._write_sheet()
        if self.usable:
            assert self.tabu is not None
            self.tabu.is_bold, self.turns_left = self.is_bold, int(self.length)

    def _write_sheet(self) -> bool:
        from xcsp_solver.local_search.formulas import LARGEST_NUMBER
        from xcsp_solver.local_search.sheet import Sheet
        from xcsp_solver.local_search.tables import NoCellsError
        from xcsp_solver.local_search.tabu import Tabu

        state = self.state
        self.written_at = state.incumbent.cost
        try:
            self.sheet = Sheet(state.model, state.root_domains(), state.random, state.setup.poll, True)
            self.target, self.cost = self.sheet.add_cost()
            if self.sheet.routes() or max(map(abs, state.store.bounds(state.cost))) >= LARGEST_NUMBER:
                return False
        except NoCellsError:
            return False
        self.take_up(self.sheet)
        self.tabu = Tabu(self.moves, self.cost)
        best = state.incumbent.solution
        assert best is not None
        self.moves.assign(
            (cell, self._nearest(cell, value_in(best, x))) for cell, x in self.variables.items()
        )
        return bool(self.variables)

    def _nearest(self, cell: int, value: int) -> int:
        """The bound on the cost may have taken the incumbent's value out of the domain."""
        values = self.sheet.free[cell]
        return values[min(bisect_left(values, value), len(values) - 1)]

    def _descend(self) -> list[tuple[int, int]]:
        """One turn, with a lower target after each solution. The values of the last, if there is any."""
        assert self.tabu is not None
        cells, values = self.sheet.cells, []
        start, reading = self.tabu.work(), 0
        self.moves.assign([(self.target, self.state.incumbent.cost - 1)])
        while self.tabu.run(self.parameters.improving_turn - reading - (self.tabu.work() - start)):
            values = [(cell, cells.value_of(cell)) for cell in self.variables]
            reading += WORK_PER_VALUE * len(values)
            self.moves.assign([(self.target, cells.value_of(self.target) + cells.value_of(self.cost) - 1)])
        self.state.store.spend(self.tabu.work() - start + reading)
        return values
