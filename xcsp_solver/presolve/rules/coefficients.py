"""Lowers each coefficient of an inequality to the most that can matter (Savelsbergh, ORSA JOC 6, 1994).

In 9b + x ≤ 10 with x ≤ 4, the sum passes the limit by 3 at most, so 3b + x ≤ 4 says the same.
"""

from xcsp_solver.model.atoms import sign_of, variable_of
from xcsp_solver.model.constraints import Linear
from xcsp_solver.model.relations import extent, parts_of
from xcsp_solver.presolve.workspace import Workspace


def apply(workspace: Workspace) -> None:
    domains = workspace.domains
    for place in workspace.touched(__name__):
        row = workspace.constraints[place]
        if type(row) is not Linear or row.operator != "le":
            continue
        terms, limit = row.terms(), row.constant
        excess = extent(domains, terms)[1] - limit
        if 0 < excess < max(map(abs, row.coefficients)):
            for view, weight in parts_of(terms):
                if weight > excess:
                    terms[variable_of(view)] = sign_of(view) * excess
                    limit -= (weight - excess) * domains.bounds(view)[1]
            workspace.remove(place)
            workspace.linear((terms, "le", limit), row.guard, row.reified)
        if not workspace.spend(len(terms)):
            return
