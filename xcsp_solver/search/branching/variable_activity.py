"""activity: a variable gains a growing amount each time that it takes part in conflict analysis."""

from cython import bint, cclass, cfunc, declare, double, exceptval, final, void
from cython.cimports.xcsp_solver.learning.analysis import Analysis
from cython.cimports.xcsp_solver.model.views import number_of, variable_of
from cython.cimports.xcsp_solver.search.branching.scored import MOST_RELISTED, ScoredBrancher

GROWTH = declare(double, 1.03)
RESCALING = declare(double, 1e60)
LEAST_WEIGHT = declare(double, 1e-200)


@final
@cclass
class VariableActivity(ScoredBrancher):
    increment: double

    def reset(self, shuffled: bint) -> None:
        super().reset(shuffled)
        self.increment = 1

    @cfunc
    @exceptval(check=False)
    def on_learnt(self, analysis: Analysis) -> void:
        for atom in analysis.involved:
            self.weights[number_of(atom.x)] += self.increment
        for k in range(min(analysis.nogood.size(), MOST_RELISTED)):
            self.relist(variable_of(analysis.nogood[k].atom.x))
        self.increment *= GROWTH
        if self.increment > RESCALING:
            for number in range(self.weights.size()):
                self.weights[number] = max(self.weights[number] / RESCALING, LEAST_WEIGHT)
            self.increment /= RESCALING
