"""The encoding sequence Σ: the branch at a restart, read as a set of increasing nogoods (Theorem 1)."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple, TypeAlias

from xcsp_solver.model.atoms import Atom, negation


class Decision(NamedTuple):
    """A step of a branch. A negative one holds the negation of the atom that the search refuted."""

    atom: Atom
    positive: bool
    failed_at_once: bool = False  # propagation alone refuted it, with no subtree


Branch: TypeAlias = list[Decision]


def trimmed(branch: Branch) -> Branch:
    """The branch without its last positive decisions, which belong to no nogood."""
    end = len(branch)
    while end and branch[end - 1].positive:
        end -= 1
    return branch[:end]


def deepest_first(sequence: Branch) -> Branch:
    """The same nogoods, with each stretch of positive decisions reversed.

    Later runs tend to repeat the top of a branch. LightFilter subscribes from the left, so in the order
    of the branch every filter would wake at each of those decisions, in every run.
    """
    reordered: Branch = []
    for positive, stretch in groupby(sequence, key=lambda decision: decision.positive):
        reordered += list(stretch)[:: -1 if positive else 1]
    return reordered


def reduced_nld_nogoods(branch: Branch) -> Iterator[list[Atom]]:
    """For each negative decision: the positive ones before it, and the atom that it refuted."""
    positives: list[Atom] = []
    for decision in branch:
        if decision.positive:
            positives.append(decision.atom)
        else:
            yield [*positives, negation(decision.atom)]
