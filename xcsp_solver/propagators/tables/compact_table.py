"""The variables take the values of one tuple of a table, which may hold stars.

Domain consistent, by Compact-Table (Demeulenaere et al., CP 2016; with stars: Verhaeghe, Lecoutre and
Schaus, AAAI 2017). A removal is explained by the earliest removals that cover the value's tuples.
"""

from collections.abc import Sequence

import cython
from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, equal, unequal
from cython.cimports.xcsp_solver.engine.history import because, position_of, removal_position, was_fixed_to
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
    window,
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
    lowest_bit,
    popcount,
    sort_by_key,
)
from cython.cimports.xcsp_solver.engine.words import unite
from cython.cimports.xcsp_solver.model.views import UNEQUAL
from cython.cimports.xcsp_solver.propagators.tables.table_index import TableIndex, lowest_mask

NO_TUPLE_LEFT = declare(Index, -1)
FIXED = declare(Index, -1)  # in place of a mask
MOST_UNLISTED = declare(Value, 1 << 15)
SPARSEST_SWEEP = declare(Value, 4)  # up to so many words for each active one, a sweep beats the jumps
MOST_CITED_LOSSES = declare(Value, 8)  # of a fixed variable; beyond that, its value is the reason

# The counts are trailed. Those of the column's blocks that have live values come first in `block_order`.
ColumnState = cython.struct(n_live=Value, n_blocks=Value, last_size=Value)


