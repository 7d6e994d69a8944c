"""Clique cuts: of 0/1 columns and their complements that exclude each other in pairs, at most one is 1."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import TypeAlias

from xcsp_solver.lp.cuts.separator import Cut
from xcsp_solver.model.atoms import is_negated, number_of
from xcsp_solver.model.relations import sum_of_flags

Literal: TypeAlias = int  # twice a column, plus 1 for its complement, as a flag is of a variable
FRACTIONAL = 1e-3
VIOLATED = 1.02
MOST_SEEDS = 60
MOST_LIFTED = 400  # literals at 0 that are tried for a cut
WORK_PER_TEST = 60


class CliqueSeparator:
    def __init__(self, groups: Sequence[Sequence[Literal]]) -> None:
        """The members of a group exclude each other."""
        self.groups = groups
        self.groups_of: dict[Literal, set[int]] = defaultdict(set)
        for number, group in enumerate(groups):
            for literal in group:
                self.groups_of[literal].add(number)
        self.work = 0

    def cuts(self, values: Sequence[float]) -> Iterator[Cut]:
        weights = {
            literal: 1 - values[number_of(literal)] if is_negated(literal) else values[number_of(literal)]
            for literal in self.groups_of
        }
        fractional = sorted(
            (literal for literal, weight in weights.items() if FRACTIONAL < weight < 1 - FRACTIONAL),
            key=lambda literal: -weights[literal],
        )
        self.work += WORK_PER_TEST * len(weights)
        covered: set[Literal] = set()
        for seed in islice((literal for literal in fractional if literal not in covered), MOST_SEEDS):
            clique = self._grown([seed], fractional)
            if sum(map(weights.__getitem__, clique)) > VIOLATED:
                covered.update(clique)
                scarcest = min(clique, key=lambda literal: len(self.groups_of[literal]))
                neighbours = chain.from_iterable(
                    self.groups[number] for number in sorted(self.groups_of[scarcest])
                )
                clique = self._grown(clique, list(islice(neighbours, MOST_LIFTED)))
                terms, n_negated = sum_of_flags(clique)
                yield {number_of(x): a for x, a in terms.items()}, 1 - n_negated

    def _grown(self, clique: list[Literal], candidates: Sequence[Literal]) -> list[Literal]:
        self.work += WORK_PER_TEST * len(candidates)
        members = {literal: self.groups_of[literal] for literal in clique}
        for literal in candidates:
            if literal not in members and not any(map(self.groups_of[literal].isdisjoint, members.values())):
                members[literal] = self.groups_of[literal]
        return list(members)
