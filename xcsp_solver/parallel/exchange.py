"""Gathers what one search has learnt for the others, and takes in what they have."""

from collections.abc import Sequence
from itertools import compress, count, pairwise
from operator import ne

from xcsp_solver.model.atoms import Atom, Var, at_least, at_most, unequal
from xcsp_solver.model.ranges import Ranges
from xcsp_solver.nogoods.sequence import Branch
from xcsp_solver.parallel.messages import News
from xcsp_solver.search.state import State

SHARED_GLUE = 2
MOST_BRANCHES = 20  # of one message
WIDEST_REMOVED_GAP = 64  # values; a wider one becomes a clause


class Exchange:
    def __init__(self, state: State) -> None:
        self.state = state
        self._n_variables = state.main.n_variables  # later ones differ from worker to worker
        self._sizes = state.store.sizes(self._n_variables)
        self._domains: dict[Var, Ranges] = {}
        self._clauses: list[list[Atom]] = []
        self._branches: list[Branch] = []
        self._pooled = state.pool.entries
        state.main.tree.learner.outbox, state.recorder.outbox = self._clauses, self._branches

    def news(self) -> News:
        """At the root."""
        self._note_domains()
        pool = self.state.pool.entries
        news = News(
            list(self._domains.items()),
            [atoms for atoms in self._clauses if self._are_common(atoms)],
            [
                branch
                for branch in self._branches[-MOST_BRANCHES:]
                if self._are_common([decision.atom for decision in branch])
            ],
            [entry for entry in pool if entry not in self._pooled],
        )
        self._domains, self._pooled = {}, pool
        self._clauses.clear()
        self._branches.clear()
        return news

    def _are_common(self, atoms: Sequence[Atom]) -> bool:
        return all(view < 2 * self._n_variables for view, _, _ in atoms)

    def _note_domains(self) -> None:
        store, former = self.state.store, self._sizes
        self._sizes = store.sizes(self._n_variables)
        if self._sizes != former and not self.state.engine.infeasible:
            for x in compress(count(step=2), map(ne, self._sizes, former)):
                self._domains[x] = store.ranges_of(x)

    def take(self, news: News) -> None:
        """At the root."""
        state, engine = self.state, self.state.engine
        if news.domains:
            self._note_domains()
            for x, ranges in news.domains:
                self._restrict(x, ranges)
            self._sizes = state.store.sizes(self._n_variables)  # or it would send them back
        for atoms in news.clauses:
            engine.add_clause(atoms, SHARED_GLUE)
        # Their filters would only slow down a worker that mostly learns.
        if state.setup.emphasis.get("restarts", state.setup.background) >= 1:
            n_own = len(self._branches)
            for branch in news.branches:
                state.recorder.record(branch)
            del self._branches[n_own:]
        for entry in news.pool:
            state.pool.offer(entry)
        self._pooled = [*self._pooled, *news.pool]
        engine.settle()

    def _restrict(self, x: Var, ranges: Ranges) -> None:
        engine = self.state.engine
        engine.add_fact(at_least(x, ranges[0][0]))
        engine.add_fact(at_most(x, ranges[-1][1]))
        for (_, before), (after, _) in pairwise(ranges):
            if after - before > WIDEST_REMOVED_GAP:
                engine.add_clause([at_most(x, before), at_least(x, after)], SHARED_GLUE)
            else:
                for value in range(before + 1, after):
                    engine.add_fact(unequal(x, value))
