"""guard ⇒ x = y + offset, and optionally the converse.

Domain consistent on narrow domains, bounds consistent on wide ones. While the guard is open it only
watches one value that the two sides share.
"""

from cython import bint, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because, because_fixed, because_flag
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    ENTAILED,
    FAILED,
    ON_DOMAIN,
    ON_LOWER,
    WAKE,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import (
    Entry,
    Store,
    contains,
    is_fixed,
    is_off,
    is_on,
    lb,
    remove,
    turn_on,
)
from cython.cimports.xcsp_solver.engine.types import INFINITE, Flag, Index, Value, Var
from cython.cimports.xcsp_solver.model.views import ALWAYS, is_negated, negated, negated_if
from cython.cimports.xcsp_solver.propagators.arithmetic.pairs import (
    because_apart,
    confine,
    meeting_point,
    mirrored,
)

ON_X = declare(Index, 0)
ON_Y = declare(Index, 1)
ON_GUARD = declare(Index, 2)
BOTH_FIXED = declare(Index, 3)
APART_FROM_X = declare(Index, 4)
APART_FROM_Y = declare(Index, 5)


@final
@cclass
class Equality(Propagator):
    x: Var
    y: Var
    offset: Value
    guard: Flag
    converse: bint
    witness: Value  # of x

    def __init__(self, x: Var, y: Var, offset: Value, guard: Flag, converse: bint = False) -> None:
        self.x, self.y, self.offset, self.guard, self.converse = x, y, offset, guard, converse
        if guard == ALWAYS:
            self.wake_on(x, ON_DOMAIN)
            self.wake_on(y, ON_DOMAIN)
            return
        self.notify_on(x, ON_DOMAIN, ON_X)
        self.notify_on(y, ON_DOMAIN, ON_Y)
        self.wake_on(guard, ON_LOWER)
        if converse:
            self.wake_on(negated(guard), ON_LOWER)

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        if is_on(store, self.guard) or (self.converse and entry.fixes):
            return WAKE
        if is_off(store, self.guard):
            return DONE
        shared: bint = contains(store, self.x, self.witness) and contains(
            store, self.y, self.witness - self.offset
        )
        return DONE if shared else WAKE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        x, y = self.x, self.y
        if is_on(store, self.guard):
            if not (confine(store, x, y, self.offset, ON_X) and confine(store, y, x, -self.offset, ON_Y)):
                return FAILED
            return ENTAILED if is_fixed(store, x) else DONE
        if is_off(store, self.guard):
            return self._keep_apart(store) if self.converse else ENTAILED
        self.witness = meeting_point(store, x, y, self.offset)
        if self.witness == INFINITE:
            turn_on(store, negated(self.guard), ON_GUARD)
            return ENTAILED
        if self.converse and is_fixed(store, x) and is_fixed(store, y):
            turn_on(store, self.guard, BOTH_FIXED)
            return ENTAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def _keep_apart(self, store: Store) -> Status:
        if is_fixed(store, self.x):
            return (
                ENTAILED if remove(store, self.y, lb(store, self.x) - self.offset, APART_FROM_X) else FAILED
            )
        if is_fixed(store, self.y):
            return (
                ENTAILED if remove(store, self.x, lb(store, self.y) + self.offset, APART_FROM_Y) else FAILED
            )
        return DONE

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        if payload == ON_GUARD:
            because_apart(store, self.x, self.y, self.offset)
        elif payload == BOTH_FIXED:
            because_fixed(store, self.x)
            because_fixed(store, self.y)
        elif payload >= APART_FROM_X:
            because_flag(store, negated(self.guard))
            because_fixed(store, self.x if payload == APART_FROM_X else self.y)
        else:
            because_flag(store, self.guard)
            because(
                store,
                mirrored(atom, self.y, self.offset)
                if payload == ON_X
                else mirrored(atom, self.x, -self.offset),
            )

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        if entry.payload > ON_Y:
            return 0
        return paces[negated_if(self.y if entry.payload == ON_X else self.x, is_negated(entry.x))]
