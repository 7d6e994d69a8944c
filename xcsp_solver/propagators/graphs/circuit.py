"""Successor variables form one cycle, and the nodes off it loop on themselves.

A path may not close while a node outside it must be visited (Caseau and Laburthe, "Solving small TSPs
with constraints", ICLP 1997). O(n) a call. It runs beside AllDifferentValue, so paths never merge.
"""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, char, declare, exceptval, final, inline, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, unequal
from cython.cimports.xcsp_solver.engine.history import because, because_fixed
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    ENTAILED,
    FAILED,
    LINEAR,
    ON_FIXED,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import Store, assign, contains, is_fixed, lb, note, remove
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, Vector

NO_WITNESS = declare(Index, -1)


@final
@cclass
class Circuit(Propagator):
    successors: Vector[Var]
    first: Value  # the number of the first node
    # Scratch.
    entered: Vector[char]
    paths: Vector[Index]  # by node, the start of its path
    required: Vector[Index]

    def __init__(self, successors: Sequence[int], first: Value) -> None:
        """Each successor must already be a node."""
        for x in successors:
            self.successors.push_back(x)
            self.wake_on(x, ON_FIXED)
        self.first = first
        self.priority = LINEAR

    @cfunc
    @inline
    @exceptval(check=False)
    def _next(self, store: Store, node: Index) -> Index:
        """The node's fixed successor, or the node itself."""
        x = self.successors[node]
        return lb(store, x) - self.first if is_fixed(store, x) else node

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        n = self.successors.size()
        store.work += 4 * n
        self.entered.assign(n, False)
        self.paths.assign(n, -1)
        self.required.clear()
        for node in range(n):
            if self._next(store, node) != node:
                self.entered[self._next(store, node)] = True
            if not contains(store, self.successors[node], self.first + node):
                self.required.push_back(node)
        for start in range(n):
            if not self.entered[start] and self._next(store, start) != start:
                end = self._walk(store, start)
                if not self._keep_open(store, start, end):
                    return FAILED
                if self._next(store, end) != end:
                    return DONE  # the paths have changed, and the new arc wakes this propagator
        for start in range(n):
            if self.paths[start] < 0 and self._next(store, start) != start:
                self._walk(store, start)
                return self._exclude_others(store, start)
        return DONE

    @cfunc
    @exceptval(check=False)
    def _walk(self, store: Store, start: Index) -> Index:
        node = start
        while self.paths[node] != start:
            self.paths[node] = start
            node = self._next(store, node)
        return node

    @cfunc
    @exceptval(check=False)
    def _keep_open(self, store: Store, start: Index, end: Index) -> bint:
        for witness in self.required:
            if self.paths[witness] != start:
                return remove(
                    store, self.successors[end], self.first + start, note(store, start, end, witness)
                )
        return True

    @cfunc
    @exceptval(check=False)
    def _exclude_others(self, store: Store, start: Index) -> Status:
        payload = note(store, start, start, NO_WITNESS)
        for node in range(self.successors.size()):
            if self.paths[node] != start and not assign(
                store, self.successors[node], self.first + node, payload
            ):
                return FAILED
        return ENTAILED

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """The arcs of the path or cycle, and a node outside the path that must be visited."""
        node: Index = store.notes[payload]
        end, witness = store.notes[payload + 1], store.notes[payload + 2]
        while True:
            because_fixed(store, self.successors[node])
            node = self._next(store, node)
            if node == end:
                break
        if witness != NO_WITNESS:
            because(store, unequal(self.successors[witness], self.first + witness))
