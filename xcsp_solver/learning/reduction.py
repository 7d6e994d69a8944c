"""Keeps the learnt clauses bounded, in three tiers by glue (Oh, SAT 2015), and their literals too."""

import cython
from cython import bint, cclass, cfunc, declare, exceptval, final
from cython.cimports.xcsp_solver.engine.clauses import DISCARDED, LEARNT, clause_at
from cython.cimports.xcsp_solver.engine.engine import Engine
from cython.cimports.xcsp_solver.engine.types import Index, Keyed, Value, Vector, keyed, sort_by_key
from cython.cimports.xcsp_solver.learning.subsumption import Subsumption

from xcsp_solver.parameters import LearningParameters

CORE_GLUE = declare(Index, 3)
MIDDLE_GLUE = declare(Index, 7)
CORE_GRACE = declare(Value, 1_000_000)  # in conflicts: how much more recent a clause of the tier counts as
MIDDLE_GRACE = declare(Value, 20_000)
AGE_PER_LITERAL = declare(Value, 8)


@final
@cclass
class Reduction:
    """Its methods are for the root's fixpoint."""

    def __init__(self, engine: Engine, parameters: LearningParameters) -> None:
        self.engine, self.clauses, self.parameters = engine, engine.clauses, parameters
        self.subsumption = Subsumption(engine.store, engine.clauses)
        self.clause_limit = parameters.first_clause_limit
        self.cell_limit = self.clauses.arena.size() + parameters.most_learnt_literals
        self.literal_limit = engine.literals.n_in_use + parameters.spare_literals

    @cfunc
    @exceptval(check=False)
    def is_due(self) -> bint:
        return self.clauses.n_learnt > self.clause_limit or self.clauses.arena.size() > self.cell_limit

    @cfunc
    @exceptval(-1, check=False)
    def reduce(self, now: Index) -> cython.int:
        parameters = self.parameters
        if parameters.subsumes:
            self.subsumption.discard_subsumed()
        self._keep(now, self.clause_limit // 2, parameters.most_learnt_literals // 2)
        self.clause_limit += parameters.clause_limit_growth
        self.cell_limit = self.clauses.arena.size() + parameters.most_learnt_literals // 2
        return 0

    def shed(self, now: Index) -> None:
        """Forgets most learnt clauses, and keeps fewer from now on."""
        self.clause_limit = self.parameters.first_clause_limit
        self._keep(now, self.clause_limit // 8, self.parameters.most_learnt_literals // 64)

    def recycle_literals(self) -> None:
        """Wide variables can get new literals for ever, with or without learnt clauses to reduce."""
        if self.engine.literals.n_in_use > self.literal_limit:
            self.clauses.compact()
            self.literal_limit = 2 * self.engine.literals.n_in_use + self.parameters.spare_literals

    @cfunc
    @exceptval(-1, check=False)
    def _keep(self, now: Index, most_clauses: Index, most_cells: Value) -> cython.int:
        """Deletes the learnt clauses that have been idle longest for their tier."""
        ranked = declare(Vector[Keyed])
        for place in self.clauses.places:
            clause = clause_at(self.clauses, place)
            if clause.origin == LEARNT:
                grace = (
                    CORE_GRACE
                    if clause.glue <= CORE_GLUE
                    else MIDDLE_GRACE
                    if clause.glue <= MIDDLE_GLUE
                    else 0
                )
                ranked.push_back(
                    keyed(now - clause.last_use - grace + AGE_PER_LITERAL * clause.length, place)
                )
        sort_by_key(ranked)
        for k in range(ranked.size()):
            clause = clause_at(self.clauses, ranked[k].item)
            most_cells -= clause.length
            if k >= most_clauses or most_cells < 0:
                clause.origin = DISCARDED
        self.engine.store.work += 2 * self.clauses.arena.size()
        return self.clauses.compact()
