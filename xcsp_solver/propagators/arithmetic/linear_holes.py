"""Σ a[i]·x[i] = constant: once two variables are left, each keeps only the values that the other matches.

It runs beside the two Linear halves of the equation, which see bounds alone.
"""

from collections.abc import Sequence

from cython import address, bint, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, unequal
from cython.cimports.xcsp_solver.engine.history import because, because_fixed
from cython.cimports.xcsp_solver.engine.propagator import DONE, LINEAR, ON_DOMAIN, WAKE, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    HOLES,
    Entry,
    Store,
    contains,
    is_fixed,
    lb,
    note,
    remove_window,
    set_trailed,
    size,
    ub,
    window,
)
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, Vector, Word, bit, lowest_bit

LARGEST_SCANNED = declare(Value, 1024)


@final
@cclass
class LinearHoles(Propagator):
    xs: Vector[Var]
    coefficients: Vector[Value]
    constant: Value
    n_open: Value  # trailed

    def __init__(self, terms: Sequence[tuple[int, int]], constant: Value) -> None:
        """`terms` pairs distinct variables with non-zero coefficients."""
        for x, coefficient in terms:
            self.xs.push_back(x)
            self.coefficients.push_back(coefficient)
            self.notify_on(x, ON_DOMAIN, 0)
        self.constant = constant
        self.priority = LINEAR
        self.idempotent = self.redundant = True

    @cfunc
    @exceptval(check=False)
    def start(self, store: Store) -> void:
        for x in self.xs:
            self.n_open += not is_fixed(store, x)

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        if entry.fixes:
            set_trailed(store, address(self.n_open), self.n_open - 1)
        return WAKE if self.n_open == 2 and (entry.fixes or entry.kind == HOLES) else DONE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        if self.n_open != 2:
            return DONE
        rest = self.constant
        first: Index = -1
        second: Index = -1
        for i in range(self.xs.size()):
            if is_fixed(store, self.xs[i]):
                rest -= self.coefficients[i] * lb(store, self.xs[i])
            else:
                first, second = i, first
        return self._revise(store, first, second, rest) and self._revise(store, second, first, rest)

    @cfunc
    @exceptval(check=False)
    def _revise(self, store: Store, i: Index, j: Index, rest: Value) -> bint:
        x, y, a, b = self.xs[i], self.xs[j], self.coefficients[i], self.coefficients[j]
        if ub(store, x) - lb(store, x) > LARGEST_SCANNED:
            return True
        store.work += size(store, x)
        for base in range(lb(store, x), ub(store, x) + 1, 64):
            members = window(store, x, base)
            unmatched: Word = (
                members & ~window(store, y, (rest - a * base) * b) if a == -b and abs(a) == 1 else 0
            )
            while members and not (a == -b and abs(a) == 1):
                share = rest - a * (base + lowest_bit(members))
                if not (
                    contains(store, y, share * b)
                    if abs(b) == 1
                    else share % b == 0 and contains(store, y, share // b)
                ):
                    unmatched |= bit(lowest_bit(members))
                members &= members - 1
            if unmatched and not remove_window(store, x, base, unmatched, note(store, i, j, rest)):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        i, j = store.notes[payload], store.notes[payload + 1]
        for k in range(self.xs.size()):
            if k != i and k != j:
                because_fixed(store, self.xs[k])
        share = store.notes[payload + 2] - self.coefficients[i] * atom.value
        if share % self.coefficients[j] == 0:
            because(store, unequal(self.xs[j], share // self.coefficients[j]))