@final
@cclass
class CompactTable(Propagator):
    index: TableIndex
    xs: Vector[Var]
    # Trailed.
    valid: Vector[Word]  # the tuples whose values are all in the domains
    n_active: Value  # the non-zero words of `valid` come first in `active`
    live: Vector[Word]  # by block: its values that are still in the domain
    states: Vector[ColumnState]  # by column
    # Permutations and hints, which backtracking leaves alone.
    active: Vector[Index]
    block_order: Vector[Index]
    residues: Vector[Index]  # by mask, where it last met `valid`
    # As at the root, for explanations.
    root_valid: Vector[Word]
    root_live: Vector[Word]
    root_states: Vector[ColumnState]
    # Scratch.
    lost: Vector[Word]  # by block
    uncovered_words: Vector[Index]  # of the scratch bitset, while explaining; some may be zero by now
    removals: Vector[Keyed]

    def __init__(self, index: TableIndex, xs: Sequence[int]) -> None:
        """The variables must be distinct."""
        self.index = index
        for x in xs:
            self.xs.push_back(x)
            self.wake_on(x, ON_DOMAIN)
        end = index.blocks.size()
        self.states.resize(self.xs.size())
        for i in range(self.xs.size() - 1, -1, -1):
            column = index.columns[i]
            self.states[i] = ColumnState(column.star - column.first, end - column.first_block, -1)
            end = column.first_block
        for k in range(index.blocks.size()):
            self.live.push_back(index.blocks[k].listed)
            self.block_order.push_back(k)
        self.lost.resize(index.blocks.size())
        for k in range(index.n_words):
            self.valid.push_back(bits_between(0, index.n_tuples - 1 - 64 * k))
            self.active.push_back(k)
        self.n_active = index.n_words
        self.residues.resize(index.values.size())
        self.root_valid, self.root_live, self.root_states = self.valid, self.live, self.states
        self.priority = LINEAR
        self.idempotent = True

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        n_changed: Index = 0
        last_changed: Index = -1
        for i in range(self.xs.size()):
            if size(store, self.xs[i]) != self.states[i].last_size:
                n_changed += 1 + (self.states[i].last_size < 0)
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
                n_changed > 1 or i != last_changed or size(store, x) > self.states[i].n_live
            ):
                self._filter(store, i)
            if size(store, x) != self.states[i].last_size:
                set_trailed(store, address(self.states[i].last_size), size(store, x))
            n_open += (size(store, x) > 1) + (size(store, x) > MOST_UNLISTED)
        if store.level == 0:
            self.root_valid, self.root_live, self.root_states = self.valid, self.live, self.states
        return ENTAILED if n_open <= 1 else DONE

    @cfunc
    @exceptval(check=False)
    def _update(self, store: Store, i: Index) -> void:
        """Drops the tuples that hold a value which column i has lost."""
        index = self.index
        column, state = address(index.columns[i]), address(self.states[i])
        order = self.block_order.data() + column.first_block
        n_blocks: Index = state.n_blocks
        n_lost: Index = 0
        store.work += 4 + 4 * n_blocks
        for k in range(n_blocks):
            block = order[k]
            self.lost[block] = self.live[block] & ~window(store, self.xs[i], index.blocks[block].base)
            n_lost += popcount(self.lost[block])
        if n_lost == 0:
            return
        for k in range(self.n_active):
            index.scratch[self.active[k]] = 0
        # It gathers the tuples of the lost values, or those of the others if these are fewer.
        flip: Word = ALL_BITS if 2 * n_lost <= state.n_live else 0
        for k in range(n_blocks):
            block = order[k]
            members = self.lost[block] if flip else self.live[block] ^ self.lost[block]
            while members:
                self._collect(store, lowest_mask(address(index.blocks[block]), members), column.sparse)
                members &= members - 1
        if column.starred and not flip:
            self._collect(store, column.star, column.sparse)
        self._forget_lost(store, i, n_lost)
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
    @exceptval(check=False)
    def _forget_lost(self, store: Store, i: Index, n_lost: Index) -> void:
        state = address(self.states[i])
        order = self.block_order.data() + self.index.columns[i].first_block
        n_blocks: Index = state.n_blocks
        for k in range(n_blocks - 1, -1, -1):
            block = order[k]
            if self.lost[block]:
                word = self.live[block] ^ self.lost[block]
                set_trailed(store, cast(pointer[Value], address(self.live[block])), cast(Value, word))
                if word == 0:
                    n_blocks -= 1
                    order[k], order[n_blocks] = order[n_blocks], block
        set_trailed(store, address(state.n_live), state.n_live - n_lost)
        if n_blocks != state.n_blocks:
            set_trailed(store, address(state.n_blocks), n_blocks)

    @cfunc
    @inline
    @exceptval(check=False)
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
            store.work += 1 + self.n_active // 2
            active = self.active.data()
            for k in range(self.n_active):
                scratch[active[k]] |= words[active[k]]

    @cfunc
    @inline
    @exceptval(check=False)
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
        store.work += 1 + self.n_active // 2
        for k in range(self.n_active):
            if words[self.active[k]] & valid[self.active[k]]:
                self.residues[mask] = self.active[k]
                return True
        return False

    @cfunc
    @exceptval(check=False)
    def _filter(self, store: Store, i: Index) -> void:
        """Removes the values of column i that no valid tuple holds. One of them always stays."""
        index, x = self.index, self.xs[i]
        column = index.columns[i]
        if column.starred and self._is_supported(store, column.star, column.sparse):
            return
        order = self.block_order.data() + column.first_block
        n_lost: Index = 0
        store.work += self.states[i].n_live
        for k in range(self.states[i].n_blocks):
            block = address(index.blocks[order[k]])
            members = self.live[order[k]]
            unsupported: Word = 0
            while members:
                if not self._is_supported(store, lowest_mask(block, members), column.sparse):
                    unsupported |= bit(lowest_bit(members))
                    n_lost += 1
                members &= members - 1
            self.lost[order[k]] = unsupported
            remove_window(store, x, block.base, unsupported, i)
        if n_lost:
            self._forget_lost(store, i, n_lost)
        if size(store, x) > self.states[i].n_live:
            self._remove_unlisted(store, i)

    @cfunc
    @exceptval(check=False)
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
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """Every tuple that would break the atom had lost the value of some other column."""
        index = self.index
        self._mark_tuples_against(atom, payload)
        self.removals.clear()
        for i in range(self.xs.size()):
            if i != payload:
                self._list_removals(store, i)
        sort_by_key(self.removals)
        for removal in self.removals:
            if self.uncovered_words.empty():
                break
            i = (removal.key + self.xs.size()) % self.xs.size()
            if removal.item == FIXED:
                needed = self._cover_all_but_value(store, i)
            else:
                needed = self._cover(store, i, removal.item)
            if needed:
                x = self.xs[i]
                because(
                    store,
                    equal(x, lb(store, x))
                    if removal.item == FIXED
                    else unequal(x, index.values[removal.item]),
                )

    @cfunc
    @exceptval(check=False)
    def _list_removals(self, store: Store, i: Index) -> void:
        """Keys them by position and column."""
        index, x = self.index, self.xs[i]
        n_lost = self.root_states[i].n_live - self.states[i].n_live
        if (
            n_lost > MOST_CITED_LOSSES
            and not index.columns[i].sparse
            and was_fixed_to(store, x, lb(store, x))
        ):
            position = position_of(store, equal(x, lb(store, x)))
            self.removals.push_back(keyed(cast(Value, position) * self.xs.size() + i, FIXED))
            return
        store.work += 3 * n_lost
        for k in range(self.root_states[i].n_blocks):
            block = self.block_order[index.columns[i].first_block + k]
            members = self.root_live[block] & ~self.live[block]
            while members:
                mask = lowest_mask(address(index.blocks[block]), members)
                position = removal_position(store, x, index.values[mask])
                if position < store.at:
                    self.removals.push_back(keyed(cast(Value, position) * self.xs.size() + i, mask))
                members &= members - 1

    @cfunc
    @inline
    @exceptval(check=False)
    def _cover(self, store: Store, i: Index, mask: Index) -> bint:
        """Takes the mask's tuples out of the scratch bitset. False if it had none of them."""
        index = self.index
        uncovered, start = index.scratch.data(), index.starts[mask]
        covered: Word = 0
        if not index.columns[i].sparse:
            store.work += 4 + self.uncovered_words.size()
            for k in range(self.uncovered_words.size() - 1, -1, -1):
                covered |= self._cover_word(k, index.words[start + self.uncovered_words[k]])
            return covered != 0
        store.work += 4 + index.starts[mask + 1] - start
        for k in range(start, index.starts[mask + 1]):
            covered |= uncovered[index.places[k]] & index.words[k]
            uncovered[index.places[k]] &= ~index.words[k]
        while not self.uncovered_words.empty() and uncovered[self.uncovered_words.back()] == 0:
            self.uncovered_words.pop_back()
        return covered != 0

    @cfunc
    @exceptval(check=False)
    def _cover_all_but_value(self, store: Store, i: Index) -> bint:
        """The same for the tuples that disagree with the value of a dense column's fixed variable."""
        index = self.index
        mask = index.mask_of(i, lb(store, self.xs[i]))
        starred = index.words.data() + index.starts[index.columns[i].star]
        matching = starred if mask < 0 else index.words.data() + index.starts[mask]
        store.work += 4 + self.uncovered_words.size()
        covered: Word = 0
        for k in range(self.uncovered_words.size() - 1, -1, -1):
            place = self.uncovered_words[k]
            covered |= self._cover_word(k, ~(starred[place] | matching[place]))
        return covered != 0

    @cfunc
    @inline
    @exceptval(check=False)
    def _cover_word(self, k: Index, tuples: Word) -> Word:
        """Takes them out of the k-th uncovered word, and returns those that were in it."""
        word = address(self.index.scratch[self.uncovered_words[k]])
        covered = word[0] & tuples
        word[0] ^= covered
        if word[0] == 0:
            self.uncovered_words[k] = self.uncovered_words.back()
            self.uncovered_words.pop_back()
        return covered

    @cfunc
    @exceptval(check=False)
    def _mark_tuples_against(self, atom: Atom, i: Index) -> void:
        """Sets the scratch bitset to those tuples, and lists its non-zero words."""
        index = self.index
        for k in range(index.n_words):
            index.scratch[k] = ALL_BITS if i == NO_TUPLE_LEFT else 0
        if i != NO_TUPLE_LEFT:
            self._mark(index.columns[i].star, index.columns[i].sparse)
            if atom.kind == UNEQUAL and (mask := index.mask_of(i, atom.value)) >= 0:
                self._mark(mask, index.columns[i].sparse)
        self.uncovered_words.clear()
        for k in range(index.n_words):
            index.scratch[k] &= self.root_valid[k]
            if index.scratch[k]:
                self.uncovered_words.push_back(k)

    @cfunc
    @exceptval(check=False)
    def _mark(self, mask: Index, sparse: bint) -> void:
        index = self.index
        for k in range(index.starts[mask], index.starts[mask + 1]):
            index.scratch[index.places[k] if sparse else k - index.starts[mask]] |= index.words[k]
