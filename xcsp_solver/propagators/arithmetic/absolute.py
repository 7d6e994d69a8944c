"""z = |x|. Bounds consistent, and each new hole in one variable is passed to the other at once."""

from cython import cast, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most, unequal
from cython.cimports.xcsp_solver.engine.history import because, past_lb, past_ub, root_lb
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, ON_DOMAIN, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    HOLES,
    Entry,
    Store,
    contains,
    lb,
    remove,
    set_lb,
    set_ub,
    ub,
)
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, Word, lowest_bit
from cython.cimports.xcsp_solver.model.views import UNEQUAL, negated, negated_if

ON_X = declare(Index, 0)
ON_Z = declare(Index, 1)


@final
@cclass
class Absolute(Propagator):
    x: Var
    z: Var

    def __init__(self, x: Var, z: Var) -> None:
        """z must differ from x, and not be negative."""
        self.x, self.z = x, z
        self.notify_on(x, ON_DOMAIN, ON_X)
        self.notify_on(z, ON_DOMAIN, ON_Z)

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        if entry.kind != HOLES:
            return self.propagate(store)
        removed = cast(Word, entry.old)
        while removed:
            value = entry.value + lowest_bit(removed)
            removed &= removed - 1
            if tag == ON_Z:
                if not (remove(store, self.x, value, ON_X) and remove(store, self.x, -value, ON_X)):
                    return FAILED
            elif not (contains(store, self.x, -value) or remove(store, self.z, abs(value), ON_Z)):
                return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        x, z = self.x, self.z
        if not (set_lb(store, x, -ub(store, z), ON_X) and set_ub(store, x, ub(store, z), ON_X)):
            return FAILED
        for sign in range(2):
            if lb(store, negated_if(x, sign)) > -lb(store, z) and not set_lb(
                store, negated_if(x, sign), lb(store, z), ON_X
            ):
                return FAILED
        low, high = max(lb(store, x), lb(store, negated(x))), max(ub(store, x), ub(store, negated(x)))
        return set_lb(store, z, low, ON_Z) and set_ub(store, z, high, ON_Z)

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        x, z = self.x, self.z
        if atom.kind == UNEQUAL and payload == ON_X:
            because(store, unequal(z, abs(atom.value)))
        elif atom.kind == UNEQUAL:
            because(store, unequal(x, atom.value))
            because(store, unequal(x, -atom.value))
        elif payload == ON_X and -past_ub(store, z) >= atom.value:
            because(store, at_most(z, -atom.value))
        elif payload == ON_X:
            least = past_lb(store, z)
            because(store, at_least(z, least))
            because(store, at_least(atom.x, 1 - least))
        elif atom.x == z:
            because(store, at_least(x if past_lb(store, x) >= atom.value else negated(x), atom.value))
        else:
            because(store, at_least(x, atom.value))
            because(store, at_most(x, -atom.value))

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        x, z = self.x, self.z
        if entry.payload == ON_X:
            return paces[negated(z) if -past_ub(store, z) >= entry.value else z]
        if entry.x == z:
            return paces[x if past_lb(store, x) >= entry.value else negated(x)]
        for sign in range(2):
            if root_lb(store, negated_if(x, sign)) >= 0:
                return paces[negated_if(x, 1 - sign)]
        return min(paces[x], paces[negated(x)])
