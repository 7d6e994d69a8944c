"""Conflict analysis over atoms: the first unique implication point, then minimisation.

Zhang, Madigan, Moskewicz and Malik, ICCAD 2001; lazy clause generation after Ohrimenko, Stuckey and
Codish, Constraints 14, 2009; recursive minimisation after Sörensson and Biere, SAT 2009. Each trail
entry stands for the weakest atom that the nogood needs of it, and its cause explains only that.
"""

from cython import address, bint, cclass, cfunc, char, declare, exceptval, final, inline, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least
from cython.cimports.xcsp_solver.engine.clauses import clause_at
from cython.cimports.xcsp_solver.engine.engine import Engine
from cython.cimports.xcsp_solver.engine.history import position_of
from cython.cimports.xcsp_solver.engine.store import BOUND, DECISION, must_stop
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, Var
from cython.cimports.xcsp_solver.learning.analysis import Premise
from cython.cimports.xcsp_solver.model.views import AT_LEAST, EQUAL, UNEQUAL, is_negated, negated

IN_NOGOOD = declare(char, 1)
IMPLIED = declare(char, 2)  # the nogood implies all that the entry says
NOT_IMPLIED = declare(char, 4)
LEAST_GLUE = declare(Index, 2)
DEEPEST_MINIMISATION = declare(Index, 24)
MINIMISATION_BUDGET = declare(Index, 200)  # atoms that propagators may be asked to cite,
BUDGET_PER_ATOM = declare(Index, 12)  # and so many more for each of the nogood


@cfunc
@exceptval(check=False)
def as_bound(atom: Atom, view: Var) -> Value:
    """The least lower bound on the view that implies the atom, which a bound entry made true."""
    if atom.kind == AT_LEAST:
        return atom.value
    return (-atom.value if is_negated(view) else atom.value) + (atom.kind == UNEQUAL)


@cfunc
@exceptval(check=False)
def same(first: Atom, second: Atom) -> bint:
    return first.kind == second.kind and first.value == second.value


