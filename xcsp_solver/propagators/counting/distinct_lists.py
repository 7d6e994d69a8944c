"""No two lists are the same tuple.

A pair of lists is looked at when one of them is fully fixed: the other, if it agrees everywhere but in
one open place, loses that value there.
"""

from collections.abc import Sequence

from cython import address, bint, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because_fixed
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, ON_FIXED, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    Entry,
    Store,
    fail,
    is_fixed,
    lb,
    must_stop,
    note,
    remove,
    set_trailed,
)
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, Vector


@final
@cclass
class DistinctLists(Propagator):
    xs: Vector[Var]  # list after list
    length: Index
    n_open: Vector[Value]  # trailed, by list
    # Trailed prefix: the lists that have at most one open place.
    ripe: Vector[Index]
    n_ripe: Value

    def __init__(self, lists: Sequence[Sequence[int]]) -> None:
        self.length = len(lists[0])
        for number, xs in enumerate(lists):
            for x in xs:
                self.xs.push_back(x)
                self.notify_on(x, ON_FIXED, number)
        self.n_open.resize(len(lists))
        self.ripe.resize(len(lists))

    @cfunc
    @exceptval(check=False)
    def start(self, store: Store) -> void:
        for number in range(self.n_open.size()):
            for k in range(self.length):
                self.n_open[number] += not is_fixed(store, self.xs[number * self.length + k])
            if self.n_open[number] <= 1:
                self.ripe[self.n_ripe] = number
                self.n_ripe += 1

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        for k in range(self.n_ripe):
            if must_stop(store) or not self._compare_with_ripe(store, self.ripe[k]):
                return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        set_trailed(store, address(self.n_open[tag]), self.n_open[tag] - 1)
        if self.n_open[tag] == 1:
            self.ripe[self.n_ripe] = tag
            set_trailed(store, address(self.n_ripe), self.n_ripe + 1)
        return self.n_open[tag] > 1 or self._compare_with_ripe(store, tag)

    @cfunc
    @exceptval(check=False)
    def _compare_with_ripe(self, store: Store, number: Index) -> bint:
        store.work += 4 * self.n_ripe
        for k in range(self.n_ripe):
            if self.ripe[k] != number and not self._keep_different(store, number, self.ripe[k]):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def _keep_different(self, store: Store, first: Index, second: Index) -> bint:
        free: Var = -1
        value: Value = 0
        place: Index = -1
        for k in range(self.length):
            x, y = self.xs[first * self.length + k], self.xs[second * self.length + k]
            if is_fixed(store, x) and is_fixed(store, y):
                if lb(store, x) != lb(store, y):
                    return True
            elif place >= 0 or not (is_fixed(store, x) or is_fixed(store, y)):
                return True
            else:
                place = k
                free, value = (y, lb(store, x)) if is_fixed(store, x) else (x, lb(store, y))
        if place < 0:
            return fail(store, note(store, first, second, -1))
        return remove(store, free, value, note(store, first, second, place))

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        for side in range(2):
            for k in range(self.length):
                x = self.xs[store.notes[payload + side] * self.length + k]
                if k != store.notes[payload + 2] or x != atom.x:
                    because_fixed(store, x)

    @cfunc
    @exceptval(check=False)
    def blame(self, store: Store, payload: Index) -> void:
        for side in range(2):
            for k in range(self.length):
                store.culprits.push_back(self.xs[store.notes[payload + side] * self.length + k])
