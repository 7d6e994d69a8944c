"""Discards a learnt clause that has all the literals of another, by one watch on each (Zhang, SAT 2005)."""

from cython import NULL, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.clauses import (
    DISCARDED,
    LEARNT,
    Clause,
    Clauses,
    clause_at,
    members_of,
)
from cython.cimports.xcsp_solver.engine.store import Store
from cython.cimports.xcsp_solver.engine.types import Index, keyed, sort_by_key


@final
@cclass
class Subsumption:
    def __init__(self, store: Store, clauses: Clauses) -> None:
        self.store, self.clauses = store, clauses

    @cfunc
    @exceptval(check=False)
    def discard_subsumed(self) -> void:
        """At the root. The clause that stays takes over the other's glue and last use, if they are better."""
        clauses, n_literals = self.clauses, self.clauses.literals.atoms.size()
        self.occurrences.assign(n_literals, 0)
        self.marks.assign(n_literals, -1)
        self.filed.resize(n_literals)
        self.by_length.clear()
        for place in clauses.places:
            clause = clause_at(clauses, place)
            if clause.origin == LEARNT:
                self.by_length.push_back(keyed(clause.length, place))
                for i in range(clause.length):
                    self.occurrences[members_of(clause)[i]] += 1
        sort_by_key(self.by_length)
        for ranked in self.by_length:
            clause, subsumer = clause_at(clauses, ranked.item), self._subsumer(ranked.item)
            if subsumer != NULL:
                subsumer.glue, subsumer.last_use = (
                    min(subsumer.glue, clause.glue),
                    max(subsumer.last_use, clause.last_use),
                )
                clause.origin = DISCARDED
                self.n_subsumed += 1
                continue
            rarest = members_of(clause)[0]
            for i in range(clause.length):
                if self.occurrences[members_of(clause)[i]] < self.occurrences[rarest]:
                    rarest = members_of(clause)[i]
            self.filed[rarest].push_back(ranked.item)
        self.filed.clear()

    @cfunc
    @exceptval(check=False)
    def _subsumer(self, place: Index) -> pointer[Clause]:
        clause = clause_at(self.clauses, place)
        for i in range(clause.length):
            self.marks[members_of(clause)[i]] = place
        for i in range(clause.length):
            self.store.work += 4 + 4 * self.filed[members_of(clause)[i]].size()
            for other in self.filed[members_of(clause)[i]]:
                candidate = clause_at(self.clauses, other)
                k: Index = 0
                while k < candidate.length and self.marks[members_of(candidate)[k]] == place:
                    k += 1
                if k == candidate.length:
                    return candidate
        return NULL
