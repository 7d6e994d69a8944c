"""A small table becomes clauses, which the other rules can read. One that computes a variable stays."""

from xcsp_solver.model.atoms import ALWAYS, NEVER
from xcsp_solver.model.constraints import Extension
from xcsp_solver.model.implicates import as_clauses
from xcsp_solver.model.memo import Memo
from xcsp_solver.model.tables import Tabulated
from xcsp_solver.presolve.workspace import Workspace


def apply(workspace: Workspace) -> None:
    model, once = workspace.model, Memo()
    for place, (xs, table, flag) in workspace.of_kind(Extension):
        computes = xs[-1] in model.definitions or xs[-1] in model.computed
        if flag not in (ALWAYS, NEVER) or (computes and isinstance(table, Tabulated)):
            continue
        clauses = as_clauses(once, xs, table, flag == ALWAYS, workspace.domains.ranges)
        if clauses is not None:
            workspace.remove(place)
            for atoms in clauses:
                workspace.clause(atoms)
        if not workspace.spend(len(xs)):
            return
