"""The search loop. On a failure it refutes the last decision, or learns a clause and backjumps.

The levels up to the *floor* hold fixings that a run takes as facts, so what it learns above a floor
lasts only as long as that floor. *Assumptions* are instead its first decisions, and what it learns
under them holds for good.
"""

from array import array
from collections.abc import Iterable, Sequence

import cython
from cython import address, bint, cclass, cfunc, declare, double, exceptval, final, pointer, void
from cython.cimports.libc.math import exp, log
from cython.cimports.xcsp_solver.engine.atoms import (
    EQUAL,
    Atom,
    atom_as_tuple,
    atom_from_tuple,
    equal,
    holds_for,
    negation,
)
from cython.cimports.xcsp_solver.engine.clauses import LAST_USE, LEARNT
from cython.cimports.xcsp_solver.engine.engine import Engine
from cython.cimports.xcsp_solver.engine.history import root_ub
from cython.cimports.xcsp_solver.engine.store import DECISION, Store, enforce, is_false, is_true, lb, size
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, Var, Vector, Word, random_below
from cython.cimports.xcsp_solver.learning.analysis import Analysis
from cython.cimports.xcsp_solver.learning.reduction import reduce_learnt
from cython.cimports.xcsp_solver.search.brancher import Brancher

from xcsp_solver.errors import InternalError
from xcsp_solver.nogoods.sequence import Branch, Decision
from xcsp_solver.search.outcome import Outcome

# `log_share` is the logarithm of the part of the search space that lies below the step, roughly.
Move = cython.struct(atom=Atom, positive=bint, failed_at_once=bint, log_share=double)

FIRST_CLAUSE_LIMIT = declare(Index, 4000)
LAST_CLAUSE_LIMIT = declare(Index, 60_000)
SPARE_LITERALS = declare(Index, 50_000)
SHORTEST_RUN = declare(Index, 40)  # failures before a restart by glue or by the work clock
LONGEST_SHARED = declare(Index, 8)
BATCH_SHRINKAGE = declare(Index, 4)


