"""Every node of a circuit can reach, and be reached from, a node that must be visited.

The others loop on themselves. Two searches a call, O(n²) at worst. It runs beside Circuit.
"""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, unequal
from cython.cimports.xcsp_solver.engine.history import because, had
from cython.cimports.xcsp_solver.engine.propagator import DONE, LAST, ON_DOMAIN, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Store, assign, contains, must_stop
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, Vector, packed, place_in, side_in


@final
@cclass
class CircuitConnectivity(Propagator):
    successors: Vector[Var]
    first: Value  # the number of the first node
    # Scratch.
    reached: Vector[Index]
    unreached: Vector[Index]

    def __init__(self, successors: Sequence[int], first: Value) -> None:
        for x in successors:
            self.successors.push_back(x)
            self.wake_on(x, ON_DOMAIN)
        self.first = first
        self.priority = LAST
        self.redundant = True

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        for root in range(self.successors.size()):
            if not contains(store, self.successors[root], self.first + root):
                return self._exclude_unreached(store, root, True) and self._exclude_unreached(
                    store, root, False
                )
        return DONE

    @cfunc
    @exceptval(check=False)
    def _exclude_unreached(self, store: Store, root: Index, forwards: bint) -> bint:
        self._search(store, root, forwards, False)
        for node in self.unreached:
            if not assign(store, self.successors[node], self.first + node, packed(root, forwards)):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def _search(self, store: Store, root: Index, forwards: bint, in_past: bint) -> void:
        self.reached.assign(1, root)
        self.unreached.clear()
        for node in range(self.successors.size()):
            if node != root:
                self.unreached.push_back(node)
        head: Index = 0
        while head < self.reached.size() and not (self.unreached.empty() or must_stop(store)):
            node = self.reached[head]
            head += 1
            store.work += self.unreached.size()
            for k in range(self.unreached.size() - 1, -1, -1):
                other = self.unreached[k]
                x = self.successors[node if forwards else other]
                value = self.first + (other if forwards else node)
                if had(store, x, value) if in_past else contains(store, x, value):
                    self.reached.push_back(other)
                    self.unreached[k] = self.unreached.back()
                    self.unreached.pop_back()

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """The root must be visited, and no arc crossed the cut in this direction."""
        root, forwards = place_in(payload), side_in(payload)
        self._search(store, root, forwards, True)
        because(store, unequal(self.successors[root], self.first + root))
        for inside in self.reached:
            for outside in self.unreached:
                source, target = (inside, outside) if forwards else (outside, inside)
                because(store, unequal(self.successors[source], self.first + target))
