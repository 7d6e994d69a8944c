"""The terms x[i] + offset[i] differ, except where they take an excepted value.

A fixed term's value is removed from the others at once, in O(n). This alone enforces the constraint.
"""

from collections.abc import Sequence

from cython import NULL, address, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because_fixed
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, ON_FIXED, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    Entry,
    Store,
    is_fixed,
    lb,
    must_stop,
    remove,
    set_trailed,
)
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, Vector


@final
@cclass
class AllDifferentValue(Propagator):
    xs: Vector[Var]
    offsets: Vector[Value]
    excepted: Vector[Value]
    # The terms whose value has not yet been removed from the others come first. Their number is trailed.
    pending: Vector[Index]
    places: Vector[Index]
    n_pending: Value

    def __init__(self, xs: Sequence[int], offsets: Sequence[int], excepted: Sequence[int]) -> None:
        for x, offset in zip(xs, offsets, strict=True):
            self.notify_on(x, ON_FIXED, self.xs.size())
            self.pending.push_back(self.xs.size())
            self.xs.push_back(x)
            self.offsets.push_back(offset)
        self.places, self.n_pending = self.pending, self.xs.size()
        for value in excepted:
            self.excepted.push_back(value)

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        for i in range(self.xs.size()):
            if is_fixed(store, self.xs[i]) and self.notify(store, i, NULL) == FAILED:
                return FAILED
            if must_stop(store):
                break
        return DONE

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        place, last = self.places[tag], self.n_pending - 1
        if place > last:
            return DONE
        moved = self.pending[last]
        self.pending[place], self.places[moved] = moved, place
        self.pending[last], self.places[tag] = tag, last
        set_trailed(store, address(self.n_pending), last)
        taken = lb(store, self.xs[tag]) + self.offsets[tag]
        for value in self.excepted:
            if value == taken:
                return DONE
        store.work += last
        for k in range(last):
            i = self.pending[k]
            if not remove(store, self.xs[i], taken - self.offsets[i], tag):
                return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        because_fixed(store, self.xs[payload])
