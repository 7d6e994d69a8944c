"""guard ⇒ a relation between two variables, held as bit matrices.

Arc consistent, by bitwise supports with residues (Lecoutre and Vion, "Enforcing arc consistency
using bitwise operations", Constraint Programming Letters 2, 2008).
"""

from array import array

from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import (
    because_domain,
    because_flag,
    because_lost,
    begin_losses,
    end_losses,
    had,
    past_lb,
    past_ub,
)
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    ENTAILED,
    FAILED,
    ON_DOMAIN,
    ON_LOWER,
    WAKE,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import (
    Entry,
    Store,
    after,
    contains,
    is_fixed,
    is_off,
    is_on,
    lb,
    remove_window,
    size,
    turn_on,
    ub,
    window,
)
from cython.cimports.xcsp_solver.engine.types import (
    Flag,
    Index,
    Value,
    Var,
    Vector,
    Word,
    bit,
    bits_between,
    highest_bit,
    lowest_bit,
    popcount,
    values_in,
)
from cython.cimports.xcsp_solver.engine.words import unite
from cython.cimports.xcsp_solver.model.views import ALWAYS, negated

ON_GUARD = declare(Index, 2)  # as a tag or a payload; 0 and 1 are the sides


@final
@cclass
class Relation:
    """The allowed pairs within two ranges. Side 0 has a row of bits for each x, and side 1 for each y."""

    firsts: Value[2]
    counts: Index[2]
    n_words: Index[2]  # how many words the values of a side fill
    starts: Value[2]
    bits: Vector[Word]
    most_conflicts: Index[2]  # the most values of this side that a value of the other is at odds with
    members: Vector[Word]  # scratch

    def __init__(self, x_range: tuple[int, int], y_range: tuple[int, int]) -> None:
        for side, (first, last) in enumerate((x_range, y_range)):
            self.firsts[side] = first
            self.counts[side] = last - first + 1
            self.n_words[side] = (last - first + 64) // 64
            self.most_conflicts[side] = -1
        self.starts[1] = cast(Value, self.counts[0]) * self.n_words[1]
        self.bits.resize(self.starts[1] + cast(Value, self.counts[1]) * self.n_words[0])
        self.members.resize(max(self.n_words[0], self.n_words[1]))

    def add_pairs(self, cells: array, star: Value) -> None:
        """Sets the pairs that lie in the ranges. `star` stands for a whole range."""
        if not cells:
            return
        pairs = values_in(cells)
        for k in range(0, len(cells), 2):
            for i in range(self._first(0, pairs[k], star), self._end(0, pairs[k], star)):
                for j in range(self._first(1, pairs[k + 1], star), self._end(1, pairs[k + 1], star)):
                    self.row(0, i)[j >> 6] |= bit(j)
                    self.row(1, j)[i >> 6] |= bit(i)

    def complement(self) -> None:
        for side in range(2):
            for i in range(self.counts[side]):
                row = self.row(side, i)
                for k in range(self.n_words[1 - side]):
                    row[k] ^= bits_between(0, self.counts[1 - side] - 1 - 64 * k)

    def is_irreflexive(self) -> bool:
        """Whether it forbids x = y."""
        last = min(self.firsts[0] + self.counts[0], self.firsts[1] + self.counts[1])
        for value in range(max(self.firsts[0], self.firsts[1]), last):
            j = value - self.firsts[1]
            if self.row(0, value - self.firsts[0])[j >> 6] & bit(j):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def _first(self, side: Index, cell: Value, star: Value) -> Value:
        return 0 if cell == star else max(cell - self.firsts[side], 0)

    @cfunc
    @exceptval(check=False)
    def _end(self, side: Index, cell: Value, star: Value) -> Value:
        return self.counts[side] if cell == star else min(cell - self.firsts[side] + 1, self.counts[side])

    @cfunc
    @inline
    @exceptval(check=False)
    def row(self, side: Index, offset: Value) -> pointer[Word]:
        return self.bits.data() + self.starts[side] + offset * self.n_words[1 - side]

    @cfunc
    @exceptval(check=False)
    def count_conflicts(self) -> void:
        """Rows and columns with no pair at all are left out: the first revision removes their values."""
        for side in range(2):
            n_supported: Index = 0
            for i in range(self.counts[side]):
                n_supported += self._count_row(side, i) > 0
            self.most_conflicts[side] = 0
            for j in range(self.counts[1 - side]):
                if n_pairs := self._count_row(1 - side, j):
                    self.most_conflicts[side] = max(self.most_conflicts[side], n_supported - n_pairs)

    @cfunc
    @exceptval(check=False)
    def _count_row(self, side: Index, offset: Value) -> Index:
        count: Index = 0
        for k in range(self.n_words[1 - side]):
            count += popcount(self.row(side, offset)[k])
        return count


