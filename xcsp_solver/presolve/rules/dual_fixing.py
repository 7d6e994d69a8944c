"""A variable that nothing stops from moving the way that the cost likes goes all the way.

An added variable that only its own definition mentions goes too, and the definition with it.
"""

from xcsp_solver.model.atoms import Var, negated, variable_of
from xcsp_solver.model.constraints import Constraint, Extension, Linear, Or
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.scopes import scope
from xcsp_solver.presolve.locks import harmful_rises
from xcsp_solver.presolve.workspace import Workspace


def apply(workspace: Workspace) -> None:
    model, domains = workspace.model, workspace.domains
    costs = workspace.cost_variables()
    needed = costs.union(*(terms for terms, _ in model.eliminated.values()))
    for x in reversed(model.definitions):
        places = workspace.places_of(x)
        if (
            len(places) == 1
            and x not in needed
            and _is_free_result(domains, workspace.constraints[places[0]], x)
        ):
            workspace.remove(places[0])
    harmful = {view for view, _ in model.objective.parts} if model.objective else set()
    for constraint in workspace.live():
        harmful.update(views := harmful_rises(constraint))
        workspace.spend(len(views))
    for x in domains.variables():
        if x not in model.eliminated and not domains.is_fixed(x):
            for view in (negated(x), x):
                if view not in harmful:
                    domains.raise_bound(view, domains.bounds(view)[1])
                    break


def _is_free_result(domains: Domains, constraint: Constraint, x: Var) -> bool:
    """Whether x is a flag that can follow any values of the others."""
    if domains.bounds(x) != (0, 1) or scope(constraint).count(x) != 1:
        return False
    if isinstance(constraint, Or | Extension):
        return variable_of(constraint.flag) == x
    return type(constraint) is Linear and variable_of(constraint.guard) == x
