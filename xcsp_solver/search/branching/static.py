"""The orders that earn no weights: the smallest domain, the order of declaration, and the earliest start."""

from cython import cclass, cfunc, double, exceptval, final
from cython.cimports.xcsp_solver.engine.store import lb, ub
from cython.cimports.xcsp_solver.engine.types import Var
from cython.cimports.xcsp_solver.model.views import number_of
from cython.cimports.xcsp_solver.search.branching.scored import ScoredBrancher


@final
@cclass
class SmallestDomain(ScoredBrancher):
    def set_up(self) -> None:
        self.follows_conflicts = False


@final
@cclass
class InputOrder(ScoredBrancher):
    def set_up(self) -> None:
        self.has_own_score, self.follows_conflicts = True, False

    @cfunc
    @exceptval(check=False)
    def score(self, x: Var) -> double:
        return -x


@final
@cclass
class EarliestStart(ScoredBrancher):
    def set_up(self) -> None:
        self.has_own_score = True

    @cfunc
    @exceptval(check=False)
    def score(self, x: Var) -> double:
        """Ties go to the earliest deadline."""
        latest = ub(self.store, x)
        return self.weights[number_of(x)] - lb(self.store, x) - 1e-2 * latest / (1.0 + abs(latest))
