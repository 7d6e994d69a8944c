"""The variables take the values of one tuple of a table, which may hold stars.

Domain consistent, by Compact-Table (Demeulenaere et al., CP 2016; with stars: Verhaeghe, Lecoutre and
Schaus, AAAI 2017). A removal is explained by the earliest removals that cover the value's tuples.
"""

from collections.abc import Sequence

from cython import address, bint, cast, cclass, cfunc, declare, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import UNEQUAL, Atom, unequal
from cython.cimports.xcsp_solver.engine.history import because, removal_position
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    ENTAILED,
    LINEAR,
    ON_DOMAIN,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import (
    Store,
    after,
    contains,
    fail,
    is_fixed,
    lb,
    remove,
    remove_window,
    set_lb,
    set_trailed,
    set_ub,
    size,
    ub,
)
from cython.cimports.xcsp_solver.engine.types import (
    ALL_BITS,
    Index,
    Keyed,
    Value,
    Var,
    Vector,
    Word,
    bit,
    bits_between,
    keyed,
    sort_by_key,
)
from cython.cimports.xcsp_solver.engine.words import unite
from cython.cimports.xcsp_solver.propagators.table_index import TableIndex

NO_TUPLE_LEFT = declare(Index, -1)
MOST_UNLISTED = declare(Value, 1 << 15)
SPARSEST_SWEEP = declare(Value, 4)  # up to so many words for each active one, a sweep beats the jumps


