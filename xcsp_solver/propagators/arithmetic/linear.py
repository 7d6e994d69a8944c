"""guard ⇒ Σ a[i]·x[i] ≤ limit.

Bounds consistent. The slack is kept incrementally, and the filter runs only when some term's range
may exceed it. Reasons are weakened within the slack, as in Aries and CP-SAT.
"""

from collections.abc import Sequence

from cython import address, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because_flag
from cython.cimports.xcsp_solver.engine.propagator import (
    CHEAP,
    DONE,
    ENTAILED,
    FAILED,
    LINEAR,
    ON_LOWER,
    WAKE,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import (
    Entry,
    Store,
    is_fixed,
    is_off,
    is_on,
    lb,
    set_trailed,
    set_ub,
    turn_on,
    ub,
)
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Flag,
    Index,
    Keyed,
    Value,
    Var,
    Vector,
    keyed,
    sort_by_key,
)
from cython.cimports.xcsp_solver.model.views import ALWAYS, negated
from cython.cimports.xcsp_solver.propagators.arithmetic.sums import Addend, because_sum, pace_of_sum

GUARD = declare(Index, -1)


@final
@cclass
class Linear(Propagator):
    addends: Vector[Addend]  # by decreasing reach
    limit: Value
    guard: Flag
    # Trailed.
    slack: Value  # limit - Σ a[i]·lb(x[i])
    widest: Value  # no less than any a[i]·(ub - lb)
    first_open: Value  # the addends before it are fixed

    def __init__(self, store: Store, terms: Sequence[tuple[int, int]], limit: Value, guard: Flag) -> None:
        """`terms` pairs distinct variables with non-zero coefficients."""
        order = declare(Vector[Keyed])
        x: Var
        coefficient: Value
        for i, (x, coefficient) in enumerate(terms):
            order.push_back(keyed(-abs(coefficient) * (ub(store, x) - lb(store, x)), i))
        sort_by_key(order)
        for place in order:
            x, coefficient = terms[place.item]
            x ^= coefficient < 0
            self.notify_on(x, ON_LOWER, self.addends.size())
            self.addends.push_back(Addend(x, abs(coefficient), -place.key))
        if guard != ALWAYS:
            self.wake_on(guard, ON_LOWER)
        self.limit = limit
        self.guard = guard
        self.priority = CHEAP if self.addends.size() <= 4 else LINEAR

    @cfunc
    @exceptval(check=False)
    def start(self, store: Store) -> void:
        self.slack = self.limit
        self.widest = INFINITE
        for addend in self.addends:
            self.slack -= addend.coefficient * lb(store, addend.x)

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        slack = self.slack - self.addends[tag].coefficient * (entry.value - entry.old)
        set_trailed(store, address(self.slack), slack)
        return WAKE if slack < 0 or (slack < self.widest and is_on(store, self.guard)) else DONE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        slack = self.slack
        if slack < 0 or is_off(store, self.guard):
            return ENTAILED if turn_on(store, negated(self.guard), GUARD) else FAILED
        if not is_on(store, self.guard):
            return DONE
        first: Index = self.first_open
        while first < self.addends.size() and is_fixed(store, self.addends[first].x):
            first += 1
        if first != self.first_open:
            set_trailed(store, address(self.first_open), first)
        widest: Value = 0
        for i in range(first, self.addends.size()):
            addend = self.addends[i]
            if addend.reach <= widest:
                break
            store.work += 1
            if addend.coefficient * (ub(store, addend.x) - lb(store, addend.x)) > slack:
                set_ub(store, addend.x, lb(store, addend.x) + slack // addend.coefficient, i)
            widest = max(widest, addend.coefficient * (ub(store, addend.x) - lb(store, addend.x)))
        if widest != self.widest:
            set_trailed(store, address(self.widest), widest)
        return DONE

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        because_sum(store, self.addends.data(), self.addends.size(), self.limit, payload, atom)
        if payload != GUARD:
            because_flag(store, self.guard)

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        if entry.payload == GUARD:
            return 0
        return pace_of_sum(store, self.addends.data(), self.addends.size(), entry.payload, paces)
