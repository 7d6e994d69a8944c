"""cacd: at a failure a variable gains 1 / (open variables × its size), which is not divided later.

Wattez, Lecoutre, Paparrizou and Tabary, ICTAI 2019.
"""

from cython import bint, cclass, cfunc, double, exceptval, final, void
from cython.cimports.xcsp_solver.engine.store import size
from cython.cimports.xcsp_solver.engine.types import Var
from cython.cimports.xcsp_solver.model.views import number_of
from cython.cimports.xcsp_solver.search.branching.scored import ScoredBrancher


@final
@cclass
class CurrentArityAndDomain(ScoredBrancher):
    def set_up(self) -> None:
        self.has_own_score = True

    @cfunc
    @exceptval(check=False)
    def score(self, x: Var) -> double:
        return self.weights[number_of(x)]

    @cfunc
    @exceptval(check=False)
    def reward(self, decided: Var, at_once: bint) -> void:
        n_open = self.gather_culprits()
        for k in range(n_open):
            x = self.store.culprits[k]
            self.weights[number_of(x)] += 1.0 / n_open / size(self.store, x)
