"""xs ≤ ys, or xs < ys, lexicographically.

Domain consistent on distinct variables (Frisch, Hnich, Kiziltan, Miguel and Walsh, CP 2002).
"""

from collections.abc import Sequence

from cython import address, bint, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most
from cython.cimports.xcsp_solver.engine.history import because, past_ub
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
    fail,
    lb,
    note,
    set_lb,
    set_trailed,
    set_ub,
    ub,
)
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, Vector
from cython.cimports.xcsp_solver.model.views import negated


@final
@cclass
class Lex(Propagator):
    xs: Vector[Var]
    ys: Vector[Var]
    strict: bint
    # Trailed.
    first_open: Value  # the lists are equal before it
    horizon: Value  # what happens beyond it does not matter yet

    def __init__(self, xs: Sequence[int], ys: Sequence[int], strict: bint) -> None:
        for x, y in zip(xs, ys, strict=True):
            if x != y:
                self.notify_on(x, ON_LOWER, self.xs.size())
                self.notify_on(negated(y), ON_LOWER, self.xs.size())
                self.xs.push_back(x)
                self.ys.push_back(y)
        self.strict = strict
        self.horizon = self.xs.size()

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        return WAKE if tag <= self.horizon else DONE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        n = self.xs.size()
        for i in range(self.first_open, n):
            x, y = self.xs[i], self.ys[i]
            # The first later place where x can be below y, or has to be above it.
            end: Index = i + 1
            if lb(store, x) < ub(store, y):
                while end < n and lb(store, self.xs[end]) == ub(store, self.ys[end]):
                    end += 1
            store.work += end - i
            tail_above: bint = self.strict if end == n else lb(store, self.xs[end]) > ub(store, self.ys[end])
            gap: Index = tail_above
            payload = note(store, i, end if tail_above else i, 0)
            if not (
                set_lb(store, y, lb(store, x) + gap, payload)
                and set_ub(store, x, ub(store, y) - gap, payload)
            ):
                return FAILED
            if ub(store, x) < lb(store, y):
                return ENTAILED
            if lb(store, x) < ub(store, y):
                set_trailed(store, address(self.first_open), i)
                set_trailed(store, address(self.horizon), end)
                return DONE
        return fail(store, note(store, n, n, 0)) if self.strict else ENTAILED

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """x ≥ y before the place; and for a strict step, after it up to `end`, where x > y."""
        place, end = store.notes[payload], store.notes[payload + 1]
        for i in range(min(end + 1, self.xs.size())):
            if i != place:
                ceiling = past_ub(store, self.ys[i])
                because(store, at_least(self.xs[i], ceiling + (i == end)))
                because(store, at_most(self.ys[i], ceiling))
        if place < self.xs.size():
            source = self.xs[place] if atom.x == self.ys[place] else negated(self.ys[place])
            because(store, at_least(source, atom.value - (end > place)))

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        place = store.notes[entry.payload]
        return paces[self.xs[place] if entry.x == self.ys[place] else negated(self.ys[place])]
