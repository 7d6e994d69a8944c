"""Literals: the atoms that clauses and nogoods use, numbered on demand, with their truth in a byte.

The byte follows the domains and never leads them: it is set when the engine reaches the trail entry
that decided the atom, or right after a clause enforced it.
"""

from cython import address, bint, cast, cclass, cfunc, char, declare, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import AT_LEAST, EQUAL, UNEQUAL, Atom, at_least, negation
from cython.cimports.xcsp_solver.engine.history import position_of, root_lb, root_ub
from cython.cimports.xcsp_solver.engine.literals import (
    IS_FALSE,
    IS_OPEN,
    IS_TRUE,
    NO_LITERAL,
    UNOBSERVED,
    WHILE_LEARNING,
    Interest,
    Latecomer,
    Literal,
    Slot,
    Subscriber,
    mark,
)
from cython.cimports.xcsp_solver.engine.store import (
    HOLES,
    Entry,
    Store,
    first_removed,
    is_false,
    is_true,
    last_removed,
    lb,
    was_two_valued,
)
from cython.cimports.xcsp_solver.engine.types import Index, Value, Vector, Word, lowest_bit

# Up to this range a variable gets a slot for every value, which is then found without a search.
WIDEST_DENSE = declare(Value, 256)


@cfunc
@inline
def slot_from(slots: pointer[Vector[Slot]], value: Value) -> Index:
    """The place of the first slot whose value is at least this one."""
    high: Index = slots.size()
    if high == 0 or value <= slots[0][0].value:
        return 0
    offset = value - slots[0][0].value
    if offset < high and slots[0][offset].value == value:
        return offset
    low: Index = 0
    while low < high:
        middle = (low + high) >> 1
        if slots[0][middle].value < value:
            low = middle + 1
        else:
            high = middle
    return low


@cfunc
def simplest(store: Store, atom: Atom) -> Atom:
    """On a two-valued variable, the bound that means the same."""
    if atom.kind == AT_LEAST or not was_two_valued(store, atom.x):
        return atom
    low = root_lb(store, atom.x)
    if not low <= atom.value <= low + 1:
        return atom
    is_high = at_least(atom.x, low + 1)
    return is_high if (atom.value == low) == (atom.kind == UNEQUAL) else negation(is_high)


