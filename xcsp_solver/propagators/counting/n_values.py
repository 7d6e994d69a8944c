"""count is the number of distinct values among the xs, leaving out the excepted ones.

The lower bound is a greedy set of disjoint intervals (Beldiceanu, "Pruning for the minimum constraint
family and for the number of distinct values constraint family", CP 2001). When the count is at
either limit, the open variables are kept to, or from, the values in use. O(n log n).
"""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most, unequal
from cython.cimports.xcsp_solver.engine.history import (
    because,
    because_bounds,
    because_fixed,
    had,
    past_lb,
    past_ub,
    was_fixed_to,
)
from cython.cimports.xcsp_solver.engine.propagator import COSTLY, DONE, FAILED, ON_DOMAIN, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    Store,
    after,
    contains,
    lb,
    must_stop,
    note,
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
AT_LEAST_SO_MANY = declare(Index, 0)
AT_MOST_SO_MANY = declare(Index, 1)
NO_NEW_VALUE = declare(Index, 2)
NO_OLD_VALUE = declare(Index, 3)


@final
@cclass
class NValues(Propagator):
    xs: Vector[Var]  # distinct
    excepted: Vector[Value]  # increasing
    count: Var
    # Scratch.
    used: Vector[Value]
    open_xs: Vector[Var]
    fixed: Vector[Keyed]  # by value
    newcomers: Vector[Keyed]  # by upper bound, variables that must each bring another new value

    def __init__(self, xs: Sequence[int], excepted: Sequence[int], count: Var, redundant: bint) -> None:
        for x in sorted(set(xs)):
            self.xs.push_back(x)
            self.wake_on(x, ON_DOMAIN)
        for value in sorted(set(excepted)):
            self.excepted.push_back(value)
        self.count = count
        self.wake_on_bounds(count)
        self.priority = COSTLY
        self.redundant = redundant

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        # Reasons read the xs as they are before any rule prunes.
        read_at = store.at = store.trail.size()
        self._read_domains(store)
        self._find_newcomers(store)
        n_used = self.used.size() - self.excepted.size()
        least, most = n_used + self.newcomers.size(), n_used + self.open_xs.size()
        if not (
            set_lb(store, self.count, least, note(store, AT_LEAST_SO_MANY, read_at, 0))
            and set_ub(store, self.count, most, note(store, AT_MOST_SO_MANY, read_at, 0))
        ):
            return FAILED
        for x in self.open_xs:
            store.work += self.used.size() if lb(store, self.count) == most else 0
            if must_stop(store):
                break
            if ub(store, self.count) == n_used and not self._keep_used(
                store, x, note(store, NO_NEW_VALUE, read_at, 0)
            ):
                return FAILED
            for k in range(self.used.size() if lb(store, self.count) == most else 0):
                if contains(store, x, self.used[k]) and not remove(
                    store, x, self.used[k], note(store, NO_OLD_VALUE, read_at, self.used[k])
                ):
                    return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def _read_domains(self, store: Store) -> void:
        store.work += 12 * self.xs.size()
        self.used = self.excepted
        self.open_xs.clear()
        self.fixed.clear()
        for x in self.xs:
            if was_fixed_to(store, x, lb(store, x)):
                self.used.push_back(lb(store, x))
                self.fixed.push_back(keyed(lb(store, x), x))
            else:
                self.open_xs.push_back(x)
        sort_distinct(self.used)

    @cfunc
    @exceptval(check=False)
    def _find_newcomers(self, store: Store) -> void:
        self.newcomers.clear()
        for x in self.open_xs:
            k, high = first_at_least(self.used, past_lb(store, x)), past_ub(store, x)
            while k < self.used.size() and self.used[k] <= high and not self._had(store, x, self.used[k]):
                k += 1
            if k == self.used.size() or self.used[k] > high:
                self.newcomers.push_back(keyed(high, x))
        sort_by_key(self.newcomers)
        n_kept: Index = 0
        for k in range(self.newcomers.size()):
            if n_kept == 0 or past_lb(store, self.newcomers[k].item) > self.newcomers[n_kept - 1].key:
                self.newcomers[n_kept] = self.newcomers[k]
                n_kept += 1
        self.newcomers.resize(n_kept)

    @cfunc
    @exceptval(check=False)
    def _had(self, store: Store, x: Var, value: Value) -> bint:
        """Only a reason needs to look through the trail."""
        return had(store, x, value) if store.at < store.trail.size() else contains(store, x, value)

    @cfunc
    @exceptval(check=False)
    def _keep_used(self, store: Store, x: Var, payload: Index) -> bint:
        if not (set_lb(store, x, self.used[0], payload) and set_ub(store, x, self.used.back(), payload)):
            return False
        value = lb(store, x)
        while size(store, x) <= MOST_SCANNED and value <= ub(store, x):
            store.work += 4
            if self.used[first_at_least(self.used, value)] != value and not remove(store, x, value, payload):
                return False
            value = after(store, x, value)
        return True

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        rule = store.notes[payload]
        store.at = store.notes[payload + 1]
        self._read_domains(store)
        sort_by_key(self.fixed)
        n_used = self.used.size() - self.excepted.size()
        if rule == AT_LEAST_SO_MANY:
            self._because_used(store, atom.value)
            self._because_newcomers(store, atom.value - n_used)
        elif rule == AT_MOST_SO_MANY:
            self._because_repeated(store, INFINITE)
        elif rule == NO_NEW_VALUE:
            self._because_used(store, n_used)
            because(store, at_most(self.count, n_used))
        else:
            self._because_repeated(store, store.notes[payload + 2])
            because(store, at_least(self.count, n_used + self.open_xs.size()))

    @cfunc
    @exceptval(check=False)
    def _is_excepted(self, value: Value) -> bint:
        k = first_at_least(self.excepted, value)
        return k < self.excepted.size() and self.excepted[k] == value

    @cfunc
    @exceptval(check=False)
    def _repeats(self, k: Index) -> bint:
        """Whether this fixed variable has the value of the one before it."""
        return 0 < k < self.fixed.size() and self.fixed[k].key == self.fixed[k - 1].key

    @cfunc
    @exceptval(check=False)
    def _because_used(self, store: Store, n_needed: Value) -> void:
        """Cites one variable for each value that counts, for so many values at most."""
        for k in range(self.fixed.size()):
            if n_needed > 0 and not (self._repeats(k) or self._is_excepted(self.fixed[k].key)):
                because_fixed(store, self.fixed[k].item)
                n_needed -= 1

    @cfunc
    @exceptval(check=False)
    def _because_newcomers(self, store: Store, n_needed: Value) -> void:
        self._find_newcomers(store)
        for i in range(min(n_needed, self.newcomers.size())):
            x: Var = self.newcomers[i].item
            because_bounds(store, x)
            for k in range(
                first_at_least(self.used, past_lb(store, x)), first_at_least(self.used, self.newcomers[i].key)
            ):
                because(store, unequal(x, self.used[k]))

    @cfunc
    @exceptval(check=False)
    def _because_repeated(self, store: Store, wanted: Value) -> void:
        """Cites the variables whose value is shared, excepted or the wanted one."""
        for k in range(self.fixed.size()):
            value = self.fixed[k].key
            if value == wanted or self._repeats(k) or self._repeats(k + 1) or self._is_excepted(value):
                because_fixed(store, self.fixed[k].item)
