"""LightFilter, Algorithms 1 to 3: GAC on each nogood of an encoding sequence (Theorem 2).

It subscribes to δα and δβ, the first two positive decisions that are not satisfied, and to the negative
ones between them (Lemma 3). Subscriptions are dynamic, and backtracking takes them back. There is no
need to unsubscribe: a decided literal cannot fire again on the same branch.
`docs/paper.md` lists the departures from the pseudo-code.
"""

from cython import address, bint, cclass, cfunc, exceptval, final, inline, void
from cython.cimports.xcsp_solver.engine.literals import (
    IS_FALSE,
    IS_OPEN,
    IS_TRUE,
    Literal,
    Literals,
    keep_observed,
)
from cython.cimports.xcsp_solver.engine.propagator import DONE, ENTAILED, FAILED, Status
from cython.cimports.xcsp_solver.engine.store import Store, set_trailed
from cython.cimports.xcsp_solver.engine.types import Index, Value, Vector
from cython.cimports.xcsp_solver.model.views import negated, number_of
from cython.cimports.xcsp_solver.nogoods.increasing import CallCounter, IncreasingNogoods

from xcsp_solver.nogoods.sequence import Branch


@final
@cclass
class LightFilter(IncreasingNogoods):
    literals: Literals
    deltas: Vector[Literal]
    # Trailed.
    alpha: Value  # -1 stands for the empty left-hand side, which is satisfied
    beta: Value
    m: Value  # Σ ends here; 0 once every nogood holds

    def __init__(self, sequence: Branch, counter: CallCounter, store: Store, literals: Literals) -> None:
        super().__init__(sequence, counter)
        self.literals = literals
        for step in self.steps:
            self.deltas.push_back(literals.intern(store, step.atom))
            literals.pinned[number_of(self.deltas.back())] += 1
            keep_observed(literals, self.deltas.back())
        self.alpha, self.m = -1, self.steps.size()
        while self.beta < self.m and not self.steps[self.beta].positive:
            self.beta += 1

    @cfunc
    @exceptval(check=False)
    def start(self, store: Store) -> void:
        if self.beta < self.m:
            self.literals.subscribe(self.deltas[self.beta], self.number, store.level)

    @cfunc
    @exceptval(check=False)
    def release(self) -> void:
        for literal in self.deltas:
            self.literals.pinned[number_of(literal)] -= 1

    @cfunc
    @inline
    @exceptval(check=False)
    def _truth(self, i: Index) -> Index:
        return self.literals.truth[self.deltas[i]] if i >= 0 else IS_TRUE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        """Algorithm 1."""
        self.counter.wake_ups += 1
        if not (self._update_alpha(store) and self._update_beta(store)):
            return FAILED
        return ENTAILED if self.m == 0 else DONE

    @cfunc
    @exceptval(check=False)
    def _update_alpha(self, store: Store) -> bint:
        """Algorithm 2."""
        while self.m != 0 and self._truth(self.alpha) == IS_TRUE:
            for i in range(self.alpha + 1, self.beta):
                if not self.steps[i].positive and not self.satisfy(store, i):
                    return False
            if self.beta == self.m:
                return self._finish(store)
            set_trailed(store, address(self.alpha), self.beta)
            if not self._watch_follow_dec(store, self.alpha):
                return False
        if self.m == 0 or self._truth(self.alpha) == IS_FALSE:
            return self._finish(store)
        store.work += self.beta - self.alpha
        for i in range(self.alpha + 1, self.beta):
            if not self.steps[i].positive and self._truth(i) == IS_FALSE:
                return self.falsify(store, self.alpha, i) and self._finish(store)
        return True

    @cfunc
    @exceptval(check=False)
    def _update_beta(self, store: Store) -> bint:
        """Algorithm 3."""
        while self.m != 0 and self.beta != self.m and self._truth(self.beta) == IS_TRUE:
            if not self._watch_follow_dec(store, self.beta):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def _watch_follow_dec(self, store: Store, start: Index) -> bint:
        """Subscribes to the negative decisions after `start`, and to the next positive one, the new δβ."""
        if self._truth(self.alpha) == IS_FALSE:
            return self._finish(store)
        # Under a satisfied δα, Algorithm 2 is about to enforce the negative decisions.
        watching: bint = self._truth(self.alpha) == IS_OPEN
        i = start + 1
        while i < self.m and not self.steps[i].positive:
            if watching and self._truth(i) == IS_FALSE:
                return self.falsify(store, self.alpha, i) and self._finish(store)
            if watching and self._truth(i) == IS_OPEN:
                self.literals.subscribe(negated(self.deltas[i]), self.number, store.level)
            i += 1
        store.work += 2 * (i - start)
        set_trailed(store, address(self.beta), i)
        if i < self.m and self._truth(i) == IS_OPEN:
            self.literals.subscribe(self.deltas[i], self.number, store.level)
        elif i < self.m and self._truth(i) == IS_FALSE:
            set_trailed(store, address(self.m), i)
        return True

    @cfunc
    @exceptval(check=False)
    def _finish(self, store: Store) -> bint:
        set_trailed(store, address(self.m), 0)
        return True