@final
@cclass
class CompactTable(Propagator):
    index: TableIndex
    xs: Vector[Var]
    # Trailed.
    valid: Vector[Word]  # the tuples whose values are all in the domains
    n_active: Value  # the non-zero words of `valid` come first in `active`
    n_live: Vector[Value]  # by column: the masks of values still in the domain come first in `live`
    last_size: Vector[Value]
    # Permutations and hints, which backtracking leaves alone.
    active: Vector[Index]
    live: Vector[Index]
    residues: Vector[Index]  # by mask, where it last met `valid`
    # As at the root, for explanations.
    root_valid: Vector[Word]
    root_n_live: Vector[Value]
    removals: Vector[Keyed]

    def __init__(self, index: TableIndex, xs: Sequence[int]) -> None:
        """The variables must be distinct."""
        self.index = index
        for x in xs:
            self.xs.push_back(x)
            self.wake_on(x, ON_DOMAIN)
        for column in index.columns:
            self.n_live.push_back(column.star - column.first)
        self.last_size.resize(self.xs.size(), -1)
        for k in range(index.n_words):
            self.valid.push_back(bits_between(0, index.n_tuples - 1 - 64 * k))
            self.active.push_back(k)
        self.n_active = index.n_words
        for mask in range(index.values.size()):
            self.live.push_back(mask)
        self.residues.resize(index.values.size())
        self.root_valid, self.root_n_live = self.valid, self.n_live
        self.priority = LINEAR
        self.idempotent = True

    @cfunc
    def propagate(self, store: Store) -> Status:
        n_changed: Index = 0
        last_changed: Index = -1
        for i in range(self.xs.size()):
            if size(store, self.xs[i]) != self.last_size[i]:
                n_changed += 1 + (self.last_size[i] < 0)
                last_changed = i
                self._update(store, i)
                if self.n_active == 0:
                    return fail(store, NO_TUPLE_LEFT)
        n_open: Index = 0
        for i in range(self.xs.size()):
            x = self.xs[i]
            # A variable that changed alone has lost no support, but may now be small enough to lose
            # the values that the table does not list.
            if not is_fixed(store, x) and (
                n_changed > 1 or i != last_changed or size(store, x) > self.n_live[i]
            ):
                self._filter(store, i)
            if size(store, x) != self.last_size[i]:
                set_trailed(store, address(self.last_size[i]), size(store, x))
            n_open += (size(store, x) > 1) + (size(store, x) > MOST_UNLISTED)
        if store.level == 0:
            self.root_valid, self.root_n_live = self.valid, self.n_live
        return ENTAILED if n_open <= 1 else DONE

    @cfunc
    def _update(self, store: Store, i: Index) -> void:
        """Drops the tuples that hold a value which column i has lost."""
        index, x = self.index, self.xs[i]
        column = index.columns[i]
        live = self.live.data() + column.first
        n_before: Index = self.n_live[i]
        n_live = n_before
        for k in range(n_before - 1, -1, -1):
            if not contains(store, x, index.values[live[k]]):
                n_live -= 1
                live[k], live[n_live] = live[n_live], live[k]
        store.work += n_before
        if n_live == n_before:
            return
        set_trailed(store, address(self.n_live[i]), n_live)
        for k in range(self.n_active):
            index.scratch[self.active[k]] = 0
        flip: Word = 0
        if n_before - n_live <= n_live:
            flip = ALL_BITS
            for k in range(n_live, n_before):
                self._collect(store, live[k], column.sparse)
        else:
            for k in range(n_live):
                self._collect(store, live[k], column.sparse)
            if column.starred:
                self._collect(store, column.star, column.sparse)
        n_active: Index = self.n_active
        for k in range(n_active - 1, -1, -1):
            place = self.active[k]
            word = self.valid[place] & (index.scratch[place] ^ flip)
            if word != self.valid[place]:
                set_trailed(store, cast(pointer[Value], address(self.valid[place])), cast(Value, word))
                if word == 0:
                    n_active -= 1
                    self.active[k], self.active[n_active] = self.active[n_active], place
        if n_active != self.n_active:
            set_trailed(store, address(self.n_active), n_active)

    @cfunc
    @inline
    def _collect(self, store: Store, mask: Index, sparse: bint) -> void:
        scratch, start = self.index.scratch.data(), self.index.starts[mask]
        words = self.index.words.data() + start
        if sparse:
            store.work += self.index.starts[mask + 1] - start
            for k in range(self.index.starts[mask + 1] - start):
                scratch[self.index.places[start + k]] |= words[k]
        elif self.index.n_words <= SPARSEST_SWEEP * self.n_active:
            store.work += 1 + (self.index.n_words >> 3)
            unite(scratch, words, self.index.n_words)
        else:
            store.work += 1 + (self.n_active >> 1)
            active = self.active.data()
            for k in range(self.n_active):
                scratch[active[k]] |= words[active[k]]

    @cfunc
    @inline
    def _is_supported(self, store: Store, mask: Index, sparse: bint) -> bint:
        start, residue = self.index.starts[mask], self.residues[mask]
        words, valid = self.index.words.data() + start, self.valid.data()
        if sparse:
            places = self.index.places.data() + start
            if words[residue] & valid[places[residue]]:
                return True
            store.work += self.index.starts[mask + 1] - start
            for k in range(self.index.starts[mask + 1] - start):
                if words[k] & valid[places[k]]:
                    self.residues[mask] = k
                    return True
            return False
        if words[residue] & valid[residue]:
            return True
        store.work += 1 + (self.n_active >> 1)
        for k in range(self.n_active):
            if words[self.active[k]] & valid[self.active[k]]:
                self.residues[mask] = self.active[k]
                return True
        return False

    @cfunc
    def _filter(self, store: Store, i: Index) -> void:
        """Removes the values of column i that no valid tuple holds. One of them always stays."""
        index, x = self.index, self.xs[i]
        column = index.columns[i]
        if column.starred and self._is_supported(store, column.star, column.sparse):
            return
        live = self.live.data() + column.first
        n_live: Index = self.n_live[i]
        store.work += n_live
        base = lb(store, x)
        unsupported: Word = 0
        for k in range(n_live - 1, -1, -1):
            if not self._is_supported(store, live[k], column.sparse):
                value = index.values[live[k]]
                n_live -= 1
                live[k], live[n_live] = live[n_live], live[k]
                if value - base < 64:
                    unsupported |= bit(value - base)
                else:
                    remove(store, x, value, i)
        remove_window(store, x, base, unsupported, i)
        if n_live != self.n_live[i]:
            set_trailed(store, address(self.n_live[i]), n_live)
        if size(store, x) > n_live:
            self._remove_unlisted(store, i)

    @cfunc
    def _remove_unlisted(self, store: Store, i: Index) -> void:
        index, x = self.index, self.xs[i]
        set_lb(store, x, index.values[index.columns[i].first], i)
        set_ub(store, x, index.values[index.columns[i].star - 1], i)
        value = lb(store, x)
        while size(store, x) <= MOST_UNLISTED and value <= ub(store, x):
            if index.mask_of(i, value) < 0:
                remove(store, x, value, i)
            value = after(store, x, value)

    @cfunc
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """Every tuple that would break the atom had lost the value of some other column."""
        index = self.index
        uncovered = index.scratch.data()
        n_uncovered: Index = self._mark_tuples_against(atom, payload)
        self.removals.clear()
        for i in range(self.xs.size()):
            first = index.columns[i].first
            for k in range(self.n_live[i], self.root_n_live[i] if i != payload else 0):
                mask = self.live[first + k]
                position = removal_position(store, self.xs[i], index.values[mask])
                if position < store.at:
                    self.removals.push_back(keyed(cast(Value, position) * self.xs.size() + i, mask))
        sort_by_key(self.removals)
        for removal in self.removals:
            if n_uncovered == 0:
                break
            i = (removal.key + self.xs.size()) % self.xs.size()
            start, end = index.starts[removal.item], index.starts[removal.item + 1]
            store.work += 4 + end - start
            needed: bint = False
            for k in range(start, end):
                place = index.places[k] if index.columns[i].sparse else k - start
                if uncovered[place] & index.words[k]:
                    needed = True
                    uncovered[place] &= ~index.words[k]
                    n_uncovered -= uncovered[place] == 0
            if needed:
                because(store, unequal(self.xs[i], index.values[removal.item]))

    @cfunc
    def _mark_tuples_against(self, atom: Atom, i: Index) -> Index:
        """Sets the scratch bitset to those tuples, and counts its non-zero words."""
        index = self.index
        for k in range(index.n_words):
            index.scratch[k] = ALL_BITS if i == NO_TUPLE_LEFT else 0
        if i != NO_TUPLE_LEFT:
            self._mark(index.columns[i].star, index.columns[i].sparse)
            if atom.kind == UNEQUAL and (mask := index.mask_of(i, atom.value)) >= 0:
                self._mark(mask, index.columns[i].sparse)
        n_words: Index = 0
        for k in range(index.n_words):
            index.scratch[k] &= self.root_valid[k]
            n_words += index.scratch[k] != 0
        return n_words

    @cfunc
    def _mark(self, mask: Index, sparse: bint) -> void:
        index = self.index
        for k in range(index.starts[mask], index.starts[mask + 1]):
            index.scratch[index.places[k] if sparse else k - index.starts[mask]] |= index.words[k]
