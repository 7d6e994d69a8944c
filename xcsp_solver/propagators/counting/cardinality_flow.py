"""Each listed value occurs a number of times within its count's bounds: filtering by flow.

Régin, "Generalized arc consistency for global cardinality constraint", AAAI 1996. The residual graph
is contracted onto the values, of which there are few enough for a word to hold a node's arcs. It
removes every listed value that has no support, and leaves the others.

A reason is a set of values that is *crowded*, as the variables confined to it fill it, or *starved*, as it
needs all those that can take it (Downing, Feydy and Stuckey, "Explaining flow-based propagation", 2012).
"""

from collections.abc import Sequence

from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most
from cython.cimports.xcsp_solver.engine.history import (
    because,
    because_holes,
    because_lb,
    because_lost,
    begin_losses,
    end_losses,
    past_lb,
    past_ub,
)
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, LAST, ON_DOMAIN, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    Store,
    contains,
    fail,
    lb,
    must_stop,
    note,
    remove,
    size,
    ub,
)
from cython.cimports.xcsp_solver.engine.types import (
    Index,
    Value,
    Var,
    Vector,
    Word,
    bit,
    first_at_least,
    lowest_bit,
    popcount,
)
from cython.cimports.xcsp_solver.model.views import negated

MOST_VALUES = 62
SINK = declare(Index, 63)
NOT_NOTED = declare(Index, -1)


@final
@cclass
class CardinalityFlow(Propagator):
    xs: Vector[Var]
    values: Vector[Value]  # increasing; one more node, after these, stands for all the other values
    counts: Vector[Var]
    # Scratch, though `nodes` is also the next call's first guess.
    nodes: Vector[Index]  # by variable, the node that its unit of flow goes to
    noted_nodes: Index  # where this call has put a copy of them in `store.notes`
    options: Vector[Word]
    flows: Index[64]
    least: Value[64]
    most: Value[64]
    arcs: Word[64]  # some variable could move from this node to those

    def __init__(self, xs: Sequence[int], counts: dict[int, int]) -> None:
        for x in xs:
            self.xs.push_back(x)
            self.wake_on(x, ON_DOMAIN)
        for value, count in sorted(counts.items()):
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
        self.noted_nodes = NOT_NOTED
        for node in range(n_nodes):
            while self.flows[node] > self.most[node] or self.flows[node] < self.least[node]:
                store.work += 2 * self.xs.size()
                is_crowded: bint = self.flows[node] > self.most[node]
                stuck = self._shift_one(node, is_crowded)
                if stuck or must_stop(store):
                    return fail(store, self._payload(store, stuck, is_crowded))
        self._close_arcs()
        for i in range(self.xs.size()):
            for node in range(self.values.size()):
                on_cycle: bint = node == self.nodes[i] or self.arcs[node] & bit(self.nodes[i])
                if not on_cycle and self.options[i] & bit(node) and not self._remove(store, i, node):
                    return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def _remove(self, store: Store, i: Index, node: Index) -> bint:
        """Either what the node reaches is crowded, or what reaches the variable's own node is starved."""
        reached, reaching = self.arcs[node] | bit(node), bit(self.nodes[i])
        is_crowded: bint = True
        for other in range(self.values.size() + 1):
            if reached & bit(other) and self.flows[other] < self.most[other]:
                is_crowded = False
            if self.arcs[other] & bit(self.nodes[i]):
                reaching |= bit(other)
        payload = self._payload(store, reached if is_crowded else reaching, is_crowded)
        return remove(store, self.xs[i], self.values[node], payload)

    @cfunc
    @exceptval(check=False)
    def _payload(self, store: Store, members: Word, is_crowded: bint) -> Index:
        if self.noted_nodes == NOT_NOTED:
            self.noted_nodes = store.notes.size()
            for node in self.nodes:
                store.notes.push_back(node)
        return note(store, cast(Value, members), is_crowded, self.noted_nodes)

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
    def _shift_one(self, start: Index, outwards: bint) -> Word:
        """Moves a unit of flow along a shortest path between this node and one that can take or give it.

        Returns 0, or the nodes that it has tried if there is no such path.
        """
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
                return 0
            for other in range(self.values.size() + 1):
                linked = self.arcs[node] & bit(other) if outwards else self.arcs[other] & bit(node)
                if linked and not seen & bit(other):
                    seen |= bit(other)
                    parents[other], queue[n_queued] = node, other
                    n_queued += 1
        return seen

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

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        members = cast(Word, store.notes[payload])
        is_crowded: bint = store.notes[payload + 1]
        nodes = address(store.notes[store.notes[payload + 2]])
        store.work += self.xs.size() * popcount(members)
        for node in range(self.values.size()):
            if members & bit(node):
                because_lb(store, negated(self.counts[node]) if is_crowded else self.counts[node])
        for i in range(self.xs.size()):
            if is_crowded and members & bit(nodes[i]):
                self._because_confined(store, self.xs[i], members)
            elif not (is_crowded or members & bit(nodes[i])):
                self._because_excluded(store, self.xs[i], members)

    @cfunc
    @exceptval(check=False)
    def _because_confined(self, store: Store, x: Var, members: Word) -> void:
        """Its bounds are widened over the members next to them."""
        first, last = (
            first_at_least(self.values, past_lb(store, x)),
            first_at_least(self.values, past_ub(store, x)),
        )
        while first > 0 and self._are_neighbours(members, first - 1):
            first -= 1
        while self._are_neighbours(members, last):
            last += 1
        because(store, at_least(x, self.values[first]))
        because(store, at_most(x, self.values[last]))
        previous = self.values[first]
        for node in range(first + 1, last + 1):
            if members & bit(node):
                if self.values[node] > previous + 1:
                    because_holes(store, x, previous + 1, self.values[node] - 1)
                previous = self.values[node]

    @cfunc
    @exceptval(check=False)
    def _are_neighbours(self, members: Word, node: Index) -> bint:
        """Whether this node and the next are members with no value between them."""
        pair = bit(node) | bit(node + 1)
        return members & pair == pair and self.values[node] + 1 == self.values[node + 1]

    @cfunc
    @exceptval(check=False)
    def _because_excluded(self, store: Store, x: Var, members: Word) -> void:
        losses = begin_losses(store, x)
        for node in range(self.values.size()):
            if members & bit(node):
                because_lost(store, address(losses), self.values[node])
        end_losses(store, address(losses))
