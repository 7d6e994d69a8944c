"""What happens to the branch at a restart, in each of the paper's systems."""

import time
from collections import deque
from math import inf

from xcsp_solver.engine.engine import Engine
from xcsp_solver.model.atoms import Atom
from xcsp_solver.nogoods.full_filter import FullFilter
from xcsp_solver.nogoods.increasing import CallCounter, IncreasingNogoods
from xcsp_solver.nogoods.light_filter import LightFilter
from xcsp_solver.nogoods.sequence import Branch, deepest_first, reduced_nld_nogoods, trimmed
from xcsp_solver.nogoods.shortening import approx_constructive, constructive


class Recorder:
    """`filtering` and `shortening` are the values of `--nogoods` and `--shorten`.

    Only the incNGs constraints of the last restarts stay: so many, with so many decisions in all.
    """

    def __init__(
        self,
        engine: Engine,
        filtering: str,
        shortening: str,
        most_kept: float = inf,
        most_decisions: float = inf,
    ) -> None:
        self.engine = engine
        self.filtering = filtering
        self.shortening = shortening
        self.most_kept = most_kept
        self.most_decisions = most_decisions
        self.kept: deque[tuple[IncreasingNogoods, int]] = deque()  # each with its length
        self.n_kept_decisions = 0
        self.n_nogoods = 0
        self.total_length = 0
        self.shortening_seconds = 0.0
        self.counter = CallCounter()
        self.outbox: list[Branch] | None = None  # for other workers

    def record(self, branch: Branch) -> None:
        """Adds the nogoods of a branch to the engine, which is at the root."""
        sequence = trimmed(branch)
        if self.filtering == "none" or not sequence or not self.engine.settle():
            return
        if self.shortening == "increasing":
            start = time.process_time()
            sequence = approx_constructive(self.engine, sequence)
            self.shortening_seconds += time.process_time() - start
        if self.outbox is not None and sequence:
            self.outbox.append(sequence)
        if self.filtering == "watched":
            self._watch_each(sequence)
        else:
            self._post_together(sequence)
        if self.engine.settle():
            self.forget_beyond(self.most_kept)

    def forget_beyond(self, n_restarts: float) -> None:
        while len(self.kept) > n_restarts or (
            self.n_kept_decisions > self.most_decisions and len(self.kept) > 1
        ):
            constraint, length = self.kept.popleft()
            self.n_kept_decisions -= length
            self.engine.retire(constraint)

    def _post_together(self, sequence: Branch) -> None:
        engine = self.engine
        n_positives = 0
        for decision in sequence:
            n_positives += decision.positive
            if not decision.positive:
                self._count(n_positives + 1)
        constraint = (
            LightFilter(deepest_first(sequence), self.counter, engine.store, engine.literals)
            if self.filtering == "light"
            else FullFilter(sequence, self.counter)
        )
        self.kept.append((constraint, len(sequence)))
        self.n_kept_decisions += len(sequence)
        engine.post(constraint)

    def _watch_each(self, sequence: Branch) -> None:
        negatives = (decision for decision in sequence if not decision.positive)
        for decision, nogood in zip(negatives, reduced_nld_nogoods(sequence), strict=True):
            if self.shortening == "minimal" and decision.failed_at_once:
                nogood = self._minimal(nogood)
                if not nogood:
                    continue
            self._count(len(nogood))
            self.engine.add_nogood(nogood)

    def _minimal(self, nogood: list[Atom]) -> list[Atom]:
        """Empty if the nogoods before it have already made it true."""
        engine = self.engine
        if not engine.settle() or any(engine.store.truth_of(atom) is False for atom in nogood):
            return []
        start = time.process_time()
        minimal = constructive(engine, nogood) or nogood
        self.shortening_seconds += time.process_time() - start
        return minimal

    def _count(self, length: int) -> None:
        """A nogood of one decision is a fact of the root, and nothing has to keep it."""
        if length > 1:
            self.n_nogoods += 1
            self.total_length += length
