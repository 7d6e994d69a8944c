"""z = x·y, by interval arithmetic. A square has x and y the same non-negative variable."""

from cython import bint, cast, cclass, cfunc, declare, final, void
from cython.cimports.libc.math import sqrt
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because_bounds, because_lb, past_lb, past_ub, root_lb
from cython.cimports.xcsp_solver.engine.propagator import FAILED, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Store, lb, set_lb, set_ub, ub
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, ceil_div, floor_div

ON_PRODUCT = declare(Index, 2)  # the payloads 0 and 1 name a factor


@cfunc
def floor_root(value: Value) -> Value:
    root = cast(Value, sqrt(value))
    while root * root > value:
        root -= 1
    while (root + 1) * (root + 1) <= value:
        root += 1
    return root


@final
@cclass
class Product(Propagator):
    factors: Var[2]
    z: Var

    def __init__(self, x: Var, y: Var, z: Var) -> None:
        self.factors[0], self.factors[1], self.z = x, y, z
        self.wake_on_bounds(x)
        self.wake_on_bounds(y)
        self.wake_on_bounds(z)

    @cfunc
    def propagate(self, store: Store) -> Status:
        x, y, z = self.factors[0], self.factors[1], self.z
        a, b = lb(store, x) * lb(store, y), lb(store, x) * ub(store, y)
        c, d = ub(store, x) * lb(store, y), ub(store, x) * ub(store, y)
        if not (
            set_lb(store, z, min(a, b, c, d), ON_PRODUCT) and set_ub(store, z, max(a, b, c, d), ON_PRODUCT)
        ):
            return FAILED
        if x == y:
            least = floor_root(lb(store, z) - 1) + 1 if lb(store, z) > 0 else 0
            return set_lb(store, x, least, 0) and set_ub(store, x, floor_root(ub(store, z)), 0)
        return self._divide(store, 0) and self._divide(store, 1)

    @cfunc
    def _divide(self, store: Store, side: Index) -> bint:
        """x = z / y, when the sign of y is known and y = z = 0 is ruled out."""
        x, y, z = self.factors[side], self.factors[1 - side], self.z
        if lb(store, y) < 0:
            y, z = y ^ 1, z ^ 1
        least, most = lb(store, y), ub(store, y)
        if least < 0 or most == 0 or (least == 0 and lb(store, z) <= 0 <= ub(store, z)):
            return True
        least = max(least, 1)
        low = ceil_div(lb(store, z), most if lb(store, z) >= 0 else least)
        high = floor_div(ub(store, z), least if ub(store, z) >= 0 else most)
        return set_lb(store, x, low, side) and set_ub(store, x, high, side)

    @cfunc
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        x, y, z = self.factors[0], self.factors[1], self.z
        natural: bint = root_lb(store, x) >= 0 and root_lb(store, y) >= 0
        upper = atom.x & 1
        if payload == ON_PRODUCT and natural:
            if upper and past_ub(store, x) == 0:
                because_lb(store, x ^ 1)
            elif upper and past_ub(store, y) == 0:
                because_lb(store, y ^ 1)
            else:
                because_lb(store, x ^ upper)
                because_lb(store, y ^ upper)
        elif payload == ON_PRODUCT:
            because_bounds(store, x)
            because_bounds(store, y)
        elif x == y:
            because_lb(store, z ^ upper)
        elif natural and (not upper or past_lb(store, self.factors[1 - payload]) > 0):
            because_lb(store, z ^ upper)
            because_lb(store, self.factors[1 - payload] ^ upper ^ 1)
        else:
            because_bounds(store, z)
            because_bounds(store, self.factors[1 - payload])
