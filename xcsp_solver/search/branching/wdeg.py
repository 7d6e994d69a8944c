"""wdeg: a variable gains 1 when a constraint on it fails.

Boussemart, Hemery, Lecoutre and Sais, ECAI 2004.
"""

from cython import bint, cclass, cfunc, exceptval, final, void
from cython.cimports.xcsp_solver.engine.types import Var
from cython.cimports.xcsp_solver.model.views import number_of
from cython.cimports.xcsp_solver.search.branching.scored import ScoredBrancher


@final
@cclass
class WeightedDegree(ScoredBrancher):
    @cfunc
    @exceptval(check=False)
    def reward(self, decided: Var, at_once: bint) -> void:
        for k in range(self.gather_culprits()):
            self.weights[number_of(self.store.culprits[k])] += 1
