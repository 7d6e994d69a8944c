"""frba: the rate at which a variable's decisions fail, and the recency of the last that did.

Li, Yin and Li, CP 2021.
"""

from cython import bint, cclass, cfunc, double, exceptval, final, void
from cython.cimports.xcsp_solver.engine.store import size
from cython.cimports.xcsp_solver.engine.types import INFINITE, Var, Vector
from cython.cimports.xcsp_solver.model.views import number_of
from cython.cimports.xcsp_solver.search.branching.scored import ScoredBrancher


@final
@cclass
class FailureRate(ScoredBrancher):
    n_failures: double
    # By variable number. The weight counts its failures.
    n_decisions: Vector[double]
    last_failures: Vector[double]

    def set_up(self) -> None:
        self.has_own_score, self.first_weight = True, 0.5

    def reset(self, shuffled: bint) -> None:
        super().reset(shuffled)
        self.n_decisions.assign(self.weights.size(), 1)
        self.last_failures.assign(self.weights.size(), -INFINITE)

    @cfunc
    @exceptval(check=False)
    def score(self, x: Var) -> double:
        number = number_of(x)
        recency = 1 / (self.n_failures - self.last_failures[number] + 1)
        return (self.weights[number] / self.n_decisions[number] + recency) / size(self.store, x)

    @cfunc
    @exceptval(-1, check=False)
    def choose(self) -> bint:
        if not ScoredBrancher.choose(self):
            return False
        self.n_decisions[number_of(self.choice.x)] += 1
        return True

    @cfunc
    @exceptval(check=False)
    def reward(self, decided: Var, at_once: bint) -> void:
        if at_once and number_of(decided) < self.last_failures.size():
            self.n_failures += 1
            self.weights[number_of(decided)] += 1
            self.last_failures[number_of(decided)] = self.n_failures
            self.relist(decided)
