"""Solves the independent parts of a problem one by one, so that their efforts add up and do not multiply.

Each part has a search of its own. Their bounds bound the cost, and their solutions together are one.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import TYPE_CHECKING

from xcsp_solver.model.atoms import FALSE, at_least, equal
from xcsp_solver.posting.network import Network
from xcsp_solver.posting.post import post
from xcsp_solver.search.incumbent import Found
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy

if TYPE_CHECKING:
    from xcsp_solver.model.excerpt import Excerpt
    from xcsp_solver.search.worker import Worker

MOST_COMPONENTS = 64  # the smaller ones beyond these share a search, where their efforts multiply
FINISHING_FAILURES = 1000


class Part:
    def __init__(self, component: Excerpt, worker: Worker) -> None:
        self.component, self.worker = component, worker
        self.steps = worker.solutions()
        self.solution: array[int] | None = None
        self.is_solved = False

    def advance(self) -> bool:
        """One run. True if it has found a solution."""
        found = next(self.steps, False)
        if isinstance(found, Found):
            self.solution = found.solution
        self.is_solved = found is False or (
            self.solution is not None and self.component.model.objective is None
        )
        return bool(found)

    def lower_bound(self) -> int:
        state = self.worker.state
        return state.incumbent.cost if self.is_solved else state.lower_bound() or 0


class ComponentSearch(Strategy):
    name = "components"

    def __init__(self, state: State, new_worker: Callable[[Network, Setup], Worker]) -> None:
        super().__init__(state)
        self.new_worker = new_worker
        self.parts: list[Part] | None = None

    def share(self) -> float:
        if self.parts is None:
            return 1.0 if self.state.setup.is_final and self.state.twin.is_affordable() else 0.0
        return (
            0.0
            if all(part.is_solved for part in self.parts)
            else self.state.parameters.search.component_share
        )

    def step(self) -> None:
        from xcsp_solver.presolve.components import components

        state, setup = self.state, self.state.setup
        if self.parts is None:
            self.parts = [
                Part(component, self.new_worker(post(component.model, setup.parameters, setup.poll), setup))
                for component in components(state.model, MOST_COMPONENTS)
            ]
            return
        part = min((part for part in self.parts if not part.is_solved), key=lambda part: part.worker.work())
        start = part.worker.work()
        has_found = part.advance()
        state.store.spend(part.worker.work() - start + 1)
        if part.is_solved and part.solution is None:
            state.engine.add_fact(FALSE)
        elif state.cost is not None and not any(part.worker.state.incumbent.untold for part in self.parts):
            state.engine.add_fact(at_least(state.cost, sum(part.lower_bound() for part in self.parts)))
        if has_found and all(part.solution is not None for part in self.parts):
            self._join(self.parts)

    def _join(self, parts: list[Part]) -> None:
        searcher = self.state.twin.unbroken()
        searcher.choose_values("objective")
        searcher.tree.prepare(searcher.brancher("wdeg"), False)
        for part in parts:
            searcher.floor.fix(map(equal, part.component.xs, part.solution or ()))
        self.state.finish_run(searcher.run(FINISHING_FAILURES), searcher)
