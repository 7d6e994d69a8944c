"""A variable that only one equation mentions is eliminated, and its bounds become those of the rest.

A term of a longer cost stays: such partial sums are what cores and learnt clauses are made of.
"""

from xcsp_solver.model.atoms import LARGEST, Var
from xcsp_solver.model.constraints import Linear
from xcsp_solver.model.model import Objective
from xcsp_solver.model.relations import magnitude, opposite, parts_of
from xcsp_solver.presolve.workspace import Workspace


def apply(workspace: Workspace) -> None:
    domains, model = workspace.domains, workspace.model
    costs = workspace.cost_variables()
    for place, row in workspace.of_kind(Linear):
        if not row.is_equation() or len(row.xs) < 3:
            continue
        for y, a in zip(row.xs, row.coefficients, strict=True):
            is_free = y not in costs or (
                len(costs) == 1 and model.objective and not model.objective.is_maximum
            )
            is_interval = domains.size(y) > 2 and len(domains.ranges(y)) == 1
            is_single = is_free and is_interval and abs(a) == 1 and workspace.places_of(y) == [place]
            if is_single and _eliminate(workspace, place, row, y, y in costs):
                costs = workspace.cost_variables()
                break
        if not workspace.spend(len(row.xs)):
            return


def _eliminate(workspace: Workspace, place: int, row: Linear, y: Var, is_cost: bool) -> bool:
    model, others = workspace.model, row.terms()
    sign = others.pop(y)
    terms, constant = {x: -sign * a for x, a in others.items()}, sign * row.constant
    if is_cost:
        objective = model.objective
        assert objective is not None
        weight = objective.terms()[y]
        if abs(weight) * magnitude(workspace.domains, terms) > LARGEST // 4:
            return False
        parts = parts_of({x: weight * a for x, a in terms.items()})
        model.objective = Objective(
            parts, objective.sign, objective.offset + objective.sign * weight * constant
        )
    low, high = workspace.domains.bounds(y)
    workspace.remove(place)
    model.eliminated[y] = terms, constant
    workspace.linear((terms, "le", high - constant))
    workspace.linear(opposite((terms, "le", low - constant - 1)))
    return True
