"""In each row, an odd number of the flags are on. Domain consistent on the rows together.

By Gauss-Jordan elimination that pivots as a simplex does (Han and Jiang, CAV 2012). Each row has a *basic*
column that no other row has, and gets another when that one is fixed. The rows stay equivalent to the given
ones, so backtracking leaves them alone.
"""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, declare, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because_flag
from cython.cimports.xcsp_solver.engine.propagator import COSTLY, DONE, FAILED, ON_FIXED, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Store, fail, is_fixed, is_on, turn_on
from cython.cimports.xcsp_solver.engine.types import (
    Index,
    Value,
    Var,
    Vector,
    Word,
    bit,
    lowest_bit,
    popcount,
)
from cython.cimports.xcsp_solver.model.views import is_negated, negated_if, variable_of

CONSTANT = declare(Index, 0)  # the column that is always on. A row has an even number of columns on
NO_COLUMN = declare(Index, -1)


@final
@cclass
class Parities(Propagator):
    xs: Vector[Var]  # by column, from 1
    n_words: Index  # of a row
    matrix: Vector[Word]
    basic: Vector[Index]  # by row
    # Scratch: sets of columns.
    unfixed: Vector[Word]
    ones: Vector[Word]

    def __init__(self, rows: Sequence[Sequence[int]]) -> None:
        columns: dict[int, int] = {}
        self.xs.push_back(0)
        for x in dict.fromkeys([variable_of(flag) for flags in rows for flag in flags]):
            columns[x] = self.xs.size()
            self.xs.push_back(x)
            self.wake_on(x, ON_FIXED)
        self.n_words = (self.xs.size() + 63) // 64
        self.matrix.resize(len(rows) * self.n_words)
        self.basic.resize(len(rows), NO_COLUMN)
        self.unfixed.resize(self.n_words)
        self.ones.resize(self.n_words)
        for i, flags in enumerate(rows):
            row = self._row(i)
            row[0] = bit(CONSTANT)
            for flag in flags:
                column: Index = columns[variable_of(flag)]
                row[column >> 6] ^= bit(column & 63)
                row[0] ^= bit(CONSTANT) if is_negated(flag) else 0
        self.priority = COSTLY
        self.idempotent = self.redundant = self.pools_constraints = True

    @cfunc
    @inline
    @exceptval(check=False)
    def _row(self, i: Index) -> pointer[Word]:
        return self.matrix.data() + i * self.n_words

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        self._read_domains(store)
        for i in range(self.basic.size()):
            column = self.basic[i]
            if column == NO_COLUMN or is_fixed(store, self.xs[column]):
                self._pivot(store, i)
        for i in range(self.basic.size()):
            if not self._filter(store, i):
                return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def _read_domains(self, store: Store) -> void:
        store.work += self.xs.size() + 2 * self.matrix.size()
        self.unfixed.assign(self.n_words, 0)
        self.ones.assign(self.n_words, 0)
        self.ones[0] = bit(CONSTANT)
        for column in range(1, self.xs.size()):
            if not is_fixed(store, self.xs[column]):
                self.unfixed[column >> 6] |= bit(column & 63)
            elif is_on(store, self.xs[column]):
                self.ones[column >> 6] |= bit(column & 63)

    @cfunc
    @exceptval(check=False)
    def _pivot(self, store: Store, i: Index) -> void:
        """Makes an unfixed column of the row basic, if it has one."""
        row = self._row(i)
        place: Index = 0
        while place < self.n_words and not row[place] & self.unfixed[place]:
            place += 1
        if place == self.n_words:
            return
        offset: Index = lowest_bit(row[place] & self.unfixed[place])
        self.basic[i] = 64 * place + offset
        store.work += self.basic.size()
        for j in range(self.basic.size()):
            other = self._row(j)
            if j != i and other[place] & bit(offset):
                store.work += self.n_words
                for k in range(self.n_words):
                    other[k] ^= row[k]

    @cfunc
    @exceptval(check=False)
    def _filter(self, store: Store, i: Index) -> bint:
        row = self._row(i)
        n_unfixed: Index = 0
        ones: Word = 0
        for k in range(self.n_words):
            n_unfixed += popcount(row[k] & self.unfixed[k])
            ones ^= row[k] & self.ones[k]
            if n_unfixed > 1:
                return True
        is_even: bint = popcount(ones) % 2 == 0
        if n_unfixed == 0:
            return is_even or fail(store, self._note_fixed(store, row))
        return turn_on(store, negated_if(self.xs[self.basic[i]], is_even), self._note_fixed(store, row))

    @cfunc
    @exceptval(check=False)
    def _note_fixed(self, store: Store, row: pointer[Word]) -> Index:
        """A copy of the row's fixed columns, as later pivots change it."""
        for k in range(self.n_words):
            store.notes.push_back(cast(Value, row[k] & ~self.unfixed[k]))
        return store.notes.size() - self.n_words

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        for k in range(self.n_words):
            columns = cast(Word, store.notes[payload + k]) & ~(bit(CONSTANT) if k == 0 else 0)
            while columns:
                x = self.xs[64 * k + lowest_bit(columns)]
                because_flag(store, negated_if(x, not is_on(store, x)))
                columns &= columns - 1
