"""x + x_gap ≤ y or y + y_gap ≤ x: two tasks apart, or two values at a distance.

Domain consistent on narrow domains, and bounds consistent on wide ones. The unsupported values of
one variable are a single interval that depends only on the other's bounds.
"""

from cython import bint, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most
from cython.cimports.xcsp_solver.engine.history import because, past_lb, past_ub
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    ENTAILED,
    FAILED,
    ON_LOWER,
    WAKE,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import (
    Entry,
    Store,
    lb,
    remove_window,
    set_lb,
    set_ub,
    ub,
    window,
)
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, bits_between
from cython.cimports.xcsp_solver.model.views import AT_LEAST, is_negated, negated, negated_if

WIDEST_REMOVAL = declare(Value, 1 << 15)


@final
@cclass
class Disjunction(Propagator):
    xs: Var[2]
    gaps: Value[2]

    def __init__(self, x: Var, x_gap: Value, y: Var, y_gap: Value) -> None:
        self.xs[0], self.xs[1] = x, y
        self.gaps[0], self.gaps[1] = x_gap, y_gap
        for side in range(2):
            self.notify_on(self.xs[side], ON_LOWER, side)
            self.notify_on(negated(self.xs[side]), ON_LOWER, side)

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        x = self.xs[tag]
        if ub(store, x) - lb(store, x) + 1 >= self.gaps[0] + self.gaps[1]:
            return DONE
        return WAKE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        x, y = self.xs[0], self.xs[1]
        if not (self._revise(store, 0) and self._revise(store, 1)):
            return FAILED
        apart: bint = ub(store, x) + self.gaps[0] <= lb(store, y) or ub(store, y) + self.gaps[1] <= lb(
            store, x
        )
        return ENTAILED if apart else DONE

    @cfunc
    @exceptval(check=False)
    def _revise(self, store: Store, side: Index) -> bint:
        x, y = self.xs[side], self.xs[1 - side]
        first = ub(store, y) - self.gaps[side] + 1
        last = lb(store, y) + self.gaps[1 - side] - 1
        if first > last or last < lb(store, x) or first > ub(store, x):
            return True
        if first <= lb(store, x):
            return set_lb(store, x, last + 1, side)
        if last >= ub(store, x):
            return set_ub(store, x, first - 1, side)
        if ub(store, x) - lb(store, x) < WIDEST_REMOVAL:
            for base in range(first, last + 1, 64):
                remove_window(store, x, base, window(store, x, base) & bits_between(0, last - base), side)
        return True

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """y is confined so that x can be nowhere from `first` to `last`."""
        x, y = self.xs[payload], self.xs[1 - payload]
        first = last = atom.value
        if atom.kind == AT_LEAST and atom.x == x:
            first, last = past_ub(store, y) - self.gaps[payload] + 1, atom.value - 1
            because(store, at_least(x, first))
        elif atom.kind == AT_LEAST:
            first, last = 1 - atom.value, past_lb(store, y) + self.gaps[1 - payload] - 1
            because(store, at_most(x, last))
        because(store, at_most(y, first + self.gaps[payload] - 1))
        because(store, at_least(y, last - self.gaps[1 - payload] + 1))

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        return paces[negated_if(self.xs[1 - entry.payload], is_negated(entry.x))]
