"""A bin's load is a sum of the sizes of items that can go in it.

The knapsack rule of Shaw, "A constraint for bin packing", CP 2004, made exact by a bitset of the
reachable sums, and his failure test by Martello and Toth's bound L2. It runs beside Loads.
"""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, equal, unequal
from cython.cimports.xcsp_solver.engine.history import (
    because,
    because_fixed,
    because_lb,
    had,
    past_ub,
    was_fixed_to,
)
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, LAST, ON_DOMAIN, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    Store,
    contains,
    fail,
    is_fixed,
    lb,
    must_stop,
    set_lb,
    set_ub,
    ub,
)
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Keyed,
    Value,
    Var,
    Vector,
    Word,
    bit,
    keyed,
    sort_by_key,
)
from cython.cimports.xcsp_solver.model.views import negated

WIDEST_SUMS = declare(Value, 2048)
ALL_BINS = declare(Index, -1)  # the payload of the failure test; that of a load is its bin


@final
@cclass
class BinSums(Propagator):
    xs: Vector[Var]  # largest first
    sizes: Vector[Value]
    loads: Vector[Var]  # of the bins from `first_bin` on, which are all that an item can take
    first_bin: Value
    # Scratch.
    packed: Vector[Value]
    reachable: Vector[Word]
    pieces: Vector[Keyed]

    def __init__(self, items: Sequence[tuple[int, int]], loads: Sequence[int], first_bin: Value) -> None:
        for negated_size, x in sorted([(-item_size, x) for x, item_size in items]):
            self.xs.push_back(x)
            self.sizes.push_back(-negated_size)
            self.wake_on(x, ON_DOMAIN)
        for load in loads:
            self.loads.push_back(load)
            self.wake_on_bounds(load)
        self.first_bin = first_bin
        self.priority = LAST
        self.redundant = True

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        self.packed.assign(self.loads.size(), 0)
        for i in range(self.xs.size()):
            if is_fixed(store, self.xs[i]):
                self.packed[lb(store, self.xs[i]) - self.first_bin] += self.sizes[i]
        if self._needs_more_bins(store):
            return fail(store, ALL_BINS)
        # A load may also be an item's variable, and then `packed` no longer matches the domains.
        n_fixed = self._count_fixed(store)
        for k in range(self.loads.size()):
            n_entries = store.trail.size()
            if not self._tighten(store, k):
                return FAILED
            if must_stop(store) or (store.trail.size() > n_entries and self._count_fixed(store) != n_fixed):
                break
        return DONE

    @cfunc
    @exceptval(check=False)
    def _count_fixed(self, store: Store) -> Index:
        n_fixed: Index = 0
        for x in self.xs:
            n_fixed += is_fixed(store, x)
        return n_fixed

    @cfunc
    @exceptval(check=False)
    def _tighten(self, store: Store, k: Index) -> bint:
        load, packed = self.loads[k], self.packed[k]
        low, high = max(lb(store, load) - packed, 0), ub(store, load) - packed
        if not 0 < high < WIDEST_SUMS:
            return True
        n_words: Index = (high >> 6) + 1
        self.reachable.assign(n_words, 0)
        sums = self.reachable.data()
        sums[0] = 1
        for i in range(self.xs.size()):
            store.work += 1
            if is_fixed(store, self.xs[i]) or not contains(store, self.xs[i], self.first_bin + k):
                continue
            whole, part = self.sizes[i] >> 6, self.sizes[i] & 63
            store.work += n_words
            for word in range(n_words - 1, whole - 1, -1):
                carry = sums[word - whole - 1] >> 1 >> (63 - part) if word > whole else 0
                sums[word] |= sums[word - whole] << part | carry
            if sums[low >> 6] & bit(low) and sums[high >> 6] & bit(high):
                return True
        while low <= high and not sums[low >> 6] & bit(low):
            low += 1
        while low <= high and not sums[high >> 6] & bit(high):
            high -= 1
        return set_lb(store, load, packed + low, k) and set_ub(store, load, packed + high, k)

    @cfunc
    @exceptval(check=False)
    def _needs_more_bins(self, store: Store) -> bint:
        """L2 on equal bins: what a bin holds, or lacks of the largest capacity, becomes one more piece."""
        capacity: Value = 1
        for load in self.loads:
            capacity = max(capacity, ub(store, load))
        if capacity > INFINITE // (self.xs.size() + self.loads.size()):
            return False
        self.pieces.clear()
        for k in range(self.loads.size()):
            self.pieces.push_back(keyed(self.packed[k] + capacity - ub(store, self.loads[k]), 0))
        for i in range(self.xs.size()):
            if not is_fixed(store, self.xs[i]):
                self.pieces.push_back(keyed(self.sizes[i], 0))
        sort_by_key(self.pieces)
        store.work += 16 * self.pieces.size()
        # The pieces below a threshold are left out, and those that leave less than it fill a whole bin.
        volume: Value = 0
        for piece in self.pieces:
            volume += piece.key
        large = self.pieces.size()
        for piece in self.pieces:
            if 2 * piece.key > capacity:
                break
            while self.pieces[large - 1].key > capacity - piece.key:
                large -= 1
                volume += capacity - self.pieces[large].key
            if volume > capacity * self.loads.size():
                return True
            volume -= piece.key
        return False

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """No sum lies between the load's old bound and the atom, whatever the items too large for that do."""
        store.work += 2 * self.xs.size()
        if payload == ALL_BINS:
            self._because_all_packed(store)
            return
        load, value = self.loads[payload], self.first_bin + payload
        because_lb(store, atom.x)
        room = atom.value - 1 if atom.x == load else past_ub(store, load)
        for i in range(self.xs.size()):
            if was_fixed_to(store, self.xs[i], value):
                because(store, equal(self.xs[i], value))
                room -= self.sizes[i]
        for i in range(self.xs.size()):
            if self.sizes[i] <= room and not had(store, self.xs[i], value):
                because(store, unequal(self.xs[i], value))

    @cfunc
    @exceptval(check=False)
    def _because_all_packed(self, store: Store) -> void:
        for load in self.loads:
            because_lb(store, negated(load))
        for x in self.xs:
            if was_fixed_to(store, x, lb(store, x)):
                because_fixed(store, x)
