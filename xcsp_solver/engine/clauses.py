"""Clauses over literals, with two watches and a blocker (Moskewicz et al., "Chaff", DAC 2001).

One propagator holds them all: the model's, the learnt ones, and restart nogoods under
`--nogoods watched`. The search for a new watch resumes where it stopped (Gent, JAIR 2013).
"""

import cython
from cython import (
    address,
    bint,
    cclass,
    cfunc,
    char,
    declare,
    exceptval,
    final,
    inline,
    pointer,
    sizeof,
    void,
)
from cython.cimports.libc.string import memmove
from cython.cimports.libcpp.algorithm import lower_bound
from cython.cimports.xcsp_solver.engine.agenda import Agenda, schedule
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.clauses import (
    DISCARDED,
    FROM_RESTART,
    HEADER,
    HIGHEST_GLUE,
    LEARNT,
    NO_FLOOR,
    Clause,
    Watch,
    clause_at,
    members_of,
    prefetch,
)
from cython.cimports.xcsp_solver.engine.history import because
from cython.cimports.xcsp_solver.engine.literals import (
    IS_FALSE,
    IS_TRUE,
    Literal,
    Literals,
    keep_observed,
    mark,
)
from cython.cimports.xcsp_solver.engine.propagator import Propagator
from cython.cimports.xcsp_solver.engine.store import DECISION, Store, enforce, is_false, is_true
from cython.cimports.xcsp_solver.engine.types import Index, Vector, packed, sort_distinct
from cython.cimports.xcsp_solver.model.views import negated, number_of, variable_of

from xcsp_solver.parameters import EngineParameters


