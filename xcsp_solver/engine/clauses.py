"""Clauses over literals, with two watches and a blocker (Moskewicz et al., "Chaff", DAC 2001).

One propagator holds them all: the model's, the learnt ones, and restart nogoods under
`--nogoods watched`. The search for a new watch resumes where it stopped (Gent, JAIR 2013).
"""

import cython
from cython import address, bint, cclass, cfunc, char, declare, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.agenda import Agenda, schedule
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.clauses import (
    CURSOR,
    DISCARDED,
    FROM_RESTART,
    GLUE,
    HEADER,
    LASTING_GLUE,
    LEARNT,
    LENGTH,
    ORIGIN,
    Watch,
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
from cython.cimports.xcsp_solver.engine.store import Store, enforce, is_false, is_true
from cython.cimports.xcsp_solver.engine.types import Index, Vector, sort_distinct


@final
@cclass
class Clauses(Propagator):
    def __init__(self, literals: Literals) -> None:
        self.literals = literals
        self.manifold = True

    @cfunc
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
            store.cause = self.number
            return self.draft.size() == 1 and enforce(store, self.literals.atoms[self.draft[0]], 0)
        self.attach_draft(origin, glue)
        return True

    @cfunc
    def attach_draft(self, origin: cython.int, glue: cython.int) -> Index:
        """Stores the draft as a clause that watches its first two literals."""
        clause = self.arena.size()
        self.arena.resize(clause + HEADER)
        self.arena[clause + LENGTH] = self.draft.size()
        self.arena[clause + ORIGIN] = origin
        self.arena[clause + GLUE] = glue
        self.arena[clause + CURSOR] = 2
        for literal in self.draft:
            self.arena.push_back(literal)
        self.n_learnt += origin == LEARNT
        self._watch(clause)
        return clause

    @cfunc
    def _watch(self, clause: Index) -> void:
        self.watches.resize(2 * self.literals.atoms.size())
        self.occupied.resize(self.watches.size())
        first, second = self.arena[clause + HEADER], self.arena[clause + HEADER + 1]
        reference = ~clause if self.arena[clause + LENGTH] == 2 else clause
        self._add_watch(self._list_of(clause, first), second, reference)
        self._add_watch(self._list_of(clause, second), first, reference)
        for i in range(self.arena[clause + LENGTH] if self.arena[clause + GLUE] <= LASTING_GLUE else 0):
            keep_observed(self.literals, self.arena[clause + HEADER + i])

    @cfunc
    @inline
    def _add_watch(self, trigger: Index, blocker: Literal, reference: Index) -> void:
        self.watches[trigger].push_back(Watch(blocker, reference))
        self.occupied[trigger] = True

    @cfunc
    @inline
    def _list_of(self, clause: Index, watched: Literal) -> Index:
        return 2 * (watched ^ 1) + (self.arena[clause + GLUE] > LASTING_GLUE)

    @cfunc
    def assert_first(self, store: Store, clause: Index) -> bint:
        """Enforces the first literal of a clause whose other literals are false."""
        return self._assert(store, self.arena[clause + HEADER], clause)

    @cfunc
    @inline
    def _assert(self, store: Store, literal: Literal, clause: Index) -> bint:
        store.cause = self.number
        if not enforce(store, self.literals.atoms[literal], clause):
            return False
        mark(self.literals, literal)
        return True

    @cfunc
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
    def _visit(self, store: Store, literal: Literal, local: Index) -> bint:
        truth = self.literals.truth.data()
        visited = address(self.watches[2 * literal + local])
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
            header = self.arena.data() + clause
            members = header + HEADER
            other = members[0] ^ members[1] ^ literal ^ 1
            members[0], members[1] = other, literal ^ 1
            if truth[other] == IS_TRUE:
                kept[-1].blocker = other
                continue
            place = header[CURSOR]
            for _ in range(header[LENGTH] - 2):
                if truth[members[place]] != IS_FALSE:
                    header[CURSOR] = place
                    members[1], members[place] = members[place], literal ^ 1
                    self._add_watch(2 * (members[1] ^ 1) + local, other, clause)
                    kept -= 1
                    break
                place = place + 1 if place + 1 < header[LENGTH] else 2
            else:
                consistent = self._assert(store, other, clause)
        store.work += work + visited.size()
        visited.resize(kept - visited.data())
        self.occupied[2 * literal + local] = not visited.empty()
        return consistent

    @cfunc
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """The literal that it enforced comes first, except in a binary clause, which is never reordered."""
        members = self.arena.data() + payload + HEADER
        length = self.arena[payload + LENGTH]
        for i in range(1 if length > 2 else 0, length):
            if length > 2 or self.literals.truth[members[i]] == IS_FALSE:
                because(store, self.literals.atoms[members[i] ^ 1])

    @cfunc
    def blame(self, store: Store, payload: Index) -> void:
        if self.arena[payload + ORIGIN] != FROM_RESTART:
            for i in range(self.arena[payload + LENGTH]):
                store.culprits.push_back(self.literals.atoms[self.arena[payload + HEADER + i]].x & ~1)

    @cfunc
    def truncate(self, end: Index) -> void:
        """At the root: deletes the clauses stored since the arena had this size."""
        swept = declare(Vector[char])
        swept.resize(self.watches.size() if end < self.arena.size() else 0)
        clause = end
        while clause < self.arena.size():
            self.n_learnt -= self.arena[clause + ORIGIN] == LEARNT
            for i in range(2):
                trigger = self._list_of(clause, self.arena[clause + HEADER + i])
                if swept[trigger]:
                    continue
                swept[trigger] = True
                watches = address(self.watches[trigger])
                kept: Index = 0
                for k in range(watches.size()):
                    if max(watches[0][k].clause, ~watches[0][k].clause) < end:
                        watches[0][kept] = watches[0][k]
                        kept += 1
                watches.resize(kept)
            clause += HEADER + self.arena[clause + LENGTH]
        self.arena.resize(end)

    @cfunc
    def compact(self) -> void:
        """At the root's fixpoint: deletes discarded and satisfied clauses, and false literals."""
        truth = self.literals.truth.data()
        in_use = declare(Vector[char])
        in_use.resize(self.literals.pinned.size())
        for i in range(self.watches.size()):
            self.watches[i].clear()
            self.watches[i].shrink_to_fit()
            self.occupied[i] = False
        self.n_learnt = 0
        clause: Index = 0
        end: Index = 0
        while clause < self.arena.size():
            length = self.arena[clause + LENGTH]
            needed: bint = self.arena[clause + ORIGIN] != DISCARDED
            for i in range(HEADER):
                self.arena[end + i] = self.arena[clause + i]
            n_open: Index = 0
            for i in range(length):
                literal = self.arena[clause + HEADER + i]
                needed = needed and truth[literal] != IS_TRUE
                if needed and truth[literal] != IS_FALSE:
                    self.arena[end + HEADER + n_open] = literal
                    in_use[literal >> 1] = True
                    n_open += 1
            clause += HEADER + length
            if needed:
                self.arena[end + LENGTH] = n_open
                self.arena[end + CURSOR] = 2
                self.n_learnt += self.arena[end + ORIGIN] == LEARNT
                self._watch(end)
                end += HEADER + n_open
        self.arena.resize(end)
        self.literals.recycle(address(in_use))
