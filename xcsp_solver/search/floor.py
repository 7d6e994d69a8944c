"""The floor: levels of fixings that a run takes as facts. What it learns there lasts as long as they do."""

from collections.abc import Iterable

from cython import address, bint, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, atom_from_tuple, equal
from cython.cimports.xcsp_solver.engine.engine import Engine
from cython.cimports.xcsp_solver.engine.store import DECISION, enforce, is_false, is_true
from cython.cimports.xcsp_solver.engine.types import Index, Var, Vector, Word, random_below, values_in
from cython.cimports.xcsp_solver.model.views import number_of

BATCH_SHRINKAGE = declare(Index, 4)
WORK_PER_ATOM = declare(Index, 10)


@final
@cclass
class Floor:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    def lay(self) -> None:
        """An empty level, so that what a run refutes on it is no fact of the root."""
        self.engine.open_level()
        self.take_in_all_levels()

    def fix(self, atoms: Iterable[tuple]) -> int:
        """Fixes each atom that does not fail, and returns how many did fail."""
        n_failed = 0
        for triple in atoms:
            n_failed += not self._fix(atom_from_tuple(triple))
        return n_failed

    def fix_as_in(self, solution: object, xs: list[int], freed: set[int], seed: Word) -> None:
        """`fix`, in a random order, with a solution array's values of all but the freed."""
        values = values_in(solution)
        kept = declare(Vector[Var])
        for x in xs:
            if x not in freed:
                kept.push_back(x)
        atoms = declare(Vector[Atom])
        for k in range(kept.size() - 1, -1, -1):
            place = random_below(address(seed), k + 1)
            atoms.push_back(equal(kept[place], values[number_of(kept[place])]))
            kept[place] = kept[k]
        # A batch shares one propagation. Failures come late, so the batches shrink.
        n_done: Index = 0
        batch: Index = atoms.size()
        while n_done < atoms.size():
            batch = max(min(batch, (atoms.size() - n_done) // 2), 1)
            if batch == 1:
                self._fix(atoms[n_done])
                n_done += 1
            elif self._fix_together(atoms.data() + n_done, batch):
                n_done += batch
            else:
                batch //= BATCH_SHRINKAGE

    @cfunc
    @exceptval(-1, check=False)
    def _fix(self, atom: Atom) -> bint:
        store = self.engine.store
        store.work += WORK_PER_ATOM
        if is_true(store, atom) or is_false(store, atom):
            return is_true(store, atom)
        return self._keep_level(self.engine.decide(atom))

    @cfunc
    @exceptval(-1, check=False)
    def _fix_together(self, atoms: pointer[Atom], n_atoms: Index) -> bint:
        """Fixes, at one level, those that are not false already; or none, if they fail."""
        store = self.engine.store
        store.work += WORK_PER_ATOM * n_atoms
        self.engine.open_level()
        store.cause = DECISION
        for k in range(n_atoms):
            if not is_false(store, atoms[k]):
                enforce(store, atoms[k], 0)
        return self._keep_level(self.engine.propagate())

    @cfunc
    @exceptval(check=False)
    def _keep_level(self, is_consistent: bint) -> bint:
        if is_consistent:
            self.take_in_all_levels()
        else:
            self.engine.undo_to(self.level)
        return is_consistent

    @cfunc
    @exceptval(check=False)
    def take_in_all_levels(self) -> void:
        """At a fixpoint."""
        self.level = self.engine.store.level
        self.engine.clauses.lay_floor()
        if self.engine.has_long_trail():
            self.engine.archive_trail()

    @cfunc
    @exceptval(check=False)
    def take_up(self) -> void:
        self.engine.undo_to(0)
        self.engine.clauses.take_up_floor()
        self.level = 0
