"""What all the trees of one solve have done, and the limit on their failures."""

from collections import defaultdict

from xcsp_solver.nogoods.recorder import Recorder
from xcsp_solver.search.cutoffs import UNLIMITED
from xcsp_solver.search.tree import Tree


class FailLimitError(Exception):
    """The search has had as many failures as `--fail-limit` allows."""


class Counters:
    def __init__(self, fail_limit: int | None) -> None:
        self.fail_limit = UNLIMITED if fail_limit is None else fail_limit
        self._trees: list[Tree] = []
        self._recorders: list[Recorder] = []
        self._closed: dict[str, float] = {}  # of the searches that have ended

    def add(self, tree: Tree) -> None:
        self._trees.append(tree)

    def add_recorder(self, recorder: Recorder) -> None:
        self._recorders.append(recorder)

    def close(self) -> None:
        """Lets go of the trees so far, which will not run again."""
        self._closed = self.statistics()
        self._trees, self._recorders = [], []

    def release(self, tree: Tree, recorder: Recorder) -> None:
        """Lets go of those of a side search that has ended."""
        self._trees.remove(tree)
        self._recorders.remove(recorder)
        self._closed = self._counts([tree], [recorder])

    def failures(self) -> int:
        return int(self._closed.get("failures", 0) + sum([tree.n_failures for tree in self._trees]))

    def allowed(self) -> int:
        """More failures. Even a limit of 0 lets the search go as far as its first."""
        return max(self.fail_limit - self.failures(), 1 if self.fail_limit == 0 else 0)

    def is_spent(self) -> bool:
        return self.failures() >= self.fail_limit

    def statistics(self) -> dict[str, float]:
        counts = self._counts(self._trees, self._recorders)
        for tree in self._trees[:1]:
            counts["restarts"] += max(tree.n_runs - 1, 0) + tree.n_restarts
        return dict(counts)

    def _counts(self, trees: list[Tree], recorders: list[Recorder]) -> dict[str, float]:
        """With those of the searches that have ended."""
        counts: dict[str, float] = defaultdict(int, self._closed)
        for tree in trees:
            counts["failures"] += tree.n_failures
            counts["decisions"] += tree.n_decisions
            counts["learnt_clauses"] += tree.learner.n_learnt
        for recorder in recorders:
            counts["nogoods"] += recorder.n_nogoods
            counts["nogood_atoms"] += recorder.total_length
            counts["nogood_wake_ups"] += recorder.counter.wake_ups
            counts["shortening_time"] += recorder.shortening_seconds
        return counts