@final
@cclass
class Clauses(Propagator):
    def __init__(self, literals: Literals, parameters: EngineParameters) -> None:
        self.literals = literals
        self.lasting_glue = parameters.lasting_glue
        self.first_on_floor = NO_FLOOR
        self.pools_constraints = True

    @property
    def n_clauses(self) -> int:
        return self.places.size()

    @cfunc
    @exceptval(check=False)
    def add_at_root(
        self, store: Store, atoms: pointer[Vector[Atom]], origin: cython.int, glue: cython.int
    ) -> bint:
        """Adds the disjunction of the atoms. False if they are all false."""
        for atom in atoms[0]:
            if is_true(store, atom):
                return True
        self.draft.clear()
        for atom in atoms[0]:
            if not is_false(store, atom):
                literal = self.literals.intern(store, atom)
                self.draft.push_back(literal)
        sort_distinct(self.draft)
        if self.draft.size() < 2:
            store.cause = DECISION
            return self.draft.size() == 1 and enforce(store, self.literals.atoms[self.draft[0]], 0)
        self.attach_draft(origin, glue)
        return True

    @cfunc
    @exceptval(check=False)
    def attach_draft(self, origin: cython.int, glue: cython.int) -> Index:
        """Stores the draft as a clause that watches its first two literals."""
        place = self.arena.size()
        self.arena.resize(place + HEADER)
        clause = clause_at(self, place)
        clause.length, clause.origin, clause.glue = self.draft.size(), origin, min(glue, HIGHEST_GLUE)
        for literal in self.draft:
            self.arena.push_back(literal)
        self._watch(place)
        if self.keeps_labels:
            self.labels.push_back(self.label)
        return place

    @cfunc
    @exceptval(check=False)
    def label_of(self, place: Index) -> Index:
        first = self.places.data()
        return self.labels[lower_bound(first, first + self.places.size(), place) - first]

    @cfunc
    @exceptval(check=False)
    def _watch(self, place: Index) -> void:
        self.watches.resize(2 * self.literals.atoms.size())
        self.occupied.resize(self.watches.size())
        clause = clause_at(self, place)
        clause.cursor, clause.is_local = 2, clause.glue > self.lasting_glue
        self.places.push_back(place)
        self.n_learnt += clause.origin == LEARNT
        members = members_of(clause)
        reference = ~place if clause.length == 2 else place
        for i in range(2):
            self._add_watch(packed(negated(members[i]), clause.is_local), members[1 - i], reference)
        for i in range(0 if clause.is_local else clause.length):
            keep_observed(self.literals, members[i])

    @cfunc
    @inline
    @exceptval(check=False)
    def _add_watch(self, trigger: Index, blocker: Literal, reference: Index) -> void:
        self.watches[trigger].push_back(Watch(blocker, reference))
        self.occupied[trigger] = True

    @cfunc
    @exceptval(check=False)
    def assert_first(self, store: Store, clause: Index) -> bint:
        """Enforces the first literal of a clause whose other literals are false."""
        return self._assert(store, members_of(clause_at(self, clause))[0], clause)

    @cfunc
    @inline
    @exceptval(check=False)
    def _assert(self, store: Store, literal: Literal, clause: Index) -> bint:
        store.cause = self.number
        if not enforce(store, self.literals.atoms[literal], clause):
            return False
        mark(self.literals, literal)
        return True

    @cfunc
    @exceptval(check=False)
    def visit_watches(self, store: Store, agenda: Agenda) -> bint:
        """Unit propagation from the newly marked literals, which also wake their subscribers."""
        literals = self.literals
        n_lists = self.occupied.size()
        with_local: bint = store.explaining or store.level == 0
        with_subscribers: bint = not literals.subscribers.empty()
        while self.head < literals.marked.size():
            literal = literals.marked[self.head]
            self.head += 1
            if self.head < literals.marked.size():
                prefetch(self.watches.data() + 2 * literals.marked[self.head])
            link = literals.first_subscriber[literal] if with_subscribers else -1
            while link >= 0:
                schedule(agenda, literals.subscribers[link].propagator)
                link = literals.subscribers[link].next
            if 2 * literal >= n_lists:
                continue
            if self.occupied[2 * literal] and not self._visit(store, literal, 0):
                return False
            if with_local and self.occupied[2 * literal + 1] and not self._visit(store, literal, 1):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def _visit(self, store: Store, literal: Literal, local: bint) -> bint:
        truth = self.literals.truth.data()
        visited = address(self.watches[packed(literal, local)])
        watches = visited.data()
        end = watches + visited.size()
        kept = watches
        consistent: bint = True
        work: Index = 0
        while watches != end:
            watch = watches[0]
            watches += 1
            kept[0] = watch
            kept += 1
            if truth[watch.blocker] == IS_TRUE or not consistent:
                continue
            work += 8
            if watch.clause < 0:
                consistent = self._assert(store, watch.blocker, ~watch.clause)
                continue
            clause = watch.clause
            if watches != end:
                prefetch(self.arena.data() + max(watches.clause, 0))
            header = clause_at(self, clause)
            members = members_of(header)
            other = negated(members[0] ^ members[1] ^ literal)
            members[0], members[1] = other, negated(literal)
            if truth[other] == IS_TRUE:
                kept[-1].blocker = other
                continue
            place = header.cursor
            for _ in range(header.length - 2):
                if truth[members[place]] != IS_FALSE:
                    header.cursor = place
                    members[1], members[place] = members[place], negated(literal)
                    self._add_watch(packed(negated(members[1]), local), other, clause)
                    kept -= 1
                    break
                place = place + 1 if place + 1 < header.length else 2
            else:
                consistent = self._assert(store, other, clause)
        store.work += work + visited.size()
        visited.resize(kept - visited.data())
        self.occupied[packed(literal, local)] = not visited.empty()
        return consistent

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """The literal that it enforced comes first, except in a binary clause, which is never reordered."""
        members = members_of(clause_at(self, payload))
        length = clause_at(self, payload).length
        for i in range(1 if length > 2 else 0, length):
            if length > 2 or self.literals.truth[members[i]] == IS_FALSE:
                because(store, self.literals.atoms[negated(members[i])])

    @cfunc
    @exceptval(check=False)
    def blame(self, store: Store, payload: Index) -> void:
        clause = clause_at(self, payload)
        for i in range(0 if clause.origin == FROM_RESTART else clause.length):
            store.culprits.push_back(variable_of(self.literals.atoms[members_of(clause)[i]].x))

    @cfunc
    @exceptval(check=False)
    def lay_floor(self) -> void:
        """The clauses that come from now on may owe something to fixings, and last only as long as those."""
        if self.first_on_floor == NO_FLOOR:
            self.first_on_floor = self.places.size()

    @cfunc
    @exceptval(check=False)
    def take_up_floor(self) -> void:
        """At the root: deletes the clauses that were stored on the floor."""
        first, self.first_on_floor = self.first_on_floor, NO_FLOOR
        if first in (NO_FLOOR, self.places.size()):
            return
        end = self.places[first]
        lists = declare(Vector[Index])
        for k in range(first, self.places.size()):
            clause = clause_at(self, self.places[k])
            self.n_learnt -= clause.origin == LEARNT
            for i in range(2):
                lists.push_back(packed(negated(members_of(clause)[i]), clause.is_local))
        sort_distinct(lists)
        for trigger in lists:
            watches = address(self.watches[trigger])
            n_kept: Index = 0
            for k in range(watches.size()):
                if max(watches[0][k].clause, ~watches[0][k].clause) < end:
                    watches[0][n_kept] = watches[0][k]
                    n_kept += 1
            watches.resize(n_kept)
        self.places.resize(first)
        self.arena.resize(end)

    @cfunc
    @exceptval(-1, check=False)
    def compact(self) -> cython.int:
        """At the root's fixpoint: deletes discarded and satisfied clauses, and false literals."""
        if self.first_on_floor != NO_FLOOR:
            raise AssertionError("compacting would mix the clauses of a floor with those that hold for good")
        for i in range(self.watches.size()):
            if self.occupied[i]:
                self.watches[i].clear()
                self.watches[i].shrink_to_fit()
                self.occupied[i] = False
        in_use = declare(Vector[char])
        in_use.resize(self.literals.pinned.size())
        former_places = declare(Vector[Index])
        former_places.swap(self.places)
        self.n_learnt = 0
        end: Index = 0
        for k in range(former_places.size()):
            place = former_places[k]
            clause = clause_at(self, place)
            if clause.origin == DISCARDED or not self._drop_false_literals(clause):
                continue
            for i in range(clause.length):
                in_use[number_of(members_of(clause)[i])] = True
            n_cells = HEADER + clause.length
            memmove(self.arena.data() + end, clause, n_cells * sizeof(Literal))
            if self.keeps_labels:
                self.labels[self.places.size()] = self.labels[k]
            self._watch(end)
            end += n_cells
        self.arena.resize(end)
        self.labels.resize(self.places.size() if self.keeps_labels else 0)
        self.literals.recycle(address(in_use))
        return 0

    @cfunc
    @exceptval(check=False)
    def _drop_false_literals(self, clause: pointer[Clause]) -> bint:
        """False if the clause is satisfied instead."""
        members, truth = members_of(clause), self.literals.truth.data()
        n_open: Index = 0
        for i in range(clause.length):
            if truth[members[i]] == IS_TRUE:
                return False
            if truth[members[i]] != IS_FALSE:
                members[n_open] = members[i]
                n_open += 1
        clause.length = n_open
        return True
