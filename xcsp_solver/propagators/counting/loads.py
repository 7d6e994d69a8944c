"""For each listed value v, load[v] = Σ weight[i] over the i with x[i] = v.

With unit weights this is `count` and `cardinality`, domain consistent value by value; with sizes it
is the basic rules of Shaw, "A constraint for bin packing", CP 2004. The sums are kept incrementally.
"""

from collections.abc import Sequence

import cython
from cython import address, bint, cclass, cfunc, declare, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most, equal, unequal
from cython.cimports.xcsp_solver.engine.history import (
    AT_ROOT,
    because,
    past_lb,
    past_ub,
    removal_position,
    was_fixed_to,
)
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    FAILED,
    LINEAR,
    ON_DOMAIN,
    ON_LOWER,
    WAKE,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import (
    Entry,
    Store,
    assign,
    contains,
    first_removed,
    is_fixed,
    last_removed,
    lb,
    must_stop,
    note,
    remove,
    removed_by,
    set_lb,
    set_trailed,
    set_ub,
    size,
    ub,
)
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, Vector, first_at_least
from cython.cimports.xcsp_solver.model.views import UNEQUAL, negated

# `certain` and `possible` are trailed: the weight of the items that must, and that can, take the value.
Bin = cython.struct(load=Var, certain=Value, possible=Value, dirty=bint)
ON_LOAD = declare(Index, -1)


@final
@cclass
class Loads(Propagator):
    xs: Vector[Var]  # heaviest first
    weights: Vector[Value]
    total: Value
    values: Vector[Value]  # increasing
    bins: Vector[Bin]
    dirty: Vector[Index]

    def __init__(self, items: Sequence[tuple[int, int]], loads: dict[int, int]) -> None:
        """`items` pairs variables with positive weights, and `loads` gives each value its variable."""
        for weight, x in sorted([(-weight, x) for x, weight in items]):
            self.notify_on(x, ON_DOMAIN, self.xs.size())
            self.xs.push_back(x)
            self.weights.push_back(-weight)
            self.total -= weight
        for value, load in sorted(loads.items()):
            self.notify_on(load, ON_LOWER, self.xs.size() + self.bins.size())
            self.notify_on(negated(load), ON_LOWER, self.xs.size() + self.bins.size())
            self.dirty.push_back(self.bins.size())
            self.values.push_back(value)
            self.bins.push_back(Bin(load, 0, 0, True))
        self.priority = LINEAR

    @cfunc
    @exceptval(check=False)
    def start(self, store: Store) -> void:
        """An item with no holes adds to a whole stretch of bins, which is summed up from its two ends."""
        changes = declare(Vector[Value])
        changes.resize(self.bins.size() + 1)
        for i in range(self.xs.size()):
            x, weight = self.xs[i], self.weights[i]
            first, end = (
                first_at_least(self.values, lb(store, x)),
                first_at_least(self.values, ub(store, x) + 1),
            )
            if is_fixed(store, x) and first < end:
                self.bins[first].certain += weight
            if size(store, x) > ub(store, x) - lb(store, x):
                changes[first] += weight
                changes[end] -= weight
                continue
            store.work += end - first
            for k in range(first, end):
                self.bins[k].possible += weight * contains(store, x, self.values[k])
            if must_stop(store):
                return
        for k in range(self.bins.size()):
            self.bins[k].possible += changes[k]
            changes[k + 1] += changes[k]

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        if tag >= self.xs.size():
            self._touch(store, tag - self.xs.size())
            return DONE if self.dirty.empty() else WAKE
        k = first_at_least(self.values, first_removed(entry))
        last = last_removed(entry)
        while k < self.values.size() and self.values[k] <= last:
            store.work += 2
            if removed_by(store, entry, self.values[k]):
                set_trailed(store, address(self.bins[k].possible), self.bins[k].possible - self.weights[tag])
                self._touch(store, k)
            k += 1
        if entry.fixes:
            k = first_at_least(self.values, lb(store, self.xs[tag]))
            if k < self.values.size() and self.values[k] == lb(store, self.xs[tag]):
                set_trailed(store, address(self.bins[k].certain), self.bins[k].certain + self.weights[tag])
                self._touch(store, k)
        return DONE if self.dirty.empty() else WAKE

    @cfunc
    @inline
    @exceptval(check=False)
    def _touch(self, store: Store, k: Index) -> void:
        """Marks the bin if a rule may apply to it."""
        state = address(self.bins[k])
        low, high = lb(store, state.load), ub(store, state.load)
        if state.dirty:
            return
        tight: bint = (
            min(high - state.certain, state.possible - low) < self.weights[0]
            and state.certain < state.possible
        )
        if tight or state.certain > low or state.possible < high:
            state.dirty = True
            self.dirty.push_back(k)

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        while not (self.dirty.empty() or must_stop(store)):
            k = self.dirty.back()
            self.dirty.pop_back()
            self.bins[k].dirty = False
            if not self._filter(store, k):
                return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def _filter(self, store: Store, k: Index) -> bint:
        state, value = self.bins[k], self.values[k]
        payload = note(store, k, ON_LOAD, 0)
        if not (
            set_lb(store, state.load, state.certain, payload)
            and set_ub(store, state.load, state.possible, payload)
        ):
            return False
        room = ub(store, state.load) - state.certain
        surplus = state.possible - lb(store, state.load)
        for i in range(self.xs.size() if state.certain < state.possible else 0):
            x, weight = self.xs[i], self.weights[i]
            if weight <= min(room, surplus):
                break
            store.work += 1
            if is_fixed(store, x) or not contains(store, x, value):
                continue
            if weight > room:
                remove(store, x, value, note(store, k, i, 0))
            else:
                assign(store, x, value, note(store, k, i, 0))
        return True

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        k, i = store.notes[payload], store.notes[payload + 1]
        load, value = self.bins[k].load, self.values[k]
        store.work += 2 * self.xs.size()
        if i == ON_LOAD and atom.x == load:
            self._because_inside(store, value, atom.value, i)
        elif i == ON_LOAD:
            self._because_outside(store, value, self.total + atom.value, i)
        elif atom.kind == UNEQUAL:
            inside = self._because_inside(store, value, past_ub(store, load) + 1 - self.weights[i], i)
            because(store, at_most(load, inside + self.weights[i] - 1))
        else:
            outside = self._because_outside(
                store, value, self.total - self.weights[i] - past_lb(store, load) + 1, i
            )
            because(store, at_least(load, self.total - outside - self.weights[i] + 1))

    @cfunc
    @exceptval(check=False)
    def _because_inside(self, store: Store, value: Value, needed: Value, skipped: Index) -> Value:
        """Cites items that had the value, to at least the needed weight, and returns their weight."""
        weight: Value = 0
        for i in range(self.xs.size()):
            if weight < needed and i != skipped and was_fixed_to(store, self.xs[i], value):
                because(store, equal(self.xs[i], value))
                weight += self.weights[i]
        return weight

    @cfunc
    @exceptval(check=False)
    def _because_outside(self, store: Store, value: Value, needed: Value, skipped: Index) -> Value:
        """The same for items that had lost the value. Those that lost it at the root come free."""
        weight: Value = 0
        for at_root in range(1, -1, -1):
            for i in range(self.xs.size()):
                if weight >= needed or i == skipped or contains(store, self.xs[i], value):
                    continue
                position = removal_position(store, self.xs[i], value)
                if position < store.at and (position == AT_ROOT) == at_root:
                    because(store, unequal(self.xs[i], value))
                    weight += self.weights[i]
        return weight
