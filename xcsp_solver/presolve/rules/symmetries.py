"""Of the solutions that a symmetry maps to each other, a proof need only look at the least.

These are the lex-leader constraints of Crawford, Ginsberg, Luks and Roy (KR 1996), for each generator of
the group. An exchange of two values gives value precedence (Law and Lee, CP 2004).
"""

from itertools import takewhile
from typing import NamedTuple

from xcsp_solver.model.atoms import Var, equal, unequal
from xcsp_solver.model.constraints import Clause, Lex, Lookup, SymmetryBreaking
from xcsp_solver.presolve.symmetry.automorphisms import generators
from xcsp_solver.presolve.symmetry.graph import ModelGraph, TooLargeGraphError
from xcsp_solver.presolve.workspace import Workspace

WIDEST_RELABELLED = 1 << 12  # values
MOST_RELABELLED = 8  # pairs of one comparison in which a value has to be looked up


class Image(NamedTuple):
    """In the symmetric solution, a variable has the value that the source has, relabelled."""

    source: Var
    labels: dict[int, int]  # only those that change


def apply(workspace: Workspace) -> None:
    try:
        graph = ModelGraph(workspace)
    except TooLargeGraphError:
        return
    model = workspace.model
    variables = {vertex: x for x, vertex in graph.variables.items()}
    values = {vertex: pair for pair, vertex in graph.values.items()}
    workspace.origin = ()
    for permutation in generators(graph.graph(), workspace.parameters.symmetry_mib, workspace.poll):
        images = {variables[to]: Image(variables[v], {}) for v, to in permutation.items() if v in variables}
        for vertex, to in permutation.items():
            if vertex in values and values[vertex][1] != values[to][1]:
                x = values[to][0]
                images.setdefault(x, Image(x, {})).labels[values[vertex][1]] = values[to][1]
        order = sorted(images, key=lambda x: (x in model.computed or x in model.definitions, x))
        _break(workspace, {x: images[x] for x in order})


def _break(workspace: Workspace, images: dict[Var, Image]) -> None:
    """The variables are in the order that all the comparisons share."""
    longest = workspace.parameters.longest_lex_leader
    xs = list(images)
    labels = images[xs[0]].labels
    exchanged = list(takewhile(lambda x: images[x] == (x, labels), xs[:longest])) if len(labels) == 2 else []
    for place, x in enumerate(exchanged):
        earlier = [equal(y, min(labels)) for y in exchanged[:place]]
        workspace.add(SymmetryBreaking(Clause((unequal(x, max(labels)), *earlier))))
    if exchanged:
        return
    pairs: dict[Var, Var] = {}
    n_relabelled = 0
    for x, (source, labels) in images.items():
        n_relabelled += bool(labels)
        if len(pairs) == longest or n_relabelled > MOST_RELABELLED:
            break
        if labels:
            low, high = workspace.domains.bounds(source)
            if high - low > WIDEST_RELABELLED:
                break
            pairs[x] = workspace.domains.add(workspace.domains.ranges(x))
            table = tuple(labels.get(value, value) for value in range(low, high + 1))
            workspace.define(pairs[x], Lookup(table, source, low, pairs[x]))
        elif pairs.get(source) != x:  # else the two are equal by now
            pairs[x] = source
    if pairs:
        workspace.add(SymmetryBreaking(Lex(tuple(pairs), tuple(pairs.values()))))
