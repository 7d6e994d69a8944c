"""The terms x[i] + offset[i] differ, except on excepted values: domain consistency by matching.

Régin, "A filtering algorithm for constraints of difference in CSPs", AAAI 1994, on the graph whose
arcs lead from a term to the owners of its values. A term that can still take an excepted value needs
no match. It runs beside AllDifferentValue, which has removed the values of the fixed terms. The search
for components is path-based (Gabow, IPL 74, 2000), and takes the arcs of a term 64 at a time.
"""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, declare, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most, unequal
from cython.cimports.xcsp_solver.engine.history import because, had, past_lb, past_ub, root_lb, root_ub
from cython.cimports.xcsp_solver.engine.propagator import COSTLY, DONE, ON_DOMAIN, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    Store,
    after,
    contains,
    fail,
    is_fixed,
    lb,
    must_stop,
    remove_window,
    size,
    ub,
    window,
)
from cython.cimports.xcsp_solver.engine.types import (
    ALL_BITS,
    Index,
    Value,
    Var,
    Vector,
    Word,
    bit,
    lowest_bit,
)
from cython.cimports.xcsp_solver.engine.words import first_shared, unite

NOBODY = declare(Index, -1)
NO_MATCHING = declare(Index, -1)


@final
@cclass
class AllDifferentMatching(Propagator):
    xs: Vector[Var]
    shifts: Vector[Value]  # a value of x[i] plus its shift is a slot, counted from 0
    excepted: Vector[Value]  # slots
    # The last complete matching. It holds at every earlier trail position too, which `explain` needs.
    slots: Vector[Index]  # by term
    owners: Vector[Index]  # by slot
    # Scratch.
    former_slots: Vector[Index]
    reached: Vector[Index]  # terms, in the order of a breadth-first search
    came_from: Vector[Index]  # by slot: the term from which the search reached it
    stamps: Vector[Value]  # by slot
    n_searches: Value
    size_counts: Vector[Index]
    # Sets of slots, `n_words` each. A slot stands for its owner too.
    n_words: Index
    unvisited: Vector[Word]
    unassigned: Vector[Word]  # visited, and in no finished component
    loose: Vector[Word]  # free, or it can be freed along a path
    tight: Vector[Word]  # a Hall set needs it
    path: Vector[Index]  # terms
    reaches: Vector[Word]  # by place on the path: the values of the term and of its unassigned descendants
    earlier: Vector[Word]  # by place on the path: `unassigned` before the term's visit

    def __init__(
        self, store: Store, xs: Sequence[int], offsets: Sequence[int], excepted: Sequence[int]
    ) -> None:
        first = min([lb(store, x) + offset for x, offset in zip(xs, offsets, strict=True)])
        n_slots: Value = 0
        for x, offset in zip(xs, offsets, strict=True):
            self.xs.push_back(x)
            self.shifts.push_back(offset - first)
            self.wake_on(x, ON_DOMAIN)
            n_slots = max(n_slots, ub(store, x) + self.shifts.back() + 1)
        for value in excepted:
            self.excepted.push_back(value - first)
        self.slots.resize(self.xs.size(), NOBODY)
        self.owners.resize(n_slots, NOBODY)
        self.came_from.resize(n_slots)
        self.stamps.resize(n_slots)
        self.n_words = (n_slots + 63) >> 6
        self.reaches.resize(self.xs.size() * self.n_words)
        self.earlier.resize(self.xs.size() * self.n_words)
        self.priority = COSTLY
        self.redundant = True

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        store.work += 4 * self.xs.size()
        if not self._may_have_hall_set(store):
            return DONE
        if not self._match(store):
            return fail(store, NO_MATCHING)
        store.work += (16 + 6 * self.n_words) * self.xs.size()
        self._sort_slots(store)
        for i in range(self.xs.size()):
            if self.slots[i] != NOBODY and self.unvisited[self.slots[i] >> 6] & bit(self.slots[i]):
                self._find_components(store, i)
        for i in range(self.xs.size()):
            if self.slots[i] == NOBODY:
                self._remove_tight(store, i)
        return DONE

    @cfunc
    @exceptval(check=False)
    def _may_have_hall_set(self, store: Store) -> bint:
        """It takes k open terms with at most k values each, and one more term to prune."""
        self.size_counts.assign(self.xs.size() + 1, 0)
        for x in self.xs:
            self.size_counts[min(size(store, x), self.xs.size())] += 1
        n_small: Index = 0
        for k in range(2, self.xs.size() - self.size_counts[1]):
            n_small += self.size_counts[k]
            if n_small >= k:
                return True
        return False

    @cfunc
    @exceptval(check=False)
    def _match(self, store: Store) -> bint:
        self.former_slots = self.slots
        for i in range(self.xs.size()):
            slot = self.slots[i]
            if slot != NOBODY and (
                not contains(store, self.xs[i], slot - self.shifts[i]) or self._exempt(store, i)
            ):
                self.slots[i] = self.owners[slot] = NOBODY
        for i in range(self.xs.size()):
            if (
                self.slots[i] == NOBODY
                and not self._exempt(store, i)
                and (must_stop(store) or not self._augment(store, i))
            ):
                self._restore_matching()
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def _exempt(self, store: Store, i: Index) -> bint:
        exempt: bint = False
        for slot in self.excepted:
            exempt |= contains(store, self.xs[i], slot - self.shifts[i])
        return exempt

    @cfunc
    @exceptval(check=False)
    def _restore_matching(self) -> void:
        for slot in self.slots:
            if slot != NOBODY:
                self.owners[slot] = NOBODY
        self.slots.swap(self.former_slots)
        for i in range(self.xs.size()):
            if self.slots[i] != NOBODY:
                self.owners[self.slots[i]] = i

    @cfunc
    @exceptval(check=False)
    def _augment(self, store: Store, start: Index) -> bint:
        """On a failure, the `reached` terms share the stamped slots, which are one too few."""
        self.n_searches += 1
        self.reached.assign(1, start)
        head: Index = 0
        while head < self.reached.size():
            i = self.reached[head]
            head += 1
            value = lb(store, self.xs[i])
            while value <= ub(store, self.xs[i]):
                store.work += 2
                slot: Index = value + self.shifts[i]
                value = after(store, self.xs[i], value)
                if self.stamps[slot] == self.n_searches:
                    continue
                self.stamps[slot], self.came_from[slot] = self.n_searches, i
                if self.owners[slot] != NOBODY:
                    self.reached.push_back(self.owners[slot])
                    continue
                while slot != NOBODY:
                    i = self.came_from[slot]
                    self.owners[slot] = i
                    self.slots[i], slot = slot, self.slots[i]
                return True
        return False

    @cfunc
    @exceptval(check=False)
    def _sort_slots(self, store: Store) -> void:
        self.unvisited.assign(self.n_words, 0)
        self.unassigned.assign(self.n_words, 0)
        self.tight.assign(self.n_words, 0)
        self.loose.assign(self.n_words, ALL_BITS)
        for i in range(self.xs.size()):
            slot = self.slots[i]
            if slot != NOBODY:
                self.loose[slot >> 6] ^= bit(slot)
                if not is_fixed(store, self.xs[i]):
                    self.unvisited[slot >> 6] |= bit(slot)

    @cfunc
    @exceptval(check=False)
    def _find_components(self, store: Store, root: Index) -> void:
        n_words = self.n_words
        self._visit(store, root)
        while not self.path.empty():
            reach = self.reaches.data() + (self.path.size() - 1) * n_words
            earlier = self.earlier.data() + (self.path.size() - 1) * n_words
            k = first_shared(reach, self.unvisited.data(), n_words)
            if k >= 0:
                self._visit(store, self.owners[64 * k + lowest_bit(reach[k] & self.unvisited[k])])
                continue
            self.path.pop_back()
            if first_shared(reach, earlier, n_words) >= 0:
                unite(reach - n_words, reach, n_words)
            else:
                self._finish_component(store, reach, earlier)

    @cfunc
    @inline
    @exceptval(check=False)
    def _visit(self, store: Store, i: Index) -> void:
        start, slot = self.path.size() * self.n_words, self.slots[i]
        for k in range(self.n_words):
            self.reaches[start + k] = window(store, self.xs[i], 64 * k - self.shifts[i])
            self.earlier[start + k] = self.unassigned[k]
        self.unvisited[slot >> 6] ^= bit(slot)
        self.unassigned[slot >> 6] |= bit(slot)
        self.path.push_back(i)

    @cfunc
    @exceptval(check=False)
    def _finish_component(self, store: Store, reach: pointer[Word], earlier: pointer[Word]) -> void:
        """The components that it leads to are all finished, so its terms can be pruned now."""
        prunes: bint = first_shared(reach, self.tight.data(), self.n_words) >= 0
        for k in range(self.n_words if prunes else 0):
            members = self.unassigned[k] & ~earlier[k]
            while members:
                self._remove_tight(store, self.owners[64 * k + lowest_bit(members)])
                members &= members - 1
        is_loose: bint = first_shared(reach, self.loose.data(), self.n_words) >= 0
        joined = self.loose.data() if is_loose else self.tight.data()
        for k in range(self.n_words):
            joined[k] |= self.unassigned[k] & ~earlier[k]
            self.unassigned[k] = earlier[k]

    @cfunc
    @exceptval(check=False)
    def _remove_tight(self, store: Store, i: Index) -> void:
        """The term's own slot or excepted value stays, so this cannot fail."""
        for k in range(self.n_words):
            remove_window(store, self.xs[i], 64 * k - self.shifts[i], self.tight[k], i)

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """The terms of a Hall set had no value outside it."""
        if payload != NO_MATCHING:
            self._close_over(store, atom.value + self.shifts[payload])
        for i in self.reached:
            x, shift = self.xs[i], self.shifts[i]
            low, high = past_lb(store, x), past_ub(store, x)
            while low > root_lb(store, x) and self.stamps[low - 1 + shift] == self.n_searches:
                low -= 1
            while high < root_ub(store, x) and self.stamps[high + 1 + shift] == self.n_searches:
                high += 1
            because(store, at_least(x, low))
            because(store, at_most(x, high))
            store.work += high - low
            for value in range(low, high):
                if self.stamps[value + shift] != self.n_searches:
                    because(store, unequal(x, value))

    @cfunc
    @exceptval(check=False)
    def _close_over(self, store: Store, first_slot: Index) -> void:
        """Sets `reached` and the stamps to the smallest Hall set that held the slot."""
        self.n_searches += 1
        self.stamps[first_slot] = self.n_searches
        self.reached.assign(1, self.owners[first_slot])
        head: Index = 0
        while head < self.reached.size():
            x, shift = self.xs[self.reached[head]], self.shifts[self.reached[head]]
            head += 1
            for value in range(past_lb(store, x), past_ub(store, x) + 1):
                if self.stamps[value + shift] != self.n_searches and had(store, x, value):
                    self.stamps[value + shift] = self.n_searches
                    self.reached.push_back(self.owners[value + shift])
