"""Finds tasks that a permutation puts in sequence, and says that they do not overlap.

A model may give each place of a sequence a task, and that task's start and length by `element`. Nothing then
reaches the tasks' own starts until the places are filled.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from xcsp_solver.model.atoms import ALWAYS, Var
from xcsp_solver.model.constraints import (
    AllDifferent,
    Apart,
    Disjunctive,
    Element,
    Extension,
    Implied,
    Linear,
    Lookup,
)
from xcsp_solver.model.tables import rows_of
from xcsp_solver.presolve.workspace import Workspace

MOST_TASKS = 60


class Step(NamedTuple):
    """start + length ≤ follower, where the length depends on the task."""

    follower: Var
    lengths: dict[int, int]  # the least, by the value of the place's variable
    places: tuple[int, int]  # of the constraints that say so


def apply(workspace: Workspace) -> None:
    for place, (xs, offsets, excepted) in workspace.of_kind(AllDifferent):
        if not excepted and not any(offsets) and 2 < len(xs) <= MOST_TASKS:
            picks: dict[tuple[tuple[Var, ...], int], dict[Var, int]] = {}
            for x in xs:
                for other in workspace.places_of(x):
                    pick = workspace.constraints[other]
                    if type(pick) is Element and pick.position == x and len(pick.items) == len(xs):
                        picks.setdefault((pick.items, pick.first), {})[x] = other
            for places in picks.values():
                if len(places) == len(xs):
                    _keep_apart(workspace, [place, *places.values()])


def _keep_apart(workspace: Workspace, places: list[int]) -> None:
    """The places are those of the AllDifferent, and then of an Element on each of its variables."""
    picks: list[Element] = [workspace.constraints[place] for place in places[1:]]
    steps = {pick.result: list(_steps(workspace, pick)) for pick in picks}
    links = {start: step for start, found in steps.items() for step in found if step.follower in steps}
    chain = list(steps.keys() - {step.follower for step in links.values()})
    while chain and chain[-1] in links and len(chain) <= len(picks):
        chain.append(links[chain[-1]].follower)
    if len(set(chain)) != len(chain) or len(chain) != len(picks) or len(links) != len(picks) - 1:
        return
    ends = steps[chain[-1]]
    used = [*links.values(), *ends]
    starts, first = picks[0].items, picks[0].first
    lengths = [
        min((step.lengths[task] for step in used if task in step.lengths), default=0)
        for task in range(first, first + len(starts))
    ]
    if min(lengths) <= 0:
        return
    workspace.origin = workspace.origin_of([*places, *(place for step in used for place in step.places)])
    workspace.add(Implied(Disjunctive(starts, tuple(map(workspace.constant, lengths)))))
    for (x, x_length), (y, y_length) in combinations(zip(starts, lengths, strict=True), 2):
        workspace.add(Implied(Apart(x, x_length, y, y_length)))
    for end in ends:
        for start, length in zip(starts, lengths, strict=True):
            if start != end.follower:
                workspace.add(Implied(Linear((start, end.follower), (1, -1), "le", -length)))


def _steps(workspace: Workspace, pick: Element) -> Iterator[Step]:
    start = pick.result
    for place in workspace.places_of(start):
        row = workspace.constraints[place]
        if type(row) is not Linear or len(row.xs) != 3 or row.guard != ALWAYS or row.operator == "ne":
            continue
        terms = row.terms()
        sign = terms.pop(start, 0)
        if sign != 1 and (sign, row.operator) != (-1, "eq"):
            continue
        (minus, follower), (plus, length) = sorted((sign * a, x) for x, a in terms.items())
        for other in workspace.places_of(length) if (minus, plus) == (-1, 1) else ():
            lengths = _least_values(workspace, other, pick.position, length)
            if lengths:
                yield Step(
                    follower, {task: n - sign * row.constant for task, n in lengths.items()}, (place, other)
                )


def _least_values(workspace: Workspace, place: int, x: Var, y: Var) -> dict[int, int]:
    """By the value of x, the least that this constraint leaves to y. Empty if it is no table on the two."""
    constraint = workspace.constraints[place]
    if type(constraint) is Lookup and (constraint.position, constraint.result) == (x, y):
        return dict(enumerate(constraint.values, constraint.first))
    if type(constraint) is not Extension or constraint.flag != ALWAYS or constraint.table.starred:
        return {}
    if constraint.xs not in ((x, y), (y, x)):
        return {}
    pairs = [row if constraint.xs[0] == x else row[::-1] for row in rows_of(constraint.table)]
    return {row[0]: row[1] for row in sorted(pairs, reverse=True)}
