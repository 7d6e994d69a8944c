"""dom/wdeg and dom/ddeg as they were defined, with a weight on each constraint.

A variable's degree sums the weights of its constraints that have two open variables (Boussemart,
Hemery, Lecoutre and Sais, ECAI 2004; Bessiere and Régin, CP 1996). Nogoods have no weight and no degree.
A failure of a clause or a difference, which share their propagators, adds to its variables for good.
"""

from collections.abc import Sequence

import cython
from cython import bint, cast, cclass, cfunc, char, double, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.propagator import Propagator
from cython.cimports.xcsp_solver.engine.store import is_fixed, size
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, Vector
from cython.cimports.xcsp_solver.model.views import number_of
from cython.cimports.xcsp_solver.search.branching.brancher import Brancher
from cython.cimports.xcsp_solver.search.branching.values import Values

Fixing = cython.struct(x=Var, level=Index)


@final
@cclass
class DegreeBrancher(Brancher):
    learns_weights: bint
    xs: Vector[Var]
    n_leading: Index  # the later variables wait until these are fixed
    # By propagator.
    weights: Vector[Value]
    n_open: Vector[Index]
    # By variable number.
    constraints: Vector[Vector[Index]]
    degrees: Vector[Value]
    counted: Vector[char]  # `n_open` and `degrees` know that it is fixed
    fixings: Vector[Fixing]  # those variables, in order

    def __init__(
        self,
        values: Values,
        learns_weights: bint,
        leading: Sequence[int],
        others: Sequence[int],
    ) -> None:
        super().__init__(values)
        engine = self.engine
        self.learns_weights = learns_weights
        self.n_leading = len(leading)
        for x in [*leading, *others]:
            self.xs.push_back(x)
        n = self.store.domains.size()
        self.constraints.resize(n)
        self.degrees.resize(n)
        self.counted.resize(n)
        self.weights.resize(engine.propagators.size())
        self.n_open.resize(engine.propagators.size())
        propagator: Propagator
        for propagator in engine.owned:
            self.weights[propagator.number] = not (propagator.pools_constraints or propagator.redundant)
            for y in propagator.scope:
                if self.weights[propagator.number] and not is_fixed(self.store, y):
                    self.constraints[number_of(y)].push_back(propagator.number)
                    self.n_open[propagator.number] += 1
            if self.n_open[propagator.number] >= 2:
                self._add_to_scope(propagator.number, 1)
        for number in range(n):
            self.degrees[number] += self.constraints[number].empty()

    @cfunc
    @exceptval(check=False)
    def _add_to_scope(self, constraint: Index, weight: Value) -> void:
        for x in cast(Propagator, self.engine.propagators[constraint]).scope:
            self.degrees[number_of(x)] += weight

    @cfunc
    @exceptval(check=False)
    def begin_run(self) -> void:
        self.degrees.resize(self.store.domains.size())
        self.before_undo(-1)

    @cfunc
    @exceptval(check=False)
    def before_undo(self, level: Index) -> void:
        while not self.fixings.empty() and self.fixings.back().level > level:
            x = self.fixings.back().x
            self.fixings.pop_back()
            self.counted[number_of(x)] = False
            for constraint in self.constraints[number_of(x)]:
                self.n_open[constraint] += 1
                if self.n_open[constraint] == 2:
                    self._add_to_scope(constraint, self.weights[constraint])

    @cfunc
    @exceptval(check=False)
    def _count_fixings(self) -> void:
        store = self.store
        for x in self.xs:
            if not self.counted[number_of(x)] and is_fixed(store, x):
                self.counted[number_of(x)] = True
                self.fixings.push_back(Fixing(x, store.level))
                for constraint in self.constraints[number_of(x)]:
                    self.n_open[constraint] -= 1
                    if self.n_open[constraint] == 1:
                        self._add_to_scope(constraint, -self.weights[constraint])

    @cfunc
    @exceptval(-1, check=False)
    def choose(self) -> bint:
        store = self.store
        store.work += 3 * self.xs.size()
        self._count_fixings()
        best: Var = -1
        best_degree: double = -1
        best_size: double = 1
        for k in range(self.xs.size()):
            if k == self.n_leading and best >= 0:
                break
            x = self.xs[k]
            if not self.counted[number_of(x)] and self.degrees[number_of(x)] * best_size > best_degree * size(
                store, x
            ):
                best, best_degree, best_size = x, self.degrees[number_of(x)], size(store, x)
        if best >= 0:
            self.choice = self.values.decision_on(best)
        return best >= 0

    @cfunc
    @exceptval(check=False)
    def on_failure(self, last_decision: Atom, at_once: bint) -> void:
        failed = self.store.cause
        if not self.learns_weights:
            return
        if 0 <= failed < self.weights.size() and self.weights[failed]:
            self.weights[failed] += 1
            if self.n_open[failed] >= 2:
                self._add_to_scope(failed, 1)
        else:
            self.engine.explainer.blame_failure()
            for x in self.store.culprits:
                self.degrees[number_of(x)] += 1
