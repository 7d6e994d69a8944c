"""guard ⇒ Σ a[i]·x[i] ≠ forbidden. Domain consistent: it acts when one variable is left."""

from collections.abc import Sequence

from cython import address, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because_fixed, because_flag
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    ENTAILED,
    FAILED,
    ON_FIXED,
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
    remove,
    set_trailed,
    turn_on,
)
from cython.cimports.xcsp_solver.engine.types import Flag, Index, Value, Var, Vector
from cython.cimports.xcsp_solver.model.views import ALWAYS, negated

GUARD = declare(Index, -1)


@final
@cclass
class LinearNotEqual(Propagator):
    xs: Vector[Var]
    coefficients: Vector[Value]
    forbidden: Value
    guard: Flag
    n_open: Value  # trailed

    def __init__(self, terms: Sequence[tuple[int, int]], forbidden: Value, guard: Flag) -> None:
        """`terms` pairs distinct variables with non-zero coefficients."""
        for x, coefficient in terms:
            self.xs.push_back(x)
            self.coefficients.push_back(coefficient)
            self.notify_on(x, ON_FIXED, 0)
        if guard != ALWAYS:
            self.wake_on(guard, ON_LOWER)
        self.forbidden = forbidden
        self.guard = guard

    @cfunc
    @exceptval(check=False)
    def start(self, store: Store) -> void:
        for x in self.xs:
            self.n_open += not is_fixed(store, x)

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        set_trailed(store, address(self.n_open), self.n_open - 1)
        return WAKE if self.n_open <= 1 else DONE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        if is_off(store, self.guard):
            return ENTAILED
        rest = self.forbidden
        free: Index = -1
        for i in range(self.xs.size()):
            if is_fixed(store, self.xs[i]):
                rest -= self.coefficients[i] * lb(store, self.xs[i])
            elif free >= 0:
                return DONE
            else:
                free = i
        if free < 0:
            return ENTAILED if rest != 0 or turn_on(store, negated(self.guard), GUARD) else FAILED
        if rest % self.coefficients[free] != 0:
            return ENTAILED
        if not is_on(store, self.guard):
            return DONE
        return ENTAILED if remove(store, self.xs[free], rest // self.coefficients[free], free) else FAILED

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        for i in range(self.xs.size()):
            if i != payload:
                because_fixed(store, self.xs[i])
        if payload != GUARD:
            because_flag(store, self.guard)
