"""Of two flags that exclude each other, one stays off if the other could always be on in its place.

That is so if the other weighs no more in any row or in the cost, and no more than it in any equation.
Gamrath, Koch, Martin, Miltenberger and Weninger, Mathematical Programming Computation 7, 2015.
"""

from collections import defaultdict
from typing import TypeAlias

from xcsp_solver.model.atoms import Flag, Var, flag_atom, negated, sign_of, variable_of
from xcsp_solver.model.constraints import AtMostOne, Clause, Implied, Linear
from xcsp_solver.model.model import Terms
from xcsp_solver.model.relations import sum_of_flags
from xcsp_solver.model.scopes import scope
from xcsp_solver.presolve.workspace import Workspace

Column: TypeAlias = dict[int, int]  # by the place of a row, the weight there of a flag that is on
COST = -1  # in place of a row
MOST_RIVALS = 30


def apply(workspace: Workspace) -> None:
    objective = workspace.model.objective
    if not any(workspace.of_kind(AtMostOne)) or (objective and objective.is_maximum):
        return
    inequalities, equations, opaque = _columns(workspace)
    kinds: dict[tuple[tuple[int, int], ...], int] = {}  # by the weights in the equations
    kind_of: dict[Flag, int] = {}
    for _, group in workspace.of_kind(AtMostOne):
        for flag in set(group.flags).difference(kind_of):
            sign, column = sign_of(flag), equations[variable_of(flag)]
            kind_of[flag] = kinds.setdefault(
                tuple([(row, sign * a) for row, a in column.items()]), len(kinds)
            )
        alike: dict[int, list[Flag]] = {}
        for flag in group.flags:
            alike.setdefault(kind_of[flag], []).append(flag)
        if not workspace.spend(len(group.flags)):
            return
        for flags in alike.values():
            if len(flags) > 1:
                columns = {
                    flag: {row: sign_of(flag) * a for row, a in inequalities[variable_of(flag)].items()}
                    for flag in flags
                    if variable_of(flag) not in opaque and not workspace.domains.is_fixed(flag)
                }
                _turn_off_dominated(workspace, columns)


def _turn_off_dominated(workspace: Workspace, columns: dict[Flag, Column]) -> None:
    kept: list[Column] = []
    for flag in sorted(columns, key=lambda flag: sum(columns[flag].values())):
        column = columns[flag]
        if not workspace.spend(len(kept) * len(column) // 4):
            return
        if any(_weighs_no_more(rival, column) for rival in kept):
            workspace.domains.enforce(flag_atom(negated(flag)))
        elif len(kept) < MOST_RIVALS:
            kept.append(column)


def _weighs_no_more(first: Column, second: Column) -> bool:
    return all(a <= second.get(row, 0) for row, a in first.items()) and all(
        a >= 0 for row, a in second.items() if row not in first
    )


def _columns(workspace: Workspace) -> tuple[dict[Var, Column], dict[Var, Column], set[Var]]:
    """By variable: its weights in inequalities and in equations. Then those that are in no plain row."""
    inequalities: dict[Var, Column] = defaultdict(dict)
    equations: dict[Var, Column] = defaultdict(dict)
    opaque: set[Var] = set()
    for x, a in workspace.model.objective.terms().items() if workspace.model.objective else ():
        inequalities[x][COST] = a
    for place, constraint in enumerate(workspace.constraints):
        terms: Terms = {}
        is_equation = False
        if type(constraint) is AtMostOne:
            terms, is_equation = sum_of_flags(constraint.flags)[0], constraint.exactly
        elif type(constraint) is Linear:
            terms, is_equation = constraint.terms(), constraint.operator != "le" or constraint.reified
            opaque.add(variable_of(constraint.guard))
        elif type(constraint) is Clause:
            terms = {variable_of(view): -sign_of(view) for view, _, _ in constraint.atoms}
            opaque.update([variable_of(atom[0]) for atom in constraint.atoms if atom != flag_atom(atom[0])])
        elif constraint is not None and type(constraint) is not Implied:
            opaque.update(scope(constraint))
        for x, a in terms.items():
            (equations if is_equation else inequalities)[x][place] = a
        workspace.spend(len(terms))
    return inequalities, equations, opaque
