"""Records why each learnt clause and each fact of the root holds, for a certificate.

A step is an *inference*, which a propagator or a clause of the model has explained, or a *nogood*, which
follows from earlier steps by unit propagation. Only what conflict analysis asks for is ever recorded.
"""

from array import array
from collections.abc import Iterable

from cython import bint, cast, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, atom_as_tuple, atom_from_tuple, negation
from cython.cimports.xcsp_solver.engine.history import root_ub
from cython.cimports.xcsp_solver.engine.journal import NOGOOD
from cython.cimports.xcsp_solver.engine.store import Store
from cython.cimports.xcsp_solver.engine.types import Index, Value, Vector, Word, as_bytes, keyed, sort_by_key
from cython.cimports.xcsp_solver.model.views import AT_LEAST, EQUAL, UNEQUAL, is_negated, number_of

HASH_FACTOR = declare(Word, 0x100000001B3)
MOST_CELLS = declare(Index, 2**31 - 2**26)


@final
@cclass
class Journal:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.atoms.resize(1)

    def set_source(self, propagator_number: Index, source: Index) -> None:
        self.sources.resize(max(self.sources.size(), propagator_number + 1))
        self.sources[propagator_number] = source

    def add_inference(self, source: Index, atoms: Iterable[tuple]) -> int:
        for atom in atoms:
            self.add_literal(atom_from_tuple(atom))
        return self.end_inference(source)

    def add_nogood(self, atoms: Iterable[tuple], hints: Iterable[int]) -> None:
        for atom in atoms:
            self.add_literal(atom_from_tuple(atom))
        self.hints.clear()
        for hint in hints:
            self.hints.push_back(keyed(self.hints.size(), hint))
        self.end_nogood()

    @cfunc
    @exceptval(check=False)
    def add_literal(self, atom: Atom) -> void:
        """Unless it is a bound that the root has ruled out."""
        if atom.kind == AT_LEAST and root_ub(self.store, atom.x) < atom.value:
            return
        is_negative: bint = atom.kind == UNEQUAL or is_negated(atom.x)
        if is_negative:
            atom = negation(atom)
        self.numbers.resize(self.store.domains.size())
        key: Value = 2 * atom.value + (atom.kind == EQUAL)
        if self.numbers[number_of(atom.x)][key] == 0:
            self.numbers[number_of(atom.x)][key] = self.atoms.size()
            self.atoms.push_back(atom)
        number = self.numbers[number_of(atom.x)][key]
        self.clause.push_back(-number if is_negative else number)

    @cfunc
    @exceptval(check=False)
    def add_reason(self, start: Index) -> void:
        for k in range(start, self.store.reason.size()):
            self.add_literal(negation(self.store.reason[k]))

    @cfunc
    @exceptval(check=False)
    def end_inference(self, source: Index) -> Index:
        """One that has come before is the same step."""
        key: Word = source
        for literal in self.clause:
            key = (key ^ cast(Word, literal)) * HASH_FACTOR
        step = self.inferences[key] - 1
        is_same: bint = (
            step >= 0
            and self.cells[self.starts[step]] == source
            and self.cells[self.starts[step] + 1] == self.clause.size()
        )
        for k in range(self.clause.size() if is_same else 0):
            is_same &= self.cells[self.starts[step] + 2 + k] == self.clause[k]
        if is_same:
            self.clause.clear()
            return step
        self.inferences[key] = self.starts.size() + 1
        return self._end_step(source)

    @cfunc
    @exceptval(check=False)
    def end_nogood(self) -> Index:
        """It uses up the hints."""
        step = self._end_step(NOGOOD)
        sort_by_key(self.hints)
        for hint in self.hints:
            self.cells.push_back(hint.item)
        self.hints.clear()
        return step

    @cfunc
    @exceptval(check=False)
    def _end_step(self, source: Index) -> Index:
        self.starts.push_back(self.cells.size())
        self.cells.push_back(source)
        self.cells.push_back(self.clause.size())
        for literal in self.clause:
            self.cells.push_back(literal)
        self.clause.clear()
        return self.starts.size() - 1

    def is_full(self) -> bool:
        return self.cells.size() > MOST_CELLS

    # Reading it.

    def last_uses(self) -> array:
        """For each step the last that needs it, or -1. A clause of one literal or none is always needed."""
        uses = declare(Vector[Value])
        uses.resize(self.starts.size(), -1)
        end: Index = self.cells.size()
        for step in range(self.starts.size() - 1, -1, -1):
            length = self.cells[self.starts[step] + 1]
            if length < 2:
                uses[step] = max(uses[step], step)
            for k in range(self.starts[step] + 2 + length, end if uses[step] >= 0 else 0):
                uses[self.cells[k]] = max(uses[self.cells[k]], step)
            end = self.starts[step]
        return array("q", as_bytes(uses))

    def source_of(self, step: Index) -> int | None:
        return None if self.cells[self.starts[step]] == NOGOOD else self.cells[self.starts[step]]

    def step(self, number: Index) -> tuple[int | None, list[int], list[int]]:
        """Its source, which is None for a nogood; its clause; and its hints."""
        start = self.starts[number]
        middle = start + 2 + self.cells[start + 1]
        end = self.starts[number + 1] if number + 1 < self.starts.size() else self.cells.size()
        return (
            self.source_of(number),
            [self.cells[k] for k in range(start + 2, middle)],
            [self.cells[k] for k in range(middle, end)],
        )

    def atom(self, number: Index) -> tuple:
        """It is x ≥ v or x = v."""
        return atom_as_tuple(self.atoms[number])
