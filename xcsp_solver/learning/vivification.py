"""Shortens a learnt clause by falsifying its literals in turn, and keeping those that a failure needs.

Piette, Hamadi and Saïs, ECAI 2008; for learnt clauses, Luo, Li, Xiao, Manyà and Lü, IJCAI 2017. As in
CaDiCaL, frequent literals go first, so that neighbouring candidates share decisions.
"""

from cython import bint, cast, cclass, cfunc, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import negation
from cython.cimports.xcsp_solver.engine.clauses import LEARNT, clause_at, members_of
from cython.cimports.xcsp_solver.engine.engine import Engine
from cython.cimports.xcsp_solver.engine.history import because
from cython.cimports.xcsp_solver.engine.store import is_false, is_true
from cython.cimports.xcsp_solver.engine.types import Index, Value, keyed, sort_by_key
from cython.cimports.xcsp_solver.learning.analysis import Analysis


@final
@cclass
class Vivification:
    def __init__(self, engine: Engine, analysis: Analysis, highest_glue: Index) -> None:
        self.engine, self.analysis, self.highest_glue = engine, analysis, highest_glue

    @cfunc
    @exceptval(check=False)
    def gather(self) -> void:
        """Sets the candidates."""
        clauses = self.engine.clauses
        self.candidates.clear()
        self.falsified.clear()
        self.occurrences.assign(self.engine.literals.atoms.size(), 0)
        for place in clauses.places:
            clause = clause_at(clauses, place)
            if clause.origin == LEARNT and clause.glue <= self.highest_glue and not clause.is_vivified:
                self.candidates.push_back(keyed(0, place))
                for i in range(clause.length):
                    self.occurrences[members_of(clause)[i]] += 1
        for k in range(self.candidates.size()):
            self._order(self.candidates[k].item)
            self.candidates[k].key = self.ordered[0].key * 1024 + self.ordered[1].item % 1024
        sort_by_key(self.candidates)

    @cfunc
    @exceptval(check=False)
    def _order(self, place: Index) -> void:
        clause = clause_at(self.engine.clauses, place)
        self.engine.store.work += 10 * clause.length
        self.ordered.clear()
        for i in range(clause.length):
            literal = members_of(clause)[i]
            rank = literal - cast(Value, self.occurrences[literal]) * self.occurrences.size()
            self.ordered.push_back(keyed(rank, literal))
        sort_by_key(self.ordered)

    @cfunc
    @exceptval(-1, check=False)
    def shorten(self, place: Index) -> bint:
        """True if `kept` is shorter than the clause, and the engine is then at the root."""
        engine, store = self.engine, self.engine.store
        clause_at(engine.clauses, place).is_vivified = True
        self._order(place)
        self._keep_levels()
        self.kept.clear()
        is_consistent: bint = True
        for ranked in self.ordered:
            atom = engine.literals.atoms[ranked.item]
            if is_true(store, atom):
                self.kept.push_back(ranked.item)
                break
            if not is_false(store, atom):
                self.falsified.push_back(ranked.item)
                if not (is_consistent := engine.decide(negation(atom))):
                    break
        store.reason.clear()
        if engine.journal is not None:
            engine.journal.hints.clear()
        if not is_consistent:
            engine.explainer.explain_failure()
        elif not self.kept.empty():
            because(store, engine.literals.atoms[self.kept[0]])
        else:
            return False
        self.analysis.trace_to_decisions()
        engine.check_clock()
        level: Index = 0
        for premise in self.analysis.nogood:
            if premise.level != level:
                level = premise.level
                self.kept.push_back(self.falsified[level - 1])
        is_shorter: bint = self.kept.size() < self.ordered.size()
        engine.undo_to(0 if is_shorter else store.level - (not is_consistent))
        self.falsified.resize(store.level)
        return is_shorter

    @cfunc
    @exceptval(check=False)
    def _keep_levels(self) -> void:
        """Those whose decisions this clause would make too."""
        level: Index = 0
        for ranked in self.ordered:
            if level < self.falsified.size() and self.falsified[level] == ranked.item:
                level += 1
        self.engine.undo_to(level)
        self.falsified.resize(level)
