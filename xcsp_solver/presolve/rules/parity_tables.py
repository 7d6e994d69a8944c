"""A table that lists the odd or the even combinations of its flags becomes a parity."""

from xcsp_parser.forms import Table
from xcsp_solver.model.atoms import ALWAYS, NEVER, negated_if
from xcsp_solver.model.constraints import Extension
from xcsp_solver.model.memo import Memo
from xcsp_solver.model.tables import rows_of
from xcsp_solver.presolve.workspace import Workspace


def apply(workspace: Workspace) -> None:
    once, bounds = Memo(), workspace.domains.bounds
    for place, (xs, table, flag) in workspace.of_kind(Extension):
        is_candidate = len(xs) > 2 and flag in (ALWAYS, NEVER) and all(bounds(x) == (0, 1) for x in xs)
        if is_candidate and (is_odd := once(_lists_odd, table)) is not None:
            workspace.remove(place)
            workspace.parity([negated_if(xs[0], is_odd != (flag == ALWAYS)), *xs[1:]])
        if not workspace.spend(len(xs)):
            return


def _lists_odd(table: Table) -> bool | None:
    """False if it lists the even combinations, and None if neither."""
    n_combinations = 1 << (table.arity - 1)
    if len(table.cells) != n_combinations * table.arity or not set(table.cells) <= {0, 1}:
        return None
    rows = set(map(tuple, rows_of(table)))
    parities = {sum(row) % 2 == 1 for row in rows}
    return parities.pop() if len(rows) == n_combinations and len(parities) == 1 else None
