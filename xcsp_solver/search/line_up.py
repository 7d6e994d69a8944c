"""Which strategies a search has."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from xcsp_solver.posting.network import Network
from xcsp_solver.search.descent import Descent
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.annealing import AnnealingSearch
from xcsp_solver.search.strategies.components import ComponentSearch
from xcsp_solver.search.strategies.cores import CoreSearch
from xcsp_solver.search.strategies.cost_probing import CostProbing
from xcsp_solver.search.strategies.learning import LearningSearch
from xcsp_solver.search.strategies.lns import NeighbourhoodSearch
from xcsp_solver.search.strategies.probing import Probing
from xcsp_solver.search.strategies.relaxation import RelaxationSearch
from xcsp_solver.search.strategies.repair import Repair
from xcsp_solver.search.strategies.restarts import RestartSearch
from xcsp_solver.search.strategies.strategy import Strategy
from xcsp_solver.search.strategies.unbroken import UnbrokenSearch

if TYPE_CHECKING:
    from xcsp_solver.search.worker import Worker


def line_up(state: State, new_worker: Callable[[Network, Setup], Worker] | None) -> list[Strategy]:
    """The first can always go on. `new_worker` makes a search for a part of the problem."""
    setup, descent = state.setup, Descent(state)
    refuting, learning = setup.search != "learning", setup.search != "restarts"
    if state.parameters.search.plain or setup.restarts == "none":
        return [
            RestartSearch(state, descent, is_only_prover=True) if refuting else LearningSearch(state, descent)
        ]
    strategies: list[Strategy] = (
        [RestartSearch(state, descent, is_only_prover=not learning)] if refuting else []
    )
    if learning:
        learner = LearningSearch(state, descent)
        strategies.append(learner)
        if state.cost is not None:
            strategies += [CoreSearch(state, learner.by_literal), CostProbing(state, learner.by_literal)]
    if state.cost is not None:
        strategies += [NeighbourhoodSearch(state, learning), AnnealingSearch(state)]
    if state.model.breaks_symmetry():
        strategies.append(UnbrokenSearch(state))
    if new_worker is not None:
        strategies.append(ComponentSearch(state, new_worker))
    return [*strategies, RelaxationSearch(state), Repair(state), Probing(state)]
