"""What the strategies have in common that improve a solution on a sheet of the whole model."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING

from xcsp_solver.model.atoms import number_of
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy

if TYPE_CHECKING:
    from xcsp_solver.local_search.sheet import Sheet

WORK_PER_CELL = 1000  # for writing the sheet


class SheetSearch(Strategy):
    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.parameters = state.parameters.local_search
        self.usable = True
        self.start = 0  # on the work clock
        self.variables: dict[int, int] = {}  # by free cell

    def is_due(self) -> bool:
        state = self.state
        if not self.usable or state.incumbent.solution is None:
            return False
        # A network with a flag for each pair of tasks is far larger than its model.
        self.start = self.start or self.parameters.work_before_sheet * state.model.size()
        return (
            bool(self.variables)
            or state.twin.is_affordable()
            or (state.store.work >= self.start and state.twin.has_room())
        )

    def take_up(self, sheet: Sheet) -> None:
        """Once all its cells are there."""
        self.state.store.spend(WORK_PER_CELL * len(sheet.cells))
        self.variables = {cell: x for x, cell in reversed(sheet.of_variable.items()) if cell in sheet.free}
        self.moves = sheet.moves()
        self.searcher = self.state.twin.unbroken()
        self.brancher = self.searcher.brancher("wdeg")

    def propose(self, values: list[tuple[int, int]]) -> bool:
        """True if these values of the free cells give a better solution.

        The sheet may be wrong, so they count only once the network has them.
        """
        searcher, proposed = self.searcher, array("q", self.state.incumbent.solution or ())
        for cell, value in values:
            proposed[number_of(self.variables[cell])] = value
        searcher.choose_values("objective")
        searcher.tree.prepare(self.brancher, False)
        searcher.floor.fix_as_in(proposed, list(self.variables.values()), set(), 0)
        return self.state.finish_run(searcher.run(self.parameters.finishing_failures), searcher)
