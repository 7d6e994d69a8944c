"""z = max(xs), over views, so that negating them all gives the minimum. Bounds consistent, O(n)."""

from collections.abc import Sequence

from cython import cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most
from cython.cimports.xcsp_solver.engine.history import because, past_lb
from cython.cimports.xcsp_solver.engine.propagator import CHEAP, DONE, FAILED, LINEAR, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Entry, Store, lb, set_lb, set_ub, ub
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, Var, Vector
from cython.cimports.xcsp_solver.model.views import negated

# A payload is 4 × the place of an item, plus the rule.
ITEM_LIFTS_Z = declare(Index, 0)
Z_CAPS_ITEM = declare(Index, 1)
ITEMS_CAP_Z = declare(Index, 2)
ONLY_CANDIDATE = declare(Index, 3)


@final
@cclass
class Maximum(Propagator):
    xs: Vector[Var]
    z: Var

    def __init__(self, xs: Sequence[int], z: Var) -> None:
        for x in xs:
            self.xs.push_back(x)
            self.wake_on_bounds(x)
        self.z = z
        self.wake_on_bounds(z)
        self.priority = CHEAP if self.xs.size() <= 4 else LINEAR

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        z = self.z
        store.work += 2 * self.xs.size()
        highest: Index = 0
        ceiling: Value = -INFINITE
        for i in range(self.xs.size()):
            x = self.xs[i]
            if not set_ub(store, x, ub(store, z), 4 * i + Z_CAPS_ITEM):
                return FAILED
            ceiling = max(ceiling, ub(store, x))
            if lb(store, x) > lb(store, self.xs[highest]):
                highest = i
        if not set_lb(store, z, lb(store, self.xs[highest]), 4 * highest + ITEM_LIFTS_Z):
            return FAILED
        if not set_ub(store, z, ceiling, ITEMS_CAP_Z):
            return FAILED
        candidate: Index = -1
        for i in range(self.xs.size()):
            if ub(store, self.xs[i]) >= lb(store, z):
                if candidate >= 0:
                    return DONE
                candidate = i
        return candidate < 0 or set_lb(
            store, self.xs[candidate], lb(store, z), 4 * candidate + ONLY_CANDIDATE
        )

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        place, rule = payload >> 2, payload & 3
        if rule == ITEM_LIFTS_Z:
            because(store, at_least(self.xs[place], atom.value))
        elif rule == Z_CAPS_ITEM:
            because(store, at_most(self.z, -atom.value))
        elif rule == ITEMS_CAP_Z:
            for x in self.xs:
                because(store, at_most(x, -atom.value))
        else:
            threshold = past_lb(store, self.z)
            because(store, at_least(self.z, threshold))
            for i in range(self.xs.size()):
                if i != place:
                    because(store, at_most(self.xs[i], threshold - 1))

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        place, rule = entry.payload >> 2, entry.payload & 3
        if rule != ITEMS_CAP_Z:
            return paces[
                self.xs[place] if rule == ITEM_LIFTS_Z else negated(self.z) if rule == Z_CAPS_ITEM else self.z
            ]
        slowest: Value = INFINITE
        store.work += self.xs.size()
        for x in self.xs:
            if past_lb(store, negated(x)) <= entry.value:
                slowest = min(slowest, paces[negated(x)])
        return slowest

    @cfunc
    @exceptval(check=False)
    def periods_at_pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        """A falling z stops at an item that falls more slowly."""
        n_periods: Value = INFINITE
        for x in self.xs:
            lag = paces[entry.x] - paces[negated(x)]
            if entry.payload == ITEMS_CAP_Z and lag > 0:
                n_periods = min(n_periods, (past_lb(store, negated(x)) - entry.value) // lag)
        return n_periods
