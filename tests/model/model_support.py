"""Lists the solutions of a model, by a plain search of its network."""

from search_support import setup_with

from xcsp_solver.model.cost import CostStructure
from xcsp_solver.posting.post import post
from xcsp_solver.search.enumeration import Enumeration
from xcsp_solver.search.parts import Part
from xcsp_solver.search.searcher import Searcher


def solutions_of(model, settings=None):
    """Each as the instance's values, with its objective or None."""
    setup = setup_with(settings)
    network, objective = post(model, setup.parameters), model.objective
    if network.engine.infeasible:
        return []
    found = filter(None, Enumeration(Searcher(network, setup, CostStructure(model), 0)).solutions(Part()))
    return [
        (tuple(model.instance_values(row)), objective and objective.value_at(objective.cost_of(row)))
        for row in found
    ]
