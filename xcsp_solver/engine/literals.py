"""Literals: the atoms that clauses and nogoods use, numbered on demand, with their truth in a byte.

The byte follows the domains and never leads them: it is set when the engine reaches the trail entry
that decided the atom, or right after a clause enforced it.
"""

from cython import address, bint, cast, cclass, cfunc, char, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, negation
from cython.cimports.xcsp_solver.engine.history import position_of, root_lb, root_ub
from cython.cimports.xcsp_solver.engine.literals import (
    IS_FALSE,
    IS_OPEN,
    IS_TRUE,
    NO_LITERAL,
    UNOBSERVED,
    WHILE_LEARNING,
    Interest,
    LateLiteral,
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
from cython.cimports.xcsp_solver.model.views import (
    AT_LEAST,
    EQUAL,
    UNEQUAL,
    is_negated,
    negated,
    negated_if,
    number_of,
    variable_of,
)

from xcsp_solver.parameters import EngineParameters


@cfunc
@inline
@exceptval(check=False)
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
        middle = (low + high) // 2
        if slots[0][middle].value < value:
            low = middle + 1
        else:
            high = middle
    return low


@cfunc
@exceptval(check=False)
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
    def __init__(self, parameters: EngineParameters) -> None:
        self.widest_dense = parameters.widest_dense_literals

    @cfunc
    @exceptval(check=False)
    def find(self, store: Store, atom: Atom) -> Literal:
        """The atom's literal, or NO_LITERAL if it has none yet."""
        atom = simplest(store, atom)
        negative: Literal = atom.kind == UNEQUAL or is_negated(atom.x)
        if negative:
            atom = negation(atom)
        if number_of(atom.x) >= self.slots.size():
            return NO_LITERAL
        slots = address(self.slots[number_of(atom.x)])
        place = slot_from(slots, atom.value)
        if place == slots.size() or slots[0][place].value != atom.value:
            return NO_LITERAL
        literal = slots[0][place].equal if atom.kind == EQUAL else slots[0][place].at_least
        return NO_LITERAL if literal == NO_LITERAL else negated_if(literal, negative)

    @cfunc
    @exceptval(check=False)
    def intern(self, store: Store, atom: Atom) -> Literal:
        literal = self.find(store, atom)
        if literal != NO_LITERAL:
            return literal
        atom = simplest(store, atom)
        if atom.kind == UNEQUAL or is_negated(atom.x):
            return negated(self._create(store, negation(atom)))
        return self._create(store, atom)

    @cfunc
    @exceptval(check=False)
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
        self.atoms[literal], self.atoms[negated(literal)] = atom, negation(atom)
        self.truth[literal] = self.truth[negated(literal)] = IS_OPEN

        self.make_room(store)
        slots = address(self.slots[number_of(atom.x)])
        interest = address(self.interests[number_of(atom.x)])
        interest.observed = max(interest.observed, WHILE_LEARNING)
        if was_two_valued(store, atom.x) and atom.kind == AT_LEAST and atom.value == root_ub(store, atom.x):
            interest.only = literal if slots.empty() else NO_LITERAL
        if slots.empty() and root_ub(store, atom.x) - root_lb(store, atom.x) < self.widest_dense:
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
            holding = literal if is_true(store, atom) else negated(literal)
            self.truth[holding], self.truth[negated(holding)] = IS_TRUE, IS_FALSE
            if store.level > 0 and (position := position_of(store, self.atoms[holding])) >= 0:
                self.late_literals.push_back(LateLiteral(holding, store.trail[position].level))
        return literal

    @cfunc
    @exceptval(check=False)
    def make_room(self, store: Store) -> void:
        self.slots.resize(store.domains.size())
        self.interests.resize(store.domains.size(), Interest(NO_LITERAL, UNOBSERVED))

    @property
    def n_in_use(self) -> int:
        return self.pinned.size() - self.recycled.size()

    @cfunc
    @exceptval(check=False)
    def observe(self, store: Store, entry: pointer[Entry]) -> void:
        """Marks the literals that a trail entry decided."""
        slots = address(self.slots[number_of(entry.x)])
        first, last = first_removed(entry), last_removed(entry)
        if entry.kind == HOLES:
            removed = cast(Word, entry.old)
            while removed:
                self._mark_equal(slots, first + lowest_bit(removed), False)
                removed &= removed - 1
            return
        # An upper bound falsifies x >= v for each v removed; a lower bound makes x >= v + 1 true.
        end = last if is_negated(entry.x) else last + 1
        start = slot_from(slots, first)
        place = start
        while place < slots.size() and slots[0][place].value <= end:
            slot = slots[0][place]
            place += 1
            if slot.at_least != NO_LITERAL:
                mark(self, negated_if(slot.at_least, is_negated(entry.x)))
            if slot.equal != NO_LITERAL and slot.value <= last:
                mark(self, negated(slot.equal))
        store.work += place - start
        if entry.fixes:
            self._mark_equal(slots, lb(store, variable_of(entry.x)), True)

    @cfunc
    @inline
    @exceptval(check=False)
    def _mark_equal(self, slots: pointer[Vector[Slot]], value: Value, holds: bint) -> void:
        place = slot_from(slots, value)
        if place < slots.size() and slots[0][place].value == value and slots[0][place].equal != NO_LITERAL:
            mark(self, negated_if(slots[0][place].equal, not holds))

    @cfunc
    @exceptval(check=False)
    def subscribe(self, literal: Literal, propagator: Index, level: Index) -> void:
        """A dynamic subscription: queues the propagator when the literal turns true, until backtracking."""
        self.subscribers.push_back(Subscriber(propagator, literal, self.first_subscriber[literal], level))
        self.first_subscriber[literal] = self.subscribers.size() - 1

    @cfunc
    @exceptval(check=False)
    def undo_to(self, level: Index) -> void:
        for i in range(self.level_starts[level], self.marked.size()):
            self.truth[self.marked[i]] = self.truth[negated(self.marked[i])] = IS_OPEN
        self.marked.resize(self.level_starts[level])
        self.level_starts.resize(level)
        kept: Index = 0
        for i in range(self.late_literals.size()):
            late = self.late_literals[i]
            if late.level > level:
                self.truth[late.literal] = self.truth[negated(late.literal)] = IS_OPEN
            else:
                self.late_literals[kept] = late
                kept += 1
        self.late_literals.resize(kept)
        while not self.subscribers.empty() and self.subscribers.back().level > level:
            self.first_subscriber[self.subscribers.back().literal] = self.subscribers.back().next
            self.subscribers.pop_back()

    @cfunc
    @exceptval(check=False)
    def recycle(self, in_use: pointer[Vector[char]]) -> void:
        """At the root: frees the unused literals of wide variables, which could be of any number."""
        for number in range(self.slots.size()):
            slots = address(self.slots[number])
            if slots.size() <= self.widest_dense or self.interests[number].only != NO_LITERAL:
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
    @exceptval(check=False)
    def _keep_or_free(self, literal: Literal, in_use: pointer[Vector[char]]) -> Literal:
        if literal == NO_LITERAL or in_use[0][number_of(literal)] or self.pinned[number_of(literal)]:
            return literal
        # Decided, so that nobody branches on it before it is used again.
        self.truth[literal], self.truth[negated(literal)] = IS_TRUE, IS_FALSE
        self.recycled.push_back(literal)
        return NO_LITERAL
