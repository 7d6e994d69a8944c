"""The pairs of variables that one constraint keeps from being equal."""

from collections.abc import Iterator
from itertools import compress
from operator import eq

from xcsp_parser.forms import Table
from xcsp_solver.model.atoms import ALWAYS, NEVER, Var
from xcsp_solver.model.constraints import Apart, Extension, Linear
from xcsp_solver.model.memo import Memo
from xcsp_solver.model.ranges import Ranges, includes, intersection, ranges_of
from xcsp_solver.presolve.workspace import Workspace


def unequal_pairs(workspace: Workspace) -> Iterator[tuple[tuple[Var, Var], int]]:
    """Each with the place of that constraint."""
    for place, row in workspace.of_kind(Linear):
        if row[1:5] in (((1, -1), "ne", 0, ALWAYS), ((-1, 1), "ne", 0, ALWAYS)):
            yield (row.xs[0], row.xs[1]), place
    for place, pair in workspace.of_kind(Apart):
        if not pair.are_tasks:
            yield (pair.x, pair.y), place
    once = Memo()
    for place, (xs, table, flag) in workspace.of_kind(Extension):
        if len(xs) == 2 and flag in (ALWAYS, NEVER) and not table.starred:
            diagonal = once(_diagonal, table)
            shared = intersection(*map(workspace.domains.ranges, xs))
            if not intersection(diagonal, shared) if flag == ALWAYS else includes(diagonal, shared):
                yield (xs[0], xs[1]), place


def _diagonal(table: Table) -> Ranges:
    firsts = table.cells[::2]
    return ranges_of(compress(firsts, map(eq, firsts, table.cells[1::2])))
