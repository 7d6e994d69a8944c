"""x[i] = j implies y[j] = i, where i counts from `x_start` and j from `y_start`.

Arc consistent on each implication, filtered inside `notify`. Two of them make inverse permutations.
"""

from collections.abc import Sequence

from cython import NULL, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, unequal
from cython.cimports.xcsp_solver.engine.history import because, because_fixed
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    FAILED,
    ON_DOMAIN,
    ON_FIXED,
    Propagator,
    Status,
)
from cython.cimports.xcsp_solver.engine.store import (
    Entry,
    Store,
    assign,
    first_removed,
    is_fixed,
    last_removed,
    lb,
    must_stop,
    remove,
    removed_by,
    window,
)
from cython.cimports.xcsp_solver.engine.types import (
    Index,
    Value,
    Var,
    Vector,
    bits_between,
    lowest_bit,
    popcount,
)


@final
@cclass
class Channel(Propagator):
    xs: Vector[Var]  # tags and payloads below their number are about a fixed x, the others about a lost value
    ys: Vector[Var]
    x_start: Value
    y_start: Value

    def __init__(self, xs: Sequence[int], x_start: Value, ys: Sequence[int], y_start: Value) -> None:
        """Each x must already point into the ys."""
        for x in xs:
            self.notify_on(x, ON_FIXED, self.xs.size())
            self.xs.push_back(x)
        for y in ys:
            self.notify_on(y, ON_DOMAIN, self.xs.size() + self.ys.size())
            self.ys.push_back(y)
        self.x_start, self.y_start = x_start, y_start

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        for i in range(self.xs.size()):
            if is_fixed(store, self.xs[i]) and self.notify(store, i, NULL) == FAILED:
                return FAILED
        n = self.xs.size()
        for j in range(self.ys.size()):
            store.work += 1 + (n >> 6)
            for base in range(0, n, 64):
                lost = ~window(store, self.ys[j], self.x_start + base) & bits_between(0, n - 1 - base)
                store.work += popcount(lost)
                while lost:
                    i = base + lowest_bit(lost)
                    if not remove(store, self.xs[i], self.y_start + j, n + i):
                        return FAILED
                    lost &= lost - 1
            if must_stop(store):
                break
        return DONE

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        n = self.xs.size()
        if tag < n:
            return assign(store, self.ys[lb(store, self.xs[tag]) - self.y_start], self.x_start + tag, tag)
        first = max(first_removed(entry) - self.x_start, 0)
        last = min(last_removed(entry) - self.x_start, n - 1)
        store.work += max(last - first, 0)
        for i in range(first, last + 1):
            lost = removed_by(store, entry, self.x_start + i)
            if lost and not remove(store, self.xs[i], self.y_start + tag - n, n + i):
                return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        if payload < self.xs.size():
            because_fixed(store, self.xs[payload])
        else:
            because(
                store, unequal(self.ys[atom.value - self.y_start], self.x_start + payload - self.xs.size())
            )