@final
@cclass
class Analysis:
    def __init__(self, engine: Engine, updates_glue: bint = True) -> None:
        self.updates_glue = updates_glue
        self.engine = engine
        self.store = engine.store

    @cfunc
    @exceptval(check=False)
    def analyse(self, floor: Index) -> bint:
        """Turns the engine's failure into `nogood`. False if it lies at or below the floor level."""
        store = self.store
        store.reason.clear()
        self._begin(floor)
        self.engine.explainer.explain_failure()
        self._note_use(store.cause, store.refused_payload)
        self._absorb_reason(0)
        if self.touched.empty():
            return False
        # A propagator that was skipped can fail late, so the conflict's level need not be the last one.
        position: Index = 0
        for touched in self.touched:
            position = max(position, touched)
        level_start = store.levels[store.trail[position].level - 1].entries
        n_open: Index = 0
        for touched in self.touched:
            n_open += touched >= level_start
        while n_open > 1 and not must_stop(store):
            self.marks[position] = 0
            self.engine.explainer.explain_entry(position, self._needed_of(position))
            self._note_use(store.trail[position].cause, store.trail[position].payload)
            n_open += self._absorb_reason(level_start) - 1
            while not self.marks[position]:
                position -= 1
        if must_stop(store):
            return False
        for touched in self.touched:
            self.involved.push_back(self.needed[touched])
        self._minimise(position)
        self._drop_weaker_atoms()
        self._finish_nogood()
        self._end()
        return True

    @cfunc
    @exceptval(check=False)
    def trace_to_decisions(self) -> void:
        """Sets `nogood` to the decisions from which the atoms in `store.reason` follow, from the last."""
        store = self.store
        self._begin(0)
        self.nogood.clear()
        n_open = self._absorb_reason(0)
        position: Index = store.trail.size()
        while n_open > 0 and not must_stop(store):
            position -= 1
            if not self.marks[position]:
                continue
            n_open -= 1
            if store.trail[position].cause == DECISION:
                self.nogood.push_back(Premise(self._needed_of(position), store.trail[position].level))
            else:
                self.engine.explainer.explain_entry(position, self._needed_of(position))
                n_open += self._absorb_reason(0)
        self._end()

    @cfunc
    @exceptval(check=False)
    def _begin(self, floor: Index) -> void:
        store = self.store
        if self.marks.size() < store.trail.size():
            self.marks.resize(store.trail.size())
            self.needed.resize(store.trail.size())
        self.level_stamps.resize(max(self.level_stamps.size(), store.level + 1))
        self.glue_stamps.resize(self.level_stamps.size())
        self.strongest.resize(store.low.size(), -INFINITE)
        self.floor_position = store.levels[floor].entries if floor < store.level else store.trail.size()
        self.n_conflicts += 1
        self.involved.clear()

    @cfunc
    @exceptval(check=False)
    def _end(self) -> void:
        for position in self.touched:
            self.marks[position] = 0
        self.touched.clear()

    @cfunc
    @exceptval(check=False)
    def _absorb_reason(self, level_start: Index) -> Index:
        """Adds `store.reason` to the nogood, and counts the new entries from `level_start` on."""
        store = self.store
        n_new: Index = 0
        store.work += 10 + 6 * store.reason.size()
        for atom in store.reason:
            position = position_of(store, atom)
            if position < self.floor_position:
                continue
            if not self.marks[position]:
                self.marks[position] = IN_NOGOOD
                self.needed[position] = atom
                self.touched.push_back(position)
                n_new += position >= level_start
            elif not same(atom, self.needed[position]):
                view = store.trail[position].x
                self.needed[position] = at_least(
                    view, max(as_bound(atom, view), as_bound(self.needed[position], view))
                )
        store.reason.clear()
        return n_new

    @cfunc
    @exceptval(check=False)
    def _needed_of(self, position: Index) -> Atom:
        """What to ask the entry's cause for."""
        entry = address(self.store.trail[position])
        if entry.kind == BOUND:
            return at_least(entry.x, as_bound(self.needed[position], entry.x))
        return self.needed[position]

    @cfunc
    @exceptval(check=False)
    def _note_use(self, cause: Index, payload: Index) -> void:
        """With the reason in `store.reason`. A clause's glue may have fallen since it was learnt."""
        store = self.store
        if cause != self.engine.clauses.number:
            return
        clause = clause_at(self.engine.clauses, payload)
        clause.last_use = self.n_conflicts
        if clause.glue <= LEAST_GLUE or not self.updates_glue or self.floor_position > 0:
            return
        self.n_uses += 1
        glue: Index = 0
        for atom in store.reason:
            position = position_of(store, atom)
            if position >= 0 and self.glue_stamps[store.trail[position].level] != self.n_uses:
                self.glue_stamps[store.trail[position].level] = self.n_uses
                glue += 1
                if glue >= clause.glue:
                    return
        clause.glue = max(glue, LEAST_GLUE)

    @cfunc
    @exceptval(check=False)
    def _minimise(self, uip: Index) -> void:
        """Fills `nogood`, leaving out the atoms that follow from the others through their reasons."""
        store = self.store
        n_candidates = self.touched.size()
        self.budget = MINIMISATION_BUDGET
        for position in self.touched:
            if self.marks[position]:
                self.level_stamps[store.trail[position].level] = self.n_conflicts
                self.budget += BUDGET_PER_ATOM
        self.nogood.assign(1, Premise(self.needed[uip], store.trail[uip].level))
        for k in range(n_candidates):
            position = self.touched[k]
            kept: bint = self.marks[position] & IN_NOGOOD and position != uip
            if kept and (must_stop(store) or not self._is_implied(position, self._needed_of(position), 0)):
                self.nogood.push_back(Premise(self.needed[position], store.trail[position].level))

    @cfunc
    @exceptval(check=False)
    def _is_implied(self, position: Index, atom: Atom, depth: Index) -> bint:
        store = self.store
        entry = address(store.trail[position])
        if entry.cause == DECISION or self.level_stamps[entry.level] != self.n_conflicts:
            return False
        if depth > DEEPEST_MINIMISATION or (self.budget < 0 and entry.cause > self.engine.clauses.number):
            return False
        start = store.reason.size()
        work = store.work
        n_hints: Index = 0 if self.engine.journal is None else self.engine.journal.hints.size()
        self.engine.explainer.explain_entry(position, atom)
        self.budget -= (store.work - work) // 4 + (entry.cause > 0) * (store.reason.size() - start)
        implied: bint = True
        for k in range(start, store.reason.size()):
            store.work += 5
            if not self._is_covered(store.reason[k], depth):
                implied = False
                break
        store.reason.resize(start)
        if not implied and self.engine.journal is not None and entry.cause >= 0:
            self.engine.journal.hints.erase_at(n_hints)
        return implied

    @cfunc
    @inline
    @exceptval(check=False)
    def _is_covered(self, atom: Atom, depth: Index) -> bint:
        position = position_of(self.store, atom)
        if position < self.floor_position or self.marks[position] & IMPLIED:
            return True
        entry = address(self.store.trail[position])
        if self.marks[position] & IN_NOGOOD:
            needed = self.needed[position]
            if same(atom, needed) or (
                needed.kind != UNEQUAL and as_bound(needed, entry.x) >= as_bound(atom, entry.x)
            ):
                return True
        if self.marks[position] & NOT_IMPLIED:
            return False
        implied = self._is_implied(
            position, at_least(entry.x, entry.value) if entry.kind == BOUND else atom, depth + 1
        )
        if not self.marks[position]:
            self.touched.push_back(position)
        self.marks[position] |= IMPLIED if implied else NOT_IMPLIED
        return implied

    @cfunc
    @exceptval(check=False)
    def _drop_weaker_atoms(self) -> void:
        """Semantic minimisation: keeps, of the atoms on one variable, only those that say the most."""
        strongest = self.strongest.data()
        for premise in self.nogood:
            atom = premise.atom
            if atom.kind == EQUAL:
                # One step too far, so that it outranks the two bounds.
                strongest[atom.x], strongest[negated(atom.x)] = atom.value + 1, 1 - atom.value
            elif atom.kind == AT_LEAST:
                strongest[atom.x] = max(strongest[atom.x], atom.value)
        n_kept: Index = 1
        for k in range(1, self.nogood.size()):
            atom = self.nogood[k].atom
            if atom.kind == AT_LEAST and strongest[atom.x] > atom.value:
                continue
            if atom.kind == UNEQUAL and not strongest[atom.x] <= atom.value <= -strongest[negated(atom.x)]:
                continue
            self.nogood[n_kept] = self.nogood[k]
            n_kept += 1
        self.nogood.resize(n_kept)
        self._merge_met_bounds()

    @cfunc
    @exceptval(check=False)
    def _merge_met_bounds(self) -> void:
        """x ≥ v and x ≤ v become x = v, unless one of them is the first atom. It also resets `strongest`."""
        store, strongest = self.store, self.strongest.data()
        first = self.nogood[0].atom.x
        strongest[first] = strongest[negated(first)] = -INFINITE
        n_kept: Index = 1
        for k in range(1, self.nogood.size()):
            premise = self.nogood[k]
            view = premise.atom.x
            if premise.atom.kind == AT_LEAST and strongest[negated(view)] == -premise.atom.value:
                if is_negated(view):
                    continue
                premise.atom.kind = EQUAL
                premise.level = store.trail[position_of(store, premise.atom)].level
            self.nogood[n_kept] = premise
            n_kept += 1
        self.nogood.resize(n_kept)
        for premise in self.nogood:
            strongest[premise.atom.x] = strongest[negated(premise.atom.x)] = -INFINITE

    @cfunc
    @exceptval(check=False)
    def _finish_nogood(self) -> void:
        """Counts its levels, and puts an atom of the second highest one second."""
        self.glue = 0
        for k in range(self.nogood.size()):
            level = self.nogood[k].level
            self.glue += self.level_stamps[level] == self.n_conflicts
            self.level_stamps[level] = 0
            if k > 1 and level > self.nogood[1].level:
                self.nogood[1], self.nogood[k] = self.nogood[k], self.nogood[1]
