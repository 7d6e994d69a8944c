"""count is the number of distinct values among the xs, leaving out the excepted ones.

The lower bound is a greedy set of disjoint intervals (Beldiceanu, "Pruning for the minimum constraint
family and for the number of distinct values constraint family", CP 2001). When the count is at
either limit, the open variables are kept to, or from, the values in use. O(n log n).
"""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, declare, exceptval, final
from cython.cimports.xcsp_solver.engine.propagator import COSTLY, DONE, FAILED, ON_DOMAIN, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    Store,
    after,
    contains,
    is_fixed,
    lb,
    must_stop,
    remove,
    set_lb,
    set_ub,
    size,
    ub,
)
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Keyed,
    Value,
    Var,
    Vector,
    first_at_least,
    keyed,
    sort_by_key,
    sort_distinct,
)

MOST_SCANNED = declare(Value, 1 << 12)


@final
@cclass
class NValues(Propagator):
    xs: Vector[Var]
    excepted: Vector[Value]
    count: Var
    # Scratch.
    used: Vector[Value]
    open_xs: Vector[Var]
    newcomers: Vector[Keyed]  # by upper bound, the variables that must bring a new value

    def __init__(self, xs: Sequence[int], excepted: Sequence[int], count: Var, redundant: bint) -> None:
        for x in xs:
            self.xs.push_back(x)
            self.wake_on(x, ON_DOMAIN)
        for value in set(excepted):
            self.excepted.push_back(value)
        self.count = count
        self.wake_on_bounds(count)
        self.priority = COSTLY
        self.redundant = redundant

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        store.work += 12 * self.xs.size()
        self.used = self.excepted
        self.open_xs.clear()
        for x in self.xs:
            if is_fixed(store, x):
                self.used.push_back(lb(store, x))
            else:
                self.open_xs.push_back(x)
        sort_distinct(self.used)
        sort_distinct(self.open_xs)
        n_used = self.used.size() - self.excepted.size()
        most = n_used + self.open_xs.size()
        if not (
            set_lb(store, self.count, n_used + self._least_new(store), 0)
            and set_ub(store, self.count, most, 0)
        ):
            return FAILED
        for x in self.open_xs:
            store.work += self.used.size() if lb(store, self.count) == most else 0
            if must_stop(store):
                break
            if ub(store, self.count) == n_used and not self._keep_used(store, x):
                return FAILED
            for k in range(self.used.size() if lb(store, self.count) == most else 0):
                if not remove(store, x, self.used[k], 0):
                    return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def _least_new(self, store: Store) -> Index:
        self.newcomers.clear()
        for x in self.open_xs:
            k = first_at_least(self.used, lb(store, x))
            while (
                k < self.used.size() and self.used[k] <= ub(store, x) and not contains(store, x, self.used[k])
            ):
                k += 1
            if k == self.used.size() or self.used[k] > ub(store, x):
                self.newcomers.push_back(keyed(ub(store, x), x))
        sort_by_key(self.newcomers)
        n_new: Index = 0
        last: Value = -INFINITE
        for newcomer in self.newcomers:
            if lb(store, newcomer.item) > last:
                last = newcomer.key
                n_new += 1
        return n_new

    @cfunc
    @exceptval(check=False)
    def _keep_used(self, store: Store, x: Var) -> bint:
        if not (set_lb(store, x, self.used[0], 0) and set_ub(store, x, self.used.back(), 0)):
            return False
        value = lb(store, x)
        while size(store, x) <= MOST_SCANNED and value <= ub(store, x):
            store.work += 4
            if self.used[first_at_least(self.used, value)] != value and not remove(store, x, value, 0):
                return False
            value = after(store, x, value)
        return True