@final
@cclass
class Literals:
    @cfunc
    def find(self, store: Store, atom: Atom) -> Literal:
        """The atom's literal, or NO_LITERAL if it has none yet."""
        atom = simplest(store, atom)
        negated: Literal = atom.kind == UNEQUAL or atom.x & 1
        if negated:
            atom = negation(atom)
        if atom.x >> 1 >= self.slots.size():
            return NO_LITERAL
        slots = address(self.slots[atom.x >> 1])
        place = slot_from(slots, atom.value)
        if place == slots.size() or slots[0][place].value != atom.value:
            return NO_LITERAL
        literal = slots[0][place].equal if atom.kind == EQUAL else slots[0][place].at_least
        return NO_LITERAL if literal == NO_LITERAL else literal ^ negated

    @cfunc
    def intern(self, store: Store, atom: Atom) -> Literal:
        literal = self.find(store, atom)
        if literal != NO_LITERAL:
            return literal
        atom = simplest(store, atom)
        if atom.kind == UNEQUAL or atom.x & 1:
            return self._create(store, negation(atom)) ^ 1
        return self._create(store, atom)

    @cfunc
    def _create(self, store: Store, atom: Atom) -> Literal:
        literal: Literal = self.atoms.size()
        if self.recycled.empty():
            self.atoms.resize(literal + 2)
            self.truth.resize(literal + 2)
            self.first_subscriber.resize(literal + 2, -1)
            self.pinned.push_back(0)
        else:
            literal = self.recycled.back()
            self.recycled.pop_back()
        self.atoms[literal], self.atoms[literal ^ 1] = atom, negation(atom)
        self.truth[literal] = self.truth[literal ^ 1] = IS_OPEN

        self.make_room(store)
        slots = address(self.slots[atom.x >> 1])
        interest = address(self.interests[atom.x >> 1])
        interest.observed = max(interest.observed, WHILE_LEARNING)
        if was_two_valued(store, atom.x) and atom.kind == AT_LEAST and atom.value == root_ub(store, atom.x):
            interest.only = literal if slots.empty() else NO_LITERAL
        if slots.empty() and root_ub(store, atom.x) - root_lb(store, atom.x) < WIDEST_DENSE:
            for value in range(root_lb(store, atom.x), root_ub(store, atom.x) + 1):
                slots.push_back(Slot(value, NO_LITERAL, NO_LITERAL))
        place = slot_from(slots, atom.value)
        if place == slots.size() or slots[0][place].value != atom.value:
            slots.insert_at(place, Slot(atom.value, NO_LITERAL, NO_LITERAL))
        if atom.kind == EQUAL:
            slots[0][place].equal = literal
        else:
            slots[0][place].at_least = literal

        if is_true(store, atom) or is_false(store, atom):
            holding = literal if is_true(store, atom) else literal ^ 1
            self.truth[holding], self.truth[holding ^ 1] = IS_TRUE, IS_FALSE
            if store.level > 0 and (position := position_of(store, self.atoms[holding])) >= 0:
                self.latecomers.push_back(Latecomer(holding, store.trail[position].level))
        return literal

    @cfunc
    def make_room(self, store: Store) -> void:
        self.slots.resize(store.domains.size())
        self.interests.resize(store.domains.size(), Interest(NO_LITERAL, UNOBSERVED))

    @cfunc
    def observe(self, store: Store, entry: pointer[Entry]) -> void:
        """Marks the literals that a trail entry decided."""
        slots = address(self.slots[entry.x >> 1])
        first, last = first_removed(entry), last_removed(entry)
        if entry.kind == HOLES:
            removed = cast(Word, entry.old)
            while removed:
                self._mark_equal(slots, first + lowest_bit(removed), False)
                removed &= removed - 1
            return
        # An upper bound falsifies x >= v for each v removed; a lower bound makes x >= v + 1 true.
        end = last if entry.x & 1 else last + 1
        start = slot_from(slots, first)
        place = start
        while place < slots.size() and slots[0][place].value <= end:
            slot = slots[0][place]
            place += 1
            if slot.at_least != NO_LITERAL:
                mark(self, slot.at_least ^ (entry.x & 1))
            if slot.equal != NO_LITERAL and slot.value <= last:
                mark(self, slot.equal ^ 1)
        store.work += place - start
        if entry.fixes:
            self._mark_equal(slots, lb(store, entry.x & ~1), True)

    @cfunc
    @inline
    def _mark_equal(self, slots: pointer[Vector[Slot]], value: Value, holds: bint) -> void:
        place = slot_from(slots, value)
        if place < slots.size() and slots[0][place].value == value and slots[0][place].equal != NO_LITERAL:
            mark(self, slots[0][place].equal ^ (not holds))

    @cfunc
    def subscribe(self, literal: Literal, propagator: Index, level: Index) -> void:
        """A dynamic subscription: queues the propagator when the literal turns true, until backtracking."""
        self.subscribers.push_back(Subscriber(propagator, literal, self.first_subscriber[literal], level))
        self.first_subscriber[literal] = self.subscribers.size() - 1

    @cfunc
    def undo_to(self, level: Index) -> void:
        for i in range(self.level_starts[level], self.marked.size()):
            self.truth[self.marked[i]] = self.truth[self.marked[i] ^ 1] = IS_OPEN
        self.marked.resize(self.level_starts[level])
        self.level_starts.resize(level)
        kept: Index = 0
        for i in range(self.latecomers.size()):
            latecomer = self.latecomers[i]
            if latecomer.level > level:
                self.truth[latecomer.literal] = self.truth[latecomer.literal ^ 1] = IS_OPEN
            else:
                self.latecomers[kept] = latecomer
                kept += 1
        self.latecomers.resize(kept)
        while not self.subscribers.empty() and self.subscribers.back().level > level:
            self.first_subscriber[self.subscribers.back().literal] = self.subscribers.back().next
            self.subscribers.pop_back()

    @cfunc
    def recycle(self, in_use: pointer[Vector[char]]) -> void:
        """At the root: frees the unused literals of wide variables, which could be of any number."""
        for number in range(self.slots.size()):
            slots = address(self.slots[number])
            if slots.size() <= WIDEST_DENSE:
                continue
            kept: Index = 0
            for place in range(slots.size()):
                slot = slots[0][place]
                slot.at_least = self._keep_or_free(slot.at_least, in_use)
                slot.equal = self._keep_or_free(slot.equal, in_use)
                if slot.at_least != NO_LITERAL or slot.equal != NO_LITERAL:
                    slots[0][kept] = slot
                    kept += 1
            slots.resize(kept)

    @cfunc
    def _keep_or_free(self, literal: Literal, in_use: pointer[Vector[char]]) -> Literal:
        if literal == NO_LITERAL or in_use[0][literal >> 1] or self.pinned[literal >> 1]:
            return literal
        # Decided, so that nobody branches on it before it is used again.
        self.truth[literal], self.truth[literal ^ 1] = IS_TRUE, IS_FALSE
        self.recycled.push_back(literal)
        return NO_LITERAL
