"""Turns each failure into a clause, and tells from the clauses' glue when to restart."""

import cython
from cython import address, bint, cclass, cfunc, declare, exceptval, final
from cython.cimports.xcsp_solver.engine.atoms import atom_as_tuple, negation
from cython.cimports.xcsp_solver.engine.clauses import DISCARDED, LEARNT, clause_at
from cython.cimports.xcsp_solver.engine.engine import Engine
from cython.cimports.xcsp_solver.engine.types import Index
from cython.cimports.xcsp_solver.learning.analysis import Analysis
from cython.cimports.xcsp_solver.learning.reduction import Reduction
from cython.cimports.xcsp_solver.learning.vivification import Vivification
from cython.cimports.xcsp_solver.model.views import negated

from xcsp_solver.learning.witness import Witness
from xcsp_solver.parameters import LearningParameters

RECENT_FAILURES = declare(Index, 32)  # over which the two means of the glue are taken
USUAL_FAILURES = declare(Index, 4096)
SHARED_GLUE = declare(Index, 2)
LONGEST_SHARED = declare(Index, 8)


@final
@cclass
class Learner:
    def __init__(self, engine: Engine, parameters: LearningParameters) -> None:
        self.engine = engine
        self.analysis = Analysis(engine, parameters.updates_glue)
        self.vivification = Vivification(engine, self.analysis, parameters.vivified_glue)
        self.vivification_share = parameters.vivification_share
        self.reduction = Reduction(engine, parameters)
        self.restart_margin, self.shortest_run = parameters.restart_margin, parameters.shortest_run
        self.outbox: list[list[tuple]] | None = None
        self.witness: Witness | None = None

    @cfunc
    @exceptval(-1, check=False)
    def analyse(self, floor: Index) -> bint:
        """Drafts the clause of the engine's failure. False if that lies at or below the floor."""
        engine = self.engine
        if engine.journal is not None:
            engine.journal.hints.clear()
        is_above: bint = self.analysis.analyse(floor)
        engine.check_clock()
        if not is_above:
            engine.infeasible |= floor == 0
            if engine.journal is not None:
                engine.journal.end_nogood()
            return False
        self.n_learnt += 1
        self.run_length += 1
        engine.clauses.draft.clear()
        for premise in self.analysis.nogood:
            engine.clauses.draft.push_back(negated(engine.literals.intern(engine.store, premise.atom)))
        if floor == 0:
            self._note_lasting_clause()
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _note_lasting_clause(self) -> cython.int:
        analysis = self.analysis
        self.recent_glue += (analysis.glue - self.recent_glue) / RECENT_FAILURES
        self.mean_glue += (analysis.glue - self.mean_glue) / min(self.n_learnt, USUAL_FAILURES)
        return self._publish(analysis.glue)

    @cfunc
    @exceptval(-1, check=False)
    def _publish(self, glue: Index) -> cython.int:
        """The draft, which holds for good."""
        length: Index = self.engine.clauses.draft.size()
        if self.outbox is not None and glue <= SHARED_GLUE and 1 < length <= LONGEST_SHARED:
            self.outbox.append(self.last_clause())
        if self.engine.journal is not None:
            for literal in self.engine.clauses.draft:
                self.engine.journal.add_literal(self.engine.literals.atoms[literal])
            self.engine.clauses.label = self.engine.journal.end_nogood()
        if self.witness is not None:
            self.witness.check(self.last_clause())
        return 0

    def last_clause(self) -> list[tuple]:
        draft = self.engine.clauses.draft.data()
        length = self.engine.clauses.draft.size()
        return [atom_as_tuple(self.engine.literals.atoms[draft[k]]) for k in range(length)]

    @cfunc
    @exceptval(check=False)
    def backjump_level(self, floor: Index) -> Index:
        return floor if self.analysis.nogood.size() == 1 else self.analysis.nogood[1].level

    @cfunc
    @exceptval(-1, check=False)
    def assert_clause(self) -> bint:
        """After the backjump: stores the draft, and propagates it. False on a failure."""
        engine, analysis = self.engine, self.analysis
        if analysis.nogood.size() == 1:
            return engine.impose(negation(analysis.nogood[0].atom))
        place = engine.clauses.attach_draft(LEARNT, analysis.glue)
        clause_at(engine.clauses, place).last_use = analysis.n_conflicts
        return engine.clauses.assert_first(engine.store, place) and engine.propagate()

    @cfunc
    @exceptval(check=False)
    def wants_restart(self) -> bint:
        """When recent clauses are worse than usual (Audemard and Simon, CP 2012)."""
        return (
            self.run_length >= self.shortest_run and self.recent_glue > self.restart_margin * self.mean_glue
        )

    @cfunc
    @exceptval(-1, check=False)
    def tidy_up(self) -> bint:
        """At the root, when a reduction is due. False if the root fails."""
        if self.engine.standing < 0 and not self._vivify():
            return False
        self.reduction.reduce(self.analysis.n_conflicts)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _vivify(self) -> bint:
        engine, clauses, vivification = self.engine, self.engine.clauses, self.vivification
        deadline = engine.store.work + self.vivification_share * self.learning_work
        self.learning_work = 0
        vivification.gather()
        for candidate in vivification.candidates:
            if engine.store.work >= deadline:
                break
            if not vivification.shorten(candidate.item):
                continue
            self.n_shortened += 1
            former = clause_at(clauses, candidate.item)
            former.origin = DISCARDED
            glue: Index = max(min(former.glue, vivification.kept.size() - 1), 1)
            last_use = former.last_use
            clauses.draft = vivification.kept
            self._publish(glue)
            engine.scratch.clear()
            for literal in vivification.kept:
                engine.scratch.push_back(engine.literals.atoms[literal])
            n_clauses = clauses.places.size()
            engine.infeasible |= not clauses.add_at_root(engine.store, address(engine.scratch), LEARNT, glue)
            if clauses.places.size() > n_clauses:
                shortened = clause_at(clauses, clauses.places.back())
                shortened.last_use, shortened.is_vivified = last_use, True
            if not engine.propagate():
                return False
        engine.undo_to(0)
        return True

    def shed(self) -> None:
        self.reduction.shed(self.analysis.n_conflicts)
