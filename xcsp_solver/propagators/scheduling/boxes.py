"""Boxes are pairwise apart in some dimension, but for those with a side of 0. No side is negative.

When a pair has one way left to be apart, that way is enforced on the bounds. O(n) for each box that
changed. It stands in for order variables when there are too many pairs for them.
"""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, char, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least
from cython.cimports.xcsp_solver.engine.history import because, because_lb, past_lb, past_ub
from cython.cimports.xcsp_solver.engine.propagator import (
    COSTLY,
    DONE,
    FAILED,
    ON_LOWER,
    WAKE,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import Entry, Store, fail, lb, note, set_lb, set_ub, ub
from cython.cimports.xcsp_solver.engine.types import Index, Var, Vector, place_in, side_in
from cython.cimports.xcsp_solver.model.views import negated


@final
@cclass
class Boxes(Propagator):
    n_dimensions: Index
    origins: Vector[Var]  # box after box
    lengths: Vector[Var]
    dirty: Vector[Index]
    is_dirty: Vector[char]

    def __init__(self, origins: Sequence[int], lengths: Sequence[int], n_dimensions: Index) -> None:
        self.n_dimensions = n_dimensions
        for origin, length in zip(origins, lengths, strict=True):
            box = self.origins.size() // n_dimensions
            self.origins.push_back(origin)
            self.lengths.push_back(length)
            self.notify_on(origin, ON_LOWER, box)
            self.notify_on(negated(origin), ON_LOWER, box)
            self.notify_on(length, ON_LOWER, box)
        for box in range(self.origins.size() // n_dimensions):
            self.dirty.push_back(box)
            self.is_dirty.push_back(True)
        self.priority = COSTLY

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        if not self.is_dirty[tag]:
            self.is_dirty[tag] = True
            self.dirty.push_back(tag)
        return WAKE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        if self.dirty.empty():
            return DONE
        box = self.dirty.back()
        self.dirty.pop_back()
        self.is_dirty[box] = False
        store.work += 3 * self.origins.size()
        for other in range(self.is_dirty.size()):
            if other != box and not self._separate(store, box, other):
                return FAILED
        return DONE if self.dirty.empty() else WAKE

    @cfunc
    @inline
    @exceptval(check=False)
    def _side(self, box: Index, other: Index, way: Index) -> Index:
        """Way 2d puts the box first in dimension d, and 2d + 1 the other. This is the first one's side."""
        return (other if side_in(way) else box) * self.n_dimensions + place_in(way)

    @cfunc
    @exceptval(check=False)
    def _separate(self, store: Store, box: Index, other: Index) -> bint:
        only: Index = -1
        for way in range(2 * self.n_dimensions):
            first, second = self._side(box, other, way), self._side(other, box, way)
            if lb(store, self.lengths[first]) == 0:
                return True
            if lb(store, self.origins[first]) + lb(store, self.lengths[first]) <= ub(
                store, self.origins[second]
            ):
                if only >= 0:
                    return True
                only = way
        if only < 0:
            return fail(store, note(store, box, other, -1))
        first, second = self._side(box, other, only), self._side(other, box, only)
        origin, length, follower = self.origins[first], self.lengths[first], self.origins[second]
        end, latest = lb(store, origin) + lb(store, length), ub(store, follower) - lb(store, length)
        if end <= lb(store, follower) and latest >= ub(store, origin):
            return True
        payload = note(store, box, other, only)
        return set_lb(store, follower, end, payload) and set_ub(store, origin, latest, payload)

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        box: Index = store.notes[payload]
        other: Index = store.notes[payload + 1]
        for way in range(2 * self.n_dimensions):
            first, second = self._side(box, other, way), self._side(other, box, way)
            origin, length, follower = self.origins[first], self.lengths[first], self.origins[second]
            because_lb(store, length)
            if way != store.notes[payload + 2]:
                because_lb(store, negated(follower))
                because(store, at_least(origin, past_ub(store, follower) + 1 - past_lb(store, length)))
            else:
                source = origin if atom.x == follower else negated(follower)
                because(store, at_least(source, atom.value - past_lb(store, length)))

    @cfunc
    @exceptval(check=False)
    def blame(self, store: Store, payload: Index) -> void:
        for dimension in range(self.n_dimensions):
            for k in range(2):
                store.culprits.push_back(
                    self.origins[store.notes[payload + k] * self.n_dimensions + dimension]
                )
