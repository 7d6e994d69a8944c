"""x + y + z = total, over views of distinct variables. Bounds consistent, with no state to trail."""

from cython import cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Entry, Store, lb, set_ub
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, packed, place_in, side_in
from cython.cimports.xcsp_solver.model.views import negated_if
from cython.cimports.xcsp_solver.propagators.arithmetic.sums import Addend, because_sum


@final
@cclass
class Addition(Propagator):
    xs: Var[3]
    total: Value

    def __init__(self, x: Var, y: Var, z: Var, total: Value) -> None:
        self.xs[0], self.xs[1], self.xs[2], self.total = x, y, z, total
        for i in range(3):
            self.wake_on_bounds(self.xs[i])
        self.idempotent = True

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        # Only a bound that jumps a hole makes it go round again, so this ends within the number of holes.
        n_entries: Index = -1
        while n_entries != store.trail.size():
            n_entries = store.trail.size()
            store.work += 4
            for mirror in range(2):
                slack = -self.total if mirror else self.total
                for i in range(3):
                    slack -= lb(store, negated_if(self.xs[i], mirror))
                for i in range(3):
                    x = negated_if(self.xs[i], mirror)
                    if not set_ub(store, x, lb(store, x) + slack, packed(i, mirror)):
                        return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        mirror = side_in(payload)
        addends = declare(Addend[3])
        for i in range(3):
            addends[i] = Addend(negated_if(self.xs[i], mirror), 1, 0)
        because_sum(store, addends, 3, -self.total if mirror else self.total, place_in(payload), atom)

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        rise: Value = 0
        for i in range(3):
            if i != place_in(entry.payload):
                rise += paces[negated_if(self.xs[i], side_in(entry.payload))]
        return rise
