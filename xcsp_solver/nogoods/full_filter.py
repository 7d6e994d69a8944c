"""FullFilter: GAC on the conjunction of the nogoods of an encoding sequence.

After Lee and Zhu, "An increasing-nogoods global constraint for symmetry breaking during search", CP 2014.
It wakes on any change to any variable of Σ. Falsifying δα satisfies every nogood, so only δα itself can
lack a support. It does when the right-hand sides that would follow from it empty a domain, and those
may on their way force later positive decisions. That is what this filter adds to LightFilter.
Decisions that are bounds are taken one by one, as LightFilter takes them.
"""

from cython import address, bint, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, negation
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    ENTAILED,
    FAILED,
    ON_DOMAIN,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import Store, enforce, is_false, is_true, set_trailed, size
from cython.cimports.xcsp_solver.engine.types import Index, Value, Vector
from cython.cimports.xcsp_solver.model.views import EQUAL, UNEQUAL, variable_of
from cython.cimports.xcsp_solver.nogoods.increasing import CallCounter, IncreasingNogoods

from xcsp_solver.nogoods.sequence import Branch

JOINTLY = declare(Index, -1)


@final
@cclass
class FullFilter(IncreasingNogoods):
    places: Vector[Index]  # by step, the place of its variable in `lost`
    alpha: Value  # trailed
    lost: Vector[Value]  # scratch: how many values each variable would lose if δα held

    def __init__(self, sequence: Branch, counter: CallCounter) -> None:
        super().__init__(sequence, counter)
        places: dict[int, int] = {}
        for step in self.steps:
            self.places.push_back(places.setdefault(variable_of(step.atom.x), len(places)))
        for x in places:
            self.wake_on(x, ON_DOMAIN)
        self.lost.resize(len(places))

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        self.counter.wake_ups += 1
        alpha: Index = self.alpha
        while alpha < self.steps.size() and (
            not self.steps[alpha].positive or is_true(store, self.steps[alpha].atom)
        ):
            if not self.steps[alpha].positive and not self.satisfy(store, alpha):
                return FAILED
            alpha += 1
        if alpha == self.steps.size() or is_false(store, self.steps[alpha].atom):
            return ENTAILED
        if alpha != self.alpha:
            set_trailed(store, address(self.alpha), alpha)
        end = self._suppose(store, alpha)
        store.work += 2 * (end - alpha)
        forced: bint = False
        for i in range(alpha + 1, min(end + 1, self.steps.size())):
            self.lost[self.places[i]] = 0
            forced |= self.steps[i].positive and not is_true(store, self.steps[i].atom)
        if end == self.steps.size() or self.steps[end].positive:
            return DONE
        if not forced and is_false(store, self.steps[end].atom):
            return ENTAILED if self.falsify(store, alpha, end) else FAILED
        return ENTAILED if enforce(store, negation(self.steps[alpha].atom), JOINTLY) else FAILED

    @cfunc
    @exceptval(check=False)
    def _suppose(self, store: Store, alpha: Index) -> Index:
        """With δα true: the first positive decision that could be false, or negative one that must be."""
        for i in range(alpha + 1, self.steps.size()):
            atom = self.steps[i].atom
            if is_true(store, atom):
                continue
            if is_false(store, atom):
                return i
            lost = address(self.lost[self.places[i]])
            if self.steps[i].positive:
                if atom.kind != EQUAL or lost[0] + 1 < size(store, atom.x):
                    return i
            elif atom.kind == UNEQUAL:
                lost[0] += 1
                if lost[0] == size(store, atom.x):
                    return i
        return self.steps.size()

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        if payload == JOINTLY:
            Propagator.explain(self, store, atom, payload)
        else:
            IncreasingNogoods.explain(self, store, atom, payload)
