"""Finds at-most-ones in sums and in cliques of binary clauses, and merges those that overlap."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import combinations

from xcsp_solver.model.atoms import ALWAYS, Flag, flag_atom, negated, variable_of
from xcsp_solver.model.constraints import AtMostOne, Clause, Linear
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.relations import extent, parts_of
from xcsp_solver.presolve.graphs import greedy_cliques
from xcsp_solver.presolve.workspace import Workspace


def apply(workspace: Workspace) -> None:
    for place, row in workspace.of_kind(Linear):
        if (
            row.guard == ALWAYS
            and row.operator != "ne"
            and (flags := _exclusive_flags(workspace.domains, row))
        ):
            workspace.remove(place)
            workspace.add(AtMostOne(flags, row.operator == "eq"))
    pairs = {}
    for place, clause in workspace.of_kind(Clause):
        if len(clause.atoms) == 2 and (flags := _flags_of(workspace.domains, clause)):
            pairs[negated(min(flags)), negated(max(flags))] = place
    _gather_cliques(workspace, pairs)
    _merge(workspace)


def _exclusive_flags(domains: Domains, row: Linear) -> tuple[Flag, ...]:
    """The flags of a row that says just that at most one is on, or exactly one."""
    if len(row.xs) < 3 or not all(domains.bounds(x) == (0, 1) for x in row.xs):
        return ()
    for sign in (1, -1) if row.operator == "eq" else (1,):
        terms = {x: sign * a for x, a in row.terms().items()}
        room = sign * row.constant - extent(domains, terms)[0]
        weights = sorted(map(abs, row.coefficients))
        fits = weights[0] == room if row.operator == "eq" else weights[0] + weights[1] > room
        if fits and weights[-1] <= room:
            return tuple(view for view, _ in parts_of(terms))
    return ()


def _gather_cliques(workspace: Workspace, pairs: dict[tuple[Flag, Flag], int]) -> None:
    """`pairs` gives the place of the clause against each two flags."""
    for clique in list(greedy_cliques(pairs, workspace.parameters.smallest_flag_clique, workspace.spend)):
        places = [pairs[pair if pair in pairs else pair[::-1]] for pair in combinations(clique, 2)]
        workspace.remove(*places)
        workspace.at_most_one(clique, False)


def _merge(workspace: Workspace) -> None:
    """An at-most-one within another goes. One that holds all the flags of a clause has one of those on."""
    groups = {place: frozenset(group.flags) for place, group in workspace.of_kind(AtMostOne)}
    holders: dict[Flag, set[int]] = defaultdict(set)
    for place, members in groups.items():
        for flag in members:
            holders[flag].add(place)

    def holding(flags: Collection[Flag], skipped: int) -> int | None:
        if not all(flag in holders for flag in flags):
            return None
        rarest = min((holders[flag] for flag in flags), key=len)
        if not workspace.spend(len(flags) + len(rarest)):
            return None
        others = (p for p in sorted(rarest) if p != skipped and workspace.constraints[p] is not None)
        return next((place for place in others if groups[place].issuperset(flags)), None)

    def make_exact(outer: int, inner: int, flags: Sequence[Flag]) -> None:
        workspace.remove(outer, inner)
        for flag in groups[outer].difference(flags):
            workspace.domains.enforce(flag_atom(negated(flag)))
        workspace.at_most_one(flags, True)

    for place, group in workspace.of_kind(AtMostOne):
        if (outer := holding(group.flags, place)) is not None:
            if group.exactly:
                make_exact(outer, place, group.flags)
            else:
                workspace.remove(place)
    for place, clause in workspace.of_kind(Clause) if groups else ():
        flags = _flags_of(workspace.domains, clause)
        if len(flags) == 2 and holding([negated(flag) for flag in flags], place) is not None:
            workspace.remove(place)
        elif len(flags) > 2 and (outer := holding(flags, place)) is not None:
            make_exact(outer, place, flags)


def _flags_of(domains: Domains, clause: Clause) -> tuple[Flag, ...]:
    """Empty unless each of its atoms is an open flag."""
    are_flags = all(
        atom == flag_atom(atom[0]) and domains.bounds(variable_of(atom[0])) == (0, 1) for atom in clause.atoms
    )
    return tuple([view for view, _, _ in clause.atoms]) if are_flags else ()
