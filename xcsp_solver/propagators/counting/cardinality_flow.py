"""Each listed value occurs a number of times within its count's bounds: filtering by flow.

Régin, "Generalized arc consistency for global cardinality constraint", AAAI 1996. The residual graph
is contracted onto the values, of which there are few enough for a word to hold a node's arcs. It
removes every listed value that has no support, and leaves the others.
"""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, LAST, ON_DOMAIN, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Store, contains, fail, lb, must_stop, remove, size, ub
from cython.cimports.xcsp_solver.engine.types import (
    Index,
    Value,
    Var,
    Vector,
    Word,
    bit,
    lowest_bit,
    popcount,
)

MOST_VALUES = 62
SINK = declare(Index, 63)


@final
@cclass
class CardinalityFlow(Propagator):
    xs: Vector[Var]
    values: Vector[Value]  # one more node, after these, stands for all the other values
    counts: Vector[Var]
    # Scratch, though `nodes` is also the next call's first guess.
    nodes: Vector[Index]  # by variable, the node that its unit of flow goes to
    options: Vector[Word]
    flows: Index[64]
    least: Value[64]
    most: Value[64]
    arcs: Word[64]  # some variable could move from this node to those

    def __init__(self, xs: Sequence[int], counts: dict[int, int]) -> None:
        for x in xs:
            self.xs.push_back(x)
            self.wake_on(x, ON_DOMAIN)
        for value, count in counts.items():
            self.values.push_back(value)
            self.counts.push_back(count)
            self.wake_on_bounds(count)
        self.nodes.resize(self.xs.size())
        self.options.resize(self.xs.size())
        self.priority = LAST
        self.redundant = True

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        n_nodes = self.values.size() + 1
        store.work += 2 * (self.xs.size() + n_nodes) * n_nodes
        self._read_domains(store)
        for node in range(n_nodes):
            while self.flows[node] > self.most[node] or self.flows[node] < self.least[node]:
                store.work += 2 * self.xs.size()
                if must_stop(store) or not self._shift_one(node, self.flows[node] > self.most[node]):
                    return fail(store, 0)
        self._close_arcs()
        for i in range(self.xs.size()):
            for node in range(self.values.size()):
                on_cycle: bint = node == self.nodes[i] or self.arcs[node] & bit(self.nodes[i])
                if not (on_cycle or remove(store, self.xs[i], self.values[node], 0)):
                    return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def _read_domains(self, store: Store) -> void:
        others = self.values.size()
        for node in range(others):
            self.flows[node] = 0
            self.least[node], self.most[node] = lb(store, self.counts[node]), ub(store, self.counts[node])
        self.flows[others], self.least[others], self.most[others] = 0, 0, self.xs.size()
        for i in range(self.xs.size()):
            options: Word = 0
            for node in range(others):
                options |= cast(Word, contains(store, self.xs[i], self.values[node])) << node
            if popcount(options) < size(store, self.xs[i]):
                options |= bit(others)
            self.options[i] = options
            if not options & bit(self.nodes[i]):
                self.nodes[i] = lowest_bit(options)
            self.flows[self.nodes[i]] += 1

    @cfunc
    @exceptval(check=False)
    def _build_arcs(self) -> void:
        for node in range(64):
            self.arcs[node] = 0
        for i in range(self.xs.size()):
            self.arcs[self.nodes[i]] |= self.options[i]

    @cfunc
    @exceptval(check=False)
    def _shift_one(self, start: Index, outwards: bint) -> bint:
        """Moves a unit of flow along a shortest path between this node and one that can take or give it."""
        self._build_arcs()
        queue = declare(Index[64])
        parents = declare(Index[64])
        queue[0] = start
        n_queued: Index = 1
        seen = bit(start)
        head: Index = 0
        while head < n_queued:
            node = queue[head]
            head += 1
            if self.flows[node] < self.most[node] if outwards else self.flows[node] > self.least[node]:
                while node != start:
                    self._move(parents[node] if outwards else node, node if outwards else parents[node])
                    node = parents[node]
                return True
            for other in range(self.values.size() + 1):
                linked = self.arcs[node] & bit(other) if outwards else self.arcs[other] & bit(node)
                if linked and not seen & bit(other):
                    seen |= bit(other)
                    parents[other], queue[n_queued] = node, other
                    n_queued += 1
        return False

    @cfunc
    @exceptval(check=False)
    def _move(self, source: Index, target: Index) -> void:
        for i in range(self.xs.size()):
            if self.nodes[i] == source and self.options[i] & bit(target):
                self.nodes[i] = target
                self.flows[source] -= 1
                self.flows[target] += 1
                return

    @cfunc
    @exceptval(check=False)
    def _close_arcs(self) -> void:
        """Makes `arcs` the reachability of the residual graph, paths through the sink included."""
        self._build_arcs()
        n_nodes = self.values.size() + 1
        for node in range(n_nodes):
            if self.flows[node] > self.least[node]:
                self.arcs[SINK] |= bit(node)
        for node in range(n_nodes):
            if self.flows[node] < self.most[node]:
                self.arcs[node] |= self.arcs[SINK]
        for middle in range(n_nodes):
            for node in range(n_nodes):
                if self.arcs[node] & bit(middle):
                    self.arcs[node] |= self.arcs[middle]
