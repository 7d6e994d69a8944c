"""Branching on the open literal that was most active in recent conflicts (VSIDS: Moskewicz et al., DAC 2001).

Its sign follows the best solution, or else the sign that it last had (Pipatsrisawat and Darwiche,
SAT 2007; Demirović, Chu and Stuckey, CP 2018). Another brancher decides when no active literal is open.
"""

from cython import bint, cclass, cfunc, char, declare, double, exceptval, final, inline, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, holds_for
from cython.cimports.xcsp_solver.engine.literals import IS_OPEN, NO_LITERAL, Literal, Literals
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Vector
from cython.cimports.xcsp_solver.learning.analysis import Analysis
from cython.cimports.xcsp_solver.model.views import EQUAL, is_negated, negated_if, number_of
from cython.cimports.xcsp_solver.search.branching.brancher import Brancher
from cython.cimports.xcsp_solver.search.branching.values import target_of

ABSENT = declare(Index, -1)
RESCALING = declare(double, 1e60)


@final
@cclass
class LiteralActivity(Brancher):
    fallback: Brancher
    literals: Literals
    growth: double
    increment: double
    # By the number of a literal.
    activities: Vector[double]
    negative: Vector[char]  # its last sign
    places: Vector[Index]  # in the heap
    heap: Vector[Index]

    def __init__(self, fallback: Brancher, decay: double) -> None:
        super().__init__(fallback.values)
        self.fallback = fallback
        self.literals = self.engine.literals
        self.growth = 1 / decay
        self.increment = 1

    @cfunc
    @exceptval(check=False)
    def begin_run(self) -> void:
        self.fallback.begin_run()
        self.store.work += self.activities.size()
        for atom in range(self.activities.size()):
            if self.literals.truth[2 * atom] == IS_OPEN:
                self._insert(atom)

    @cfunc
    @exceptval(-1, check=False)
    def choose(self) -> bint:
        while not self.heap.empty():
            literal = 2 * self.heap[0]
            if self.literals.truth[literal] == IS_OPEN:
                atom = self.literals.atoms[literal]
                guide = target_of(self.values, atom.x)
                negative: bint = (
                    self.negative[number_of(literal)] if guide == INFINITE else not holds_for(atom, guide)
                )
                self.choice = self.literals.atoms[negated_if(literal, negative)]
                return True
            self._pop()
        found = self.fallback.choose()
        self.choice = self.fallback.choice
        return found

    @cfunc
    @exceptval(check=False)
    def would_repeat(self, decision: Atom) -> bint:
        while not self.heap.empty() and self.literals.truth[2 * self.heap[0]] != IS_OPEN:
            self._pop()
        literal = self.literals.find(self.store, decision)
        if self.heap.empty() or not 0 <= literal < 2 * self.activities.size():
            return False
        return self.activities[number_of(literal)] > self.activities[self.heap[0]]

    @cfunc
    @exceptval(check=False)
    def on_learnt(self, analysis: Analysis) -> void:
        self.fallback.on_learnt(analysis)
        n_atoms = self.literals.pinned.size()
        self.activities.resize(n_atoms)
        self.negative.resize(n_atoms)
        self.places.resize(n_atoms, ABSENT)
        self.store.work += 10 * analysis.involved.size()
        for atom in analysis.involved:
            self._bump(self.literals.find(self.store, atom))
        for premise in analysis.nogood:
            if premise.atom.kind == EQUAL:
                self._bump(self.literals.find(self.store, premise.atom))
        self.increment *= self.growth
        if self.increment > RESCALING:
            for k in range(n_atoms):
                self.activities[k] /= RESCALING
            self.increment /= RESCALING

    @cfunc
    @inline
    @exceptval(check=False)
    def _bump(self, literal: Literal) -> void:
        if literal != NO_LITERAL:
            self.activities[number_of(literal)] += self.increment
            if self.places[number_of(literal)] != ABSENT:
                self._sift_up(self.places[number_of(literal)])

    @cfunc
    @exceptval(check=False)
    def before_undo(self, level: Index) -> void:
        self.fallback.before_undo(level)
        for k in range(self.literals.level_starts[level], self.literals.marked.size()):
            self._release(self.literals.marked[k])
        for late in self.literals.late_literals:
            if late.level > level:
                self._release(late.literal)

    @cfunc
    @inline
    @exceptval(check=False)
    def _release(self, literal: Literal) -> void:
        if number_of(literal) < self.activities.size():
            self.negative[number_of(literal)] = is_negated(literal)
            self._insert(number_of(literal))

    @cfunc
    @inline
    @exceptval(check=False)
    def _insert(self, atom: Index) -> void:
        if self.places[atom] == ABSENT and self.activities[atom] > 0:
            self.heap.push_back(atom)
            self._sift_up(self.heap.size() - 1)

    @cfunc
    @exceptval(check=False)
    def _sift_up(self, place: Index) -> void:
        atom = self.heap[place]
        while place > 0 and self.activities[self.heap[(place - 1) // 2]] < self.activities[atom]:
            self.heap[place] = self.heap[(place - 1) // 2]
            self.places[self.heap[place]] = place
            place = (place - 1) // 2
        self.heap[place] = atom
        self.places[atom] = place

    @cfunc
    @exceptval(check=False)
    def _pop(self) -> void:
        self.store.work += 30
        self.places[self.heap[0]] = ABSENT
        atom = self.heap.back()
        self.heap.pop_back()
        place: Index = 0
        while (child := 2 * place + 1) < self.heap.size():
            if (
                child + 1 < self.heap.size()
                and self.activities[self.heap[child + 1]] > self.activities[self.heap[child]]
            ):
                child += 1
            if self.activities[self.heap[child]] <= self.activities[atom]:
                break
            self.heap[place] = self.heap[child]
            self.places[self.heap[place]] = place
            place = child
        if not self.heap.empty():
            self.heap[place] = atom
            self.places[atom] = place
