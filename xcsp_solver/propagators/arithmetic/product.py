"""z = x·y, by interval arithmetic. A square has x and y the same non-negative variable."""

from cython import bint, cast, cclass, cfunc, declare, double, exceptval, final, inline, pointer, void
from cython.cimports.libc.math import sqrt
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because_bounds, because_lb, past_lb, past_ub, root_lb
from cython.cimports.xcsp_solver.engine.propagator import FAILED, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Entry, Store, lb, set_lb, set_ub, ub
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, Var, ceil_div, floor_div
from cython.cimports.xcsp_solver.model.views import is_negated, negated, negated_if

ON_PRODUCT = declare(Index, 2)  # the payloads 0 and 1 name a factor


@cfunc
@inline
@exceptval(check=False)
def clamped_product(a: Value, b: Value) -> Value:
    """One that is beyond every value, but would not fit, is ±INFINITE."""
    rough = cast(double, a) * b
    return INFINITE if rough >= INFINITE else -INFINITE if rough <= -INFINITE else a * b


@cfunc
@exceptval(check=False)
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
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        x, y, z = self.factors[0], self.factors[1], self.z
        a, b = clamped_product(lb(store, x), lb(store, y)), clamped_product(lb(store, x), ub(store, y))
        c, d = clamped_product(ub(store, x), lb(store, y)), clamped_product(ub(store, x), ub(store, y))
        if not (
            set_lb(store, z, min(a, b, c, d), ON_PRODUCT) and set_ub(store, z, max(a, b, c, d), ON_PRODUCT)
        ):
            return FAILED
        if x == y:
            least = floor_root(lb(store, z) - 1) + 1 if lb(store, z) > 0 else 0
            return set_lb(store, x, least, 0) and set_ub(store, x, floor_root(ub(store, z)), 0)
        return self._divide(store, 0) and self._divide(store, 1)

    @cfunc
    @exceptval(check=False)
    def _divide(self, store: Store, side: Index) -> bint:
        """x = z / y, when the sign of y is known and y = z = 0 is ruled out."""
        x, y, z = self.factors[side], self.factors[1 - side], self.z
        if lb(store, y) < 0:
            y, z = negated(y), negated(z)
        least, most = lb(store, y), ub(store, y)
        if least < 0 or most == 0 or (least == 0 and lb(store, z) <= 0 <= ub(store, z)):
            return True
        least = max(least, 1)
        low = ceil_div(lb(store, z), most if lb(store, z) >= 0 else least)
        high = floor_div(ub(store, z), least if ub(store, z) >= 0 else most)
        return set_lb(store, x, low, side) and set_ub(store, x, high, side)

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        x, y, z = self.factors[0], self.factors[1], self.z
        natural: bint = root_lb(store, x) >= 0 and root_lb(store, y) >= 0
        upper = is_negated(atom.x)
        if payload == ON_PRODUCT and natural:
            if upper and past_ub(store, x) == 0:
                because_lb(store, negated(x))
            elif upper and past_ub(store, y) == 0:
                because_lb(store, negated(y))
            else:
                because_lb(store, negated_if(x, upper))
                because_lb(store, negated_if(y, upper))
        elif payload == ON_PRODUCT:
            because_bounds(store, x)
            because_bounds(store, y)
        elif x == y:
            because_lb(store, negated_if(z, upper))
        elif natural and (not upper or past_lb(store, self.factors[1 - payload]) > 0):
            because_lb(store, negated_if(z, upper))
            because_lb(store, negated(negated_if(self.factors[1 - payload], upper)))
        else:
            because_bounds(store, z)
            because_bounds(store, self.factors[1 - payload])

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        """For factors that are not negative, each by the other's least value."""
        x, y, z = self.factors[0], self.factors[1], self.z
        if min(root_lb(store, x), root_lb(store, y)) < 0 or x == y:
            return 0
        if entry.payload == ON_PRODUCT:
            return (
                0 if is_negated(entry.x) else max(paces[x] * past_lb(store, y), paces[y] * past_lb(store, x))
            )
        divisor = past_lb(store, self.factors[1 - entry.payload])
        return paces[negated(z)] // divisor if is_negated(entry.x) and divisor > 0 else 0
