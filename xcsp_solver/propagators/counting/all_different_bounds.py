"""The terms x[i] + offset[i] differ: bounds consistency by Hall intervals, in O(n log n).

López-Ortiz, Quimper, Tromp and van Beek, "A fast and simple algorithm for bounds consistency of the
alldifferent constraint", IJCAI 2003. Only lower bounds are coded; negated views give the upper ones.
"""

from collections.abc import Sequence

from cython import address, bint, cclass, cfunc, declare, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most
from cython.cimports.xcsp_solver.engine.history import because, past_lb, past_ub
from cython.cimports.xcsp_solver.engine.propagator import COSTLY, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Store, fail, lb, note, set_lb, ub
from cython.cimports.xcsp_solver.engine.types import (
    Index,
    Keyed,
    Value,
    Var,
    Vector,
    keyed,
    place_in,
    side_in,
    sort_again,
    sort_by_key,
)
from cython.cimports.xcsp_solver.model.views import negated_if

OVERFULL = declare(Index, -1)


@cfunc
@exceptval(check=False)
def top_of(parents: pointer[Index], node: Index) -> Index:
    while parents[node] > node:
        node = parents[node]
    return node


@cfunc
@exceptval(check=False)
def redirect(parents: pointer[Index], node: Index, end: Index, target: Index) -> void:
    while node != end:
        following = parents[node]
        parents[node] = target
        node = following


@final
@cclass
class AllDifferentBounds(Propagator):
    xs: Vector[Var]
    offsets: Vector[Value]
    # By mirror, in their last order: item 2i is the lower bound of term i, and 2i + 1 its upper bound + 1.
    ends: Vector[Vector[Keyed]]
    # Scratch. The distinct ends cut the values into numbered buckets.
    inside: Vector[Keyed]
    ranks: Vector[Index]
    cuts: Vector[Value]
    room: Vector[Value]
    with_room: Vector[Index]  # leads to the next bucket that is not full
    hall: Vector[Index]  # leads to the end of the Hall interval around a bucket

    def __init__(self, xs: Sequence[int], offsets: Sequence[int]) -> None:
        for x, offset in zip(xs, offsets, strict=True):
            self.xs.push_back(x)
            self.offsets.push_back(offset)
            self.wake_on_bounds(x)
        self.ends.resize(2)
        for item in range(2 * self.xs.size()):
            self.ends[0].push_back(keyed(0, item))
        self.ends[1] = self.ends[0]
        n_cuts = 2 * self.xs.size() + 2
        self.ranks.resize(n_cuts)
        self.room.resize(n_cuts)
        self.with_room.resize(n_cuts)
        self.hall.resize(n_cuts)
        self.priority = COSTLY
        self.redundant = True

    @cfunc
    @inline
    @exceptval(check=False)
    def _offset(self, i: Index, mirror: Index) -> Value:
        return -self.offsets[i] if mirror else self.offsets[i]

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        store.work += 36 * self.xs.size()
        return self._raise_bounds(store, 0) and self._raise_bounds(store, 1)

    @cfunc
    @exceptval(check=False)
    def _cut_buckets(self, store: Store, mirror: Index) -> void:
        ends = address(self.ends[mirror])
        for k in range(ends.size()):
            i = place_in(ends[0][k].item)
            x, offset = negated_if(self.xs[i], mirror), self._offset(i, mirror)
            ends[0][k].key = offset + (ub(store, x) + 1 if side_in(ends[0][k].item) else lb(store, x))
        sort_again(ends[0])
        self.cuts.clear()
        self.cuts.push_back(ends[0][0].key - 2)
        for end in ends[0]:
            if end.key != self.cuts.back():
                self.cuts.push_back(end.key)
            self.ranks[end.item] = self.cuts.size() - 1
        self.cuts.push_back(ends.back().key + 2)
        for k in range(1, self.cuts.size()):
            self.with_room[k] = self.hall[k] = k - 1
            self.room[k] = self.cuts[k] - self.cuts[k - 1]

    @cfunc
    @exceptval(check=False)
    def _raise_bounds(self, store: Store, mirror: Index) -> bint:
        self._cut_buckets(store, mirror)
        with_room, hall = self.with_room.data(), self.hall.data()
        for end in self.ends[mirror]:
            if not side_in(end.item):
                continue
            i = place_in(end.item)
            low, high = self.ranks[2 * i], self.ranks[2 * i + 1]
            bucket = top_of(with_room, low + 1)
            previous = with_room[bucket]
            self.room[bucket] -= 1
            if self.room[bucket] == 0:
                with_room[bucket] = bucket + 1
                bucket = top_of(with_room, bucket + 1)
                with_room[bucket] = previous
            redirect(with_room, low + 1, bucket, bucket)
            spare = self.room[bucket] - (self.cuts[bucket] - self.cuts[high])
            if spare < 0:
                return fail(store, note(store, OVERFULL, mirror, self.cuts[high] - 1))
            if hall[low] > low:
                beyond = top_of(hall, hall[low])
                redirect(hall, low, beyond, beyond)
                payload = note(store, i, mirror, self.cuts[beyond] - 1)
                if not set_lb(
                    store,
                    negated_if(self.xs[i], mirror),
                    self.cuts[beyond] - self._offset(i, mirror),
                    payload,
                ):
                    return False
            if spare == 0:
                redirect(hall, hall[high], previous - 1, high)
                hall[high] = previous - 1
        return True

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """Other terms fill an interval that ends at `last` and holds the pushed term's lower bound."""
        pushed: Index = store.notes[payload]
        mirror: Index = store.notes[payload + 1]
        last = store.notes[payload + 2]
        self.inside.clear()
        for i in range(self.xs.size()):
            x, offset = negated_if(self.xs[i], mirror), self._offset(i, mirror)
            if i != pushed and past_ub(store, x) + offset <= last:
                self.inside.push_back(keyed(-past_lb(store, x) - offset, i))
        sort_by_key(self.inside)
        first = last
        if pushed != OVERFULL:
            first = past_lb(store, negated_if(self.xs[pushed], mirror)) + self._offset(pushed, mirror)
        n_inside: Index = 0
        while n_inside < last - first + 1 + (pushed == OVERFULL):
            first = min(first, -self.inside[n_inside].key)
            n_inside += 1
        for k in range(n_inside):
            i = self.inside[k].item
            because(store, at_least(negated_if(self.xs[i], mirror), first - self._offset(i, mirror)))
            because(store, at_most(negated_if(self.xs[i], mirror), last - self._offset(i, mirror)))
        if pushed != OVERFULL:
            because(
                store, at_least(negated_if(self.xs[pushed], mirror), first - self._offset(pushed, mirror))
            )