@final
@cclass
class BinaryTable(Propagator):
    relation: Relation
    xs: Var[2]
    guard: Flag
    witness: Value[2]  # while the guard is open, an allowed pair that was last in the domains
    most_conflicts: Index[2]
    changed: bint[2]
    residues: Vector[Index]  # by side and value, the word that last held a support

    def __init__(self, relation: Relation, x: Var, y: Var, guard: Flag = ALWAYS) -> None:
        """The variables must differ, and already lie within the relation's ranges."""
        if relation.most_conflicts[0] < 0:
            relation.count_conflicts()
        self.relation = relation
        self.xs[0], self.xs[1] = x, y
        for side in range(2):
            self.notify_on(self.xs[side], ON_DOMAIN, side)
            self.most_conflicts[side] = relation.most_conflicts[side]
            self.changed[side] = True
        if max(relation.n_words[0], relation.n_words[1]) > 2:
            self.residues.resize(relation.counts[0] + relation.counts[1])
        self.guard = guard
        if guard != ALWAYS:
            self.notify_on(guard, ON_LOWER, ON_GUARD)
        self.idempotent = True

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        if tag == ON_GUARD:
            self.changed[0] = self.changed[1] = True
            return WAKE
        if self.guard != ALWAYS and not is_on(store, self.guard):
            return (
                DONE
                if is_off(store, self.guard) or contains(store, self.xs[tag], self.witness[tag])
                else WAKE
            )
        if entry.cause == self.number or size(store, self.xs[tag]) > self.most_conflicts[tag]:
            return DONE
        self.changed[tag] = True
        return WAKE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        if not is_on(store, self.guard):
            if not is_off(store, self.guard) and self._find_witness(store):
                return DONE
            turn_on(store, negated(self.guard), ON_GUARD)
            return ENTAILED
        for side in range(2):
            if self.changed[1 - side]:
                self.changed[1 - side] = False
                if not self._revise(store, side):
                    return FAILED
        return ENTAILED if is_fixed(store, self.xs[0]) or is_fixed(store, self.xs[1]) else DONE

    @cfunc
    @exceptval(check=False)
    def _find_witness(self, store: Store) -> bint:
        relation = self.relation
        side: Index = size(store, self.xs[1]) < size(store, self.xs[0])
        x, y = self.xs[side], self.xs[1 - side]
        y_first = relation.firsts[1 - side]
        for k in range((lb(store, y) - y_first) >> 6, ((ub(store, y) - y_first) >> 6) + 1):
            members = window(store, y, y_first + 64 * k)
            value = lb(store, x)
            while members and value <= ub(store, x):
                store.work += 2
                if supports := relation.row(side, value - relation.firsts[side])[k] & members:
                    self.witness[side], self.witness[1 - side] = (
                        value,
                        y_first + 64 * k + highest_bit(supports),
                    )
                    return True
                value = after(store, x, value)
        return False

    @cfunc
    @exceptval(check=False)
    def _revise(self, store: Store, side: Index) -> bint:
        """Removes the values of this side's variable that have no support in the other."""
        relation, x, y = self.relation, self.xs[side], self.xs[1 - side]
        x_first, y_first = relation.firsts[side], relation.firsts[1 - side]
        low: Index = (lb(store, y) - y_first) >> 6
        high: Index = (ub(store, y) - y_first) >> 6
        members = relation.members.data()
        for k in range(low, high + 1):
            members[k] = window(store, y, y_first + 64 * k)
        for word in range((lb(store, x) - x_first) >> 6, ((ub(store, x) - x_first) >> 6) + 1):
            unsupported = window(store, x, x_first + 64 * word)
            store.work += 4 + min(popcount(unsupported), size(store, y))
            if size(store, y) <= 2 * popcount(unsupported):
                for k in range(low, high + 1):
                    rest = members[k]
                    while rest and unsupported:
                        unsupported &= ~relation.row(1 - side, 64 * k + lowest_bit(rest))[word]
                        rest &= rest - 1
            else:
                rest = unsupported
                while rest:
                    if self._has_support(side, 64 * word + lowest_bit(rest), low, high):
                        unsupported ^= bit(lowest_bit(rest))
                    rest &= rest - 1
            if not remove_window(store, x, x_first + 64 * word, unsupported, side):
                return False
        return True

    @cfunc
    @inline
    @exceptval(check=False)
    def _has_support(self, side: Index, offset: Index, low: Index, high: Index) -> bint:
        row, members = self.relation.row(side, offset), self.relation.members.data()
        if high - low < 2:
            return (row[low] & members[low]) | (row[high] & members[high]) != 0
        residue = address(self.residues[side * self.relation.counts[0] + offset])
        if low <= residue[0] <= high and row[residue[0]] & members[residue[0]]:
            return True
        for k in range(low, high + 1):
            if row[k] & members[k]:
                residue[0] = k
                return True
        return False

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        if payload != ON_GUARD:
            self._because_unsupported(store, payload, atom.value, atom.value)
            because_flag(store, self.guard)
            return
        x, y = self.xs[0], self.xs[1]
        side: Index = past_ub(store, y) - past_lb(store, y) < past_ub(store, x) - past_lb(store, x)
        because_domain(store, self.xs[side])
        self._because_unsupported(store, side, past_lb(store, self.xs[side]), past_ub(store, self.xs[side]))

    @cfunc
    @exceptval(check=False)
    def _because_unsupported(self, store: Store, side: Index, first: Value, last: Value) -> void:
        """The other variable had lost every support of the values that this one had in the range."""
        relation, n_words = self.relation, self.relation.n_words[1 - side]
        supports = relation.members.data()
        for k in range(n_words):
            supports[k] = 0
        for value in range(first, last + 1):
            if first == last or had(store, self.xs[side], value):
                store.work += 2 + n_words
                unite(supports, relation.row(side, value - relation.firsts[side]), n_words)
        losses = begin_losses(store, self.xs[1 - side])
        for k in range(n_words):
            while supports[k]:
                because_lost(
                    store, address(losses), relation.firsts[1 - side] + 64 * k + lowest_bit(supports[k])
                )
                supports[k] &= supports[k] - 1
        end_losses(store, address(losses))
