"""pick: a variable gains a share of each failed propagation that changed it.

After Audemard, Lecoutre and Prud'homme, CP 2023.
"""

from cython import bint, cclass, cfunc, declare, double, exceptval, final, void
from cython.cimports.xcsp_solver.engine.types import Var
from cython.cimports.xcsp_solver.model.views import number_of, variable_of
from cython.cimports.xcsp_solver.search.branching.scored import MOST_RELISTED, ScoredBrancher

SHORT_PROPAGATION = declare(double, 10)  # entries; up to about here, each gets a whole share


@final
@cclass
class Pick(ScoredBrancher):
    @cfunc
    @exceptval(check=False)
    def reward(self, decided: Var, at_once: bint) -> void:
        store = self.store
        start = store.levels.back().entries
        share = SHORT_PROPAGATION / (store.trail.size() - start + SHORT_PROPAGATION)
        for position in range(start, store.trail.size()):
            self.weights[number_of(store.trail[position].x)] += share
        for position in range(max(start, store.trail.size() - MOST_RELISTED), store.trail.size()):
            self.relist(variable_of(store.trail[position].x))
