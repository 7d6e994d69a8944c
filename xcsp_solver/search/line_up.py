"""Which strategies a search has."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from xcsp_solver.posting.network import Network
from xcsp_solver.search.descent import Descent
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.restarts import RestartSearch
from xcsp_solver.search.strategies.strategy import Strategy

if TYPE_CHECKING:
    from xcsp_solver.search.worker import Worker


def line_up(state: State, new_worker: Callable[[Network, Setup], Worker] | None) -> Iterator[Strategy]:
    """The first can always go on. `new_worker` makes a search for a part of the problem.

    A tiny instance is often solved before the later ones are asked for, and so never loads them.
    """
    setup, descent = state.setup, Descent(state)
    refuting, learning = setup.search != "learning", setup.search != "restarts"
    is_alone = state.parameters.search.plain or setup.restarts == "none"
    if refuting:
        yield RestartSearch(state, descent, is_only_prover=is_alone or not learning)
    if learning and not (is_alone and refuting):
        from xcsp_solver.search.strategies.learning import LearningSearch

        yield (learner := LearningSearch(state, descent))
    if is_alone:
        return
    if state.cost is not None:
        from xcsp_solver.search.strategies import annealing, cores, cost_probing, lns, sub_models, tabu

        if learning:
            yield cores.CoreSearch(state, learner.by_literal)
            yield cost_probing.CostProbing(state, learner.by_literal)
        yield lns.NeighbourhoodSearch(state, learning)
        yield annealing.AnnealingSearch(state)
        yield tabu.TabuSearch(state)
        if new_worker is not None:
            yield sub_models.SubModelSearch(state, new_worker)
    from xcsp_solver.search.strategies import components, probing, relaxation, repair, unbroken

    if state.model.breaks_symmetry():
        yield unbroken.UnbrokenSearch(state)
    if new_worker is not None:
        yield components.ComponentSearch(state, new_worker)
    yield from (relaxation.RelaxationSearch(state), repair.Repair(state), probing.Probing(state))