@final
@cclass
class Tree:
    engine: Engine
    store: Store
    analysis: Analysis
    brancher: Brancher
    moves: Vector[Move]  # the branch; while learning, only its decisions
    level_starts: Vector[Index]  # for each level above the floor, the place of its decision in `moves`
    floor: Index
    lasting_clauses: Index  # the arena's size when the floor was laid
    assumptions: Vector[Atom]
    begun: bint
    consistent: bint
    just_decided: bint
    clause_limit: Index
    literal_limit: Index
    recent_glue: double
    run_failures: Value  # since the last restart by glue
    witness: Vector[Value]
    witness_cost: Atom

    mean_glue = declare(double, visibility="readonly")
    n_failures = declare(Value, visibility="readonly")
    n_decisions = declare(Value, visibility="readonly")
    n_runs = declare(Value, visibility="readonly")
    n_restarts = declare(Value, visibility="readonly")
    n_learnt = declare(Value, visibility="readonly")
    eager_until = declare(Value, visibility="public")  # on the work clock: no filter rests before it
    outbox = declare(object, visibility="public")  # a list, if short clauses are to be shared

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.store = engine.store
        self.analysis = Analysis(engine)
        self.clause_limit = FIRST_CLAUSE_LIMIT
        self.literal_limit = engine.literals.atoms.size() + SPARE_LITERALS
        self.consistent = True

    # Before a run, at the root.

    def prepare(self, brancher: Brancher, learning: bint, assumptions: Sequence[tuple] = ()) -> None:
        self.brancher = brancher
        self._recycle_literals()
        self.store.explaining = learning
        self.assumptions.clear()
        for atom in assumptions:
            self.assumptions.push_back(atom_from_tuple(atom))
        self.lasting_clauses = self.engine.clauses.arena.size()
        self.consistent = not self.engine.infeasible
        self.run_failures = 0
        self.begun = False

    @cfunc
    def _recycle_literals(self) -> void:
        """Wide variables can get new literals for ever, with or without learnt clauses to reduce."""
        literals = self.engine.literals
        if (
            literals.atoms.size() - 2 * literals.recycled.size() > self.literal_limit
            and not self.engine.infeasible
        ):
            self.engine.clauses.compact()
            self.literal_limit = 2 * (literals.atoms.size() - 2 * literals.recycled.size()) + SPARE_LITERALS

    def raise_floor(self, atoms: Iterable[tuple]) -> int:
        """Fixes each atom that does not fail, and returns how many did fail."""
        n_failed = 0
        for triple in atoms:
            n_failed += not self._fix(atom_from_tuple(triple))
        return n_failed

    def fix_as_in(self, solution: Sequence[int], xs: list[int], freed: set[int], seed: Word) -> None:
        """`raise_floor`, in a random order, with a solution array's values of all but the freed."""
        values: Value[::1] = solution
        kept = declare(Vector[Var])
        for x in xs:
            if x not in freed:
                kept.push_back(x)
        atoms = declare(Vector[Atom])
        for k in range(kept.size() - 1, -1, -1):
            place = random_below(address(seed), k + 1)
            atoms.push_back(equal(kept[place], values[kept[place] >> 1]))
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
    def _fix_together(self, atoms: pointer[Atom], n_atoms: Index) -> bint:
        """Fixes, at one level, those that are not false already; or none, if they fail."""
        store = self.store
        store.work += 10 * n_atoms
        self.engine.open_level()
        store.cause = DECISION
        for k in range(n_atoms):
            if not is_false(store, atoms[k]):
                enforce(store, atoms[k], 0)
        if self.engine.propagate():
            self.floor += 1
            return True
        self.engine.undo_to(self.floor)
        return False

    @cfunc
    @exceptval(-1, check=False)
    def _fix(self, atom: Atom) -> bint:
        self.store.work += 10
        if is_true(self.store, atom) or is_false(self.store, atom):
            return is_true(self.store, atom)
        if self.engine.decide(atom):
            self.floor += 1
            return True
        self.engine.undo_to(self.floor)
        return False

    def set_witness(self, solution: array, cost: tuple) -> None:
        """From now on, a clause that excludes this solution while its cost is allowed is an error."""
        for value in solution:
            self.witness.push_back(value)
        self.witness_cost = atom_from_tuple(cost)

    # The loop.

    def run(self, most_failures: Value, restarts_by_glue: bint, deadline: Value) -> Outcome:
        """Searches on from where it stands, and stops there. Past the deadline, a few failures are enough."""
        engine, store = self.engine, self.store
        last_failure = self.n_failures + min(most_failures, INFINITE)
        early_failure = self.n_failures + SHORTEST_RUN
        if not self.begun:
            self.begun = True
            self.n_runs += 1
            self.brancher.begin_run()
        while True:
            while not self.consistent:
                self.n_failures += 1
                if store.level <= self.floor:
                    return Outcome.EXHAUSTED
                self.brancher.values.save_if_deepest()
                if not (self._learn() if store.explaining else self._refute()):
                    return Outcome.EXHAUSTED
            if self.n_failures >= last_failure or (
                store.work >= deadline and self.n_failures >= early_failure
            ):
                return Outcome.LIMIT
            if store.explaining:
                self._maintain(restarts_by_glue)
            if store.level - self.floor < self.assumptions.size():
                atom = self.assumptions[store.level - self.floor]
                if is_false(store, atom):
                    return Outcome.EXHAUSTED
            elif self.brancher.choose():
                atom = self.brancher.choice
                self.n_decisions += 1
            else:
                return Outcome.SOLUTION
            engine.throttling = store.work >= self.eager_until
            self._extend_branch(atom)
            self.consistent = engine.decide(atom)
            self.just_decided = True

    @cfunc
    def _extend_branch(self, atom: Atom) -> void:
        log_share = 0.0 if self.level_starts.empty() else self.moves[self.level_starts.back()].log_share
        if not self.store.explaining:
            log_share -= log(size(self.store, atom.x) if atom.kind == EQUAL else 2)
        self.level_starts.push_back(self.moves.size())
        self.moves.push_back(Move(atom, True, False, log_share))

    @cfunc
    def _undo_to(self, level: Index) -> void:
        if level < self.store.level:
            self.brancher.before_undo(level)
            self.engine.undo_to(level)
            self.moves.resize(self.level_starts[level - self.floor])
            self.level_starts.resize(level - self.floor)

    @cfunc
    @exceptval(-1, check=False)
    def _refute(self) -> bint:
        self.brancher.on_failure(self.moves[self.level_starts.back()].atom, self.just_decided)
        self._take_other_branch()
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _take_other_branch(self) -> bint:
        refuted = self.moves[self.level_starts.back()]
        self._undo_to(self.store.level - 1)
        self.moves.push_back(Move(negation(refuted.atom), False, self.just_decided, refuted.log_share))
        self.just_decided = False
        self.consistent = self.engine.impose(negation(refuted.atom))
        return self.consistent

    @cfunc
    @exceptval(-1, check=False)
    def _learn(self) -> bint:
        """False if the failure owes nothing to the levels above the floor."""
        engine, store, analysis, clauses = self.engine, self.store, self.analysis, self.engine.clauses
        self.brancher.on_failure(self.moves.back().atom, self.just_decided)
        self.just_decided = False
        if not analysis.analyse(self.floor):
            engine.infeasible |= self.floor == 0
            return False
        self._record_nogood()
        clauses.draft.clear()
        for premise in analysis.nogood:
            clauses.draft.push_back(engine.literals.intern(store, premise.atom) ^ 1)
        self.brancher.on_learnt(analysis)
        if analysis.nogood.size() == 1:
            self._undo_to(self.floor)
            self.consistent = engine.impose(negation(analysis.nogood[0].atom))
            return True
        self._undo_to(analysis.nogood[1].level)
        clause = clauses.attach_draft(LEARNT, analysis.glue)
        clauses.arena[clause + LAST_USE] = analysis.n_conflicts
        self.consistent = clauses.assert_first(store, clause) and engine.propagate()
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _record_nogood(self) -> bint:
        analysis = self.analysis
        self.n_learnt += 1
        self.run_failures += 1
        if self.floor > 0:
            return True
        self.recent_glue += (analysis.glue - self.recent_glue) / 32
        self.mean_glue += (analysis.glue - self.mean_glue) / min(self.n_learnt, 4096)
        if self.outbox is not None and analysis.glue <= 2 and 1 < analysis.nogood.size() <= LONGEST_SHARED:
            self.outbox.append(self._clause_as_tuples())
        if not self.witness.empty() and self._excludes_witness():
            raise InternalError(
                f"learnt clause {self.n_learnt} excludes the solution: {self._clause_as_tuples()}"
            )
        return True

    @cfunc
    def _excludes_witness(self) -> bint:
        for premise in self.analysis.nogood:
            number = premise.atom.x >> 1
            if number >= self.witness.size() or not holds_for(premise.atom, self.witness[number]):
                return False
        return root_ub(self.store, self.witness_cost.x) >= self.witness_cost.value

    def _clause_as_tuples(self) -> list[tuple]:
        return [
            atom_as_tuple(negation(self.analysis.nogood[k].atom)) for k in range(self.analysis.nogood.size())
        ]

    @cfunc
    def _maintain(self, restarts_by_glue: bint) -> void:
        """Restarts when recent clauses are worse than usual (Audemard and Simon, CP 2012), or too many."""
        if self.floor > 0:
            return
        if self.engine.clauses.n_learnt > self.clause_limit:
            self._undo_to(0)
            reduce_learnt(self.engine.clauses, self.analysis.n_conflicts, self.clause_limit // 2)
            self.store.work += 2 * self.engine.clauses.arena.size()
            self.clause_limit = min(self.clause_limit + 400, LAST_CLAUSE_LIMIT)
        elif (
            restarts_by_glue and self.run_failures >= SHORTEST_RUN and self.recent_glue > 1.1 * self.mean_glue
        ):
            self._undo_to(self.assumptions.size())
            self.n_restarts += 1
            self.run_failures = 0

    # After a run.

    def solution(self, n_variables: Index) -> array:
        """The values of the first variables. The cost, which is never branched on, takes its least."""
        solution = array("q", bytes(8 * n_variables))
        values: Value[::1] = solution
        for number in range(n_variables):
            values[number] = lb(self.store, 2 * number)
        return solution

    def skip_solution(self, distinguishing: set[int]) -> bool:
        """Leaves a solution, and all that agree with it on these variables, which were decided first."""
        self.just_decided = False
        while (
            self.store.level > self.floor
            and self.moves[self.level_starts.back()].atom.x & ~1 not in distinguishing
        ):
            self._undo_to(self.store.level - 1)
        if self.store.level == self.floor:
            return False
        self._take_other_branch()
        return True

    def core(self) -> list[tuple]:
        """After a learning run that exhausted its assumptions: some that cannot hold together."""
        refused = self.assumptions[self.store.level]
        return [atom_as_tuple(refused), *self.analysis.decisions_behind(negation(refused))]

    def branch(self) -> Branch:
        moves = self.moves.data()
        return [
            Decision(atom_as_tuple(moves[k].atom), moves[k].positive, moves[k].failed_at_once)
            for k in range(self.moves.size())
        ]

    def log_refuted_share(self) -> float:
        """The logarithm of the part of the search space that the branch has refuted, roughly."""
        total: double = -1e9
        for move in self.moves:
            if not move.positive:
                total = max(total, move.log_share) + log(1 + exp(-abs(total - move.log_share)))
        return total

    def return_to_floor(self) -> None:
        """After a solution: starts again from the floor, which may then be raised."""
        self._undo_to(self.floor)
        self.moves.clear()
        self.begun = False

    def restart(self) -> None:
        """Returns to the root, and takes up the floor with what was learnt on it."""
        self.engine.throttling = self.eager_until < INFINITE
        self.return_to_floor()
        if self.floor > 0:
            self.engine.undo_to(0)
            self.engine.clauses.truncate(self.lasting_clauses)
            self.floor = 0

    def shed_clauses(self) -> None:
        """At the root's fixpoint: forgets most learnt clauses, and keeps fewer from now on."""
        self.clause_limit = FIRST_CLAUSE_LIMIT
        reduce_learnt(self.engine.clauses, self.analysis.n_conflicts, FIRST_CLAUSE_LIMIT // 8)
