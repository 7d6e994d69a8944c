"""What the strategies of one search share: the networks, the incumbent, and the nogoods."""

from __future__ import annotations

from array import array
from random import Random
from typing import TYPE_CHECKING

from xcsp_solver.model.atoms import at_most
from xcsp_solver.model.cost import CostStructure
from xcsp_solver.model.domains import Domains
from xcsp_solver.nogoods.recorder import Recorder
from xcsp_solver.posting.network import Network
from xcsp_solver.search.incumbent import Found, Incumbent
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.pool import Pool
from xcsp_solver.search.searcher import Searcher
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.twin import Twin

if TYPE_CHECKING:
    from xcsp_solver.lp.root import RootRelaxation


class State:
    def __init__(self, network: Network, setup: Setup) -> None:
        self.network, self.model, self.setup = network, network.model, setup
        self.parameters = setup.parameters
        self.engine, self.store, self.cost = network.engine, network.engine.store, network.cost
        self.random = Random(setup.seed)
        self.structure = CostStructure(self.model)
        self.main = Searcher(network, setup, self.structure, self.random.getrandbits(63))
        self.incumbent = Incumbent(self.model.objective)
        self.pool = Pool(network.independent or network.declared, self.parameters.lns)
        search = self.parameters.search
        self.recorder = Recorder(
            self.engine, setup.nogoods, setup.shorten, search.most_kept_restarts, search.most_kept_decisions
        )
        setup.counters.add_recorder(self.recorder)
        self.twin = Twin(self.main)
        self.relaxed: RootRelaxation | None = None  # once the relaxation has an optimum
        self.finder = ""  # the strategy whose turn it is
        self.hope_of_proof = 1.0  # restart search lowers it if it finds its tree far too large
        self.first_bound = self.lower_bound()  # by propagation alone
        self._unbounded: Domains | None = None

    def finish_run(self, outcome: Outcome, searcher: Searcher | None = None, record: bool = False) -> bool:
        """Returns to the root, with the run's nogoods if asked. True if it has a solution that counts."""
        searcher = searcher or self.main
        solution = searcher.solution() if outcome is Outcome.SOLUTION else None
        has_nogoods = record and (outcome is Outcome.LIMIT or self.cost is not None)
        branch = searcher.tree.branch.decisions() if has_nogoods else []
        searcher.tree.restart()
        counts = solution is not None and self.offer(solution)
        self.recorder.record(branch)
        return counts

    def offer(self, solution: array[int]) -> bool:
        """At the root, with a solution of our own. False if it is no better than the incumbent."""
        if self.cost is not None and not self.incumbent.improves(solution):
            return False
        self.incumbent.untold.append(Found(solution, self.finder))
        self.adopt(solution)
        return True

    def adopt(self, solution: array[int]) -> None:
        """At the root: from now on only better solutions count."""
        if self.cost is not None and self.incumbent.improves(solution):
            self._unbounded = self.unbounded_domains()
            self.incumbent.replace(solution)
            self.main.guide_by(solution)
            self.engine.add_fact(at_most(self.cost, self.incumbent.cost - 1))
            self.engine.settle()

    def lower_bound(self) -> int | None:
        """At the root: no solution costs less."""
        if self.cost is None:
            return None
        bound: int = self.store.bounds(self.cost)[0]
        return bound if self.incumbent.solution is None else min(bound, self.incumbent.cost)

    def unbounded_domains(self) -> Domains:
        """At the root: the model's domains as the search had narrowed them before it bounded the cost."""
        return self._unbounded or self.root_domains()

    def root_domains(self) -> Domains:
        domains, store = self.model.domains.copy(), self.store
        for x, size in zip(domains.variables(), domains.sizes, strict=True):
            if store.size_of(x) < size and x not in self.model.eliminated:
                domains.restrict(x, store.ranges_of(x))
        return domains
