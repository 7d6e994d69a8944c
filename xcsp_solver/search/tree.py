"""The search loop. On a failure it refutes the last decision, or learns a clause and backjumps.

A run may stand on a floor. *Assumptions* are instead its first decisions, and what it learns under them
holds for good.
"""

from collections.abc import Sequence

import cython
from cython import bint, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, atom_as_tuple, atom_from_tuple, negation
from cython.cimports.xcsp_solver.engine.engine import Engine
from cython.cimports.xcsp_solver.engine.store import Store, is_false, size
from cython.cimports.xcsp_solver.engine.types import Index, Value, Vector
from cython.cimports.xcsp_solver.learning.learner import Learner
from cython.cimports.xcsp_solver.model.views import EQUAL, variable_of
from cython.cimports.xcsp_solver.search.branch import Branch, Move, last_decision
from cython.cimports.xcsp_solver.search.branching.brancher import Brancher
from cython.cimports.xcsp_solver.search.floor import Floor

from xcsp_solver.nogoods.sequence import Decision
from xcsp_solver.parameters import LearningParameters
from xcsp_solver.search.outcome import Outcome

FEWEST_FAILURES = declare(Index, 40)  # of a run that the work clock ends


@final
@cclass
class Tree:
    engine: Engine
    store: Store
    brancher: Brancher
    assumptions: Vector[Atom]
    has_begun: bint
    is_consistent: bint
    has_just_decided: bint
    is_archived: bint  # the floor has taken in decisions, so what fails on it is not refuted
    rests_filters: bint
    reuses_trail: bint
    counted_work: Value  # the clock when the learner was last told of it

    floor = declare(Floor, visibility="readonly")
    branch = declare(Branch, visibility="readonly")
    learner = declare(Learner, visibility="readonly")
    n_failures = declare(Value, visibility="readonly")
    n_decisions = declare(Value, visibility="readonly")
    n_runs = declare(Value, visibility="readonly")
    n_restarts = declare(Value, visibility="readonly")  # within runs
    eager_until = declare(Value, visibility="public")  # on the work clock: no filter rests before it

    def __init__(self, engine: Engine, parameters: LearningParameters) -> None:
        self.engine, self.store = engine, engine.store
        self.floor, self.branch, self.learner = Floor(engine), Branch(), Learner(engine, parameters)
        self.rests_filters, self.reuses_trail = engine.throttling, parameters.reuses_trail

    def prepare(self, brancher: Brancher, learning: bint, assumptions: Sequence[tuple] = ()) -> None:
        """Before a run, at the root."""
        self.brancher = brancher
        self.is_consistent = self.engine.settle()
        if self.is_consistent:
            self.learner.reduction.recycle_literals()
        self.store.explaining = learning
        self.assumptions.clear()
        for atom in assumptions:
            self.assumptions.push_back(atom_from_tuple(atom))
        self.learner.run_length = 0
        self.has_begun, self.counted_work = False, self.store.work

    def retrace(self, branch: Sequence[Decision]) -> None:
        """Before a run without learning: goes down to where another was interrupted, or fails on the way."""
        self._begin()
        for decision in branch:
            if not self.is_consistent:
                break
            atom = atom_from_tuple(decision.atom)
            if decision.positive:
                self.branch.decide(atom, 2)
                self.is_consistent = self.engine.decide(atom)
            else:
                self.branch.refute(Move(negation(atom), True, False, 0), decision.failed_at_once)
                self.is_consistent = self.engine.impose(atom)
        self.has_just_decided = False

    @cfunc
    @exceptval(check=False)
    def _begin(self) -> void:
        if not self.has_begun:
            self.has_begun = True
            self.n_runs += 1
            self.brancher.values.make_room()
            self.brancher.begin_run()

    def run(
        self, most_failures: Value, restarts_by_glue: bint, deadline: Value, keeps_branch: bint
    ) -> Outcome:
        """Searches on from where it stands, and stops there. Past the deadline, a few failures are enough."""
        engine, store = self.engine, self.store
        last_failure = self.n_failures + most_failures
        early_failure = self.n_failures + FEWEST_FAILURES
        self._begin()
        while True:
            if not self._recover():
                engine.longest_trail *= 2 if self.is_archived else 1
                return Outcome.LIMIT if self.is_archived else Outcome.EXHAUSTED
            if self.n_failures >= last_failure or (
                store.work >= deadline and self.n_failures >= early_failure
            ):
                return Outcome.LIMIT
            if store.explaining and self.floor.level == 0:
                self._maintain(restarts_by_glue)
                if not self.is_consistent:
                    return Outcome.EXHAUSTED
            if store.level - self.floor.level < self.assumptions.size():
                atom = self.assumptions[store.level - self.floor.level]
                if is_false(store, atom):
                    return Outcome.EXHAUSTED
            else:
                if engine.has_long_trail() and not keeps_branch:
                    self._archive()
                if not self.brancher.choose():
                    return Outcome.SOLUTION
                atom = self.brancher.choice
                self.n_decisions += 1
            engine.throttling = self.rests_filters and store.work >= self.eager_until
            self.branch.decide(
                atom, 1 if store.explaining else size(store, atom.x) if atom.kind == EQUAL else 2
            )
            self.is_consistent, self.has_just_decided = engine.decide(atom), True

    @cfunc
    @exceptval(-1, check=False)
    def _recover(self) -> bint:
        """Backtracks to a consistent state. False if there is none above the floor."""
        while not self.is_consistent:
            self.n_failures += 1
            if self.store.level <= self.floor.level:
                return False
            self.brancher.values.save_if_deepest()
            self.brancher.on_failure(last_decision(self.branch).atom, self.has_just_decided)
            if not self.store.explaining:
                self._take_other_branch()
            elif not self._learn():
                return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _take_other_branch(self) -> bint:
        refuted = last_decision(self.branch)
        self._undo_to(self.store.level - 1)
        self.branch.refute(refuted, self.has_just_decided)
        self.is_consistent, self.has_just_decided = self.engine.impose(negation(refuted.atom)), False
        return self.is_consistent

    @cfunc
    @exceptval(-1, check=False)
    def _learn(self) -> bint:
        self.has_just_decided = False
        if not self.learner.analyse(self.floor.level):
            return False
        self.brancher.on_learnt(self.learner.analysis)
        self._undo_to(self.learner.backjump_level(self.floor.level))
        self.is_consistent = self.learner.assert_clause()
        return True

    @cfunc
    @exceptval(check=False)
    def _undo_to(self, level: Index) -> void:
        if level < self.store.level:
            self.brancher.before_undo(level)
            self.engine.undo_to(level)
            self.branch.cut_to(level - self.floor.level)

    @cfunc
    @exceptval(-1, check=False)
    def _maintain(self, restarts_by_glue: bint) -> cython.int:
        learner = self.learner
        learner.learning_work += self.store.work - self.counted_work
        if learner.reduction.is_due():
            self._undo_to(0)
            self.is_consistent = learner.tidy_up()
        elif restarts_by_glue and learner.wants_restart():
            level: Index = self.assumptions.size()
            while (
                self.reuses_trail
                and level < self.store.level
                and self.brancher.would_repeat(self.branch.moves[self.branch.level_starts[level]].atom)
            ):
                level += 1
            self._undo_to(level)
            self.n_restarts += 1
            learner.run_length = 0
        self.counted_work = self.store.work
        return 0

    @cfunc
    @exceptval(check=False)
    def _archive(self) -> void:
        if self.store.level > self.floor.level:
            self.floor.take_in_all_levels()
            self.branch.level_starts.clear()
            self.assumptions.clear()
            self.is_archived = True

    # After a run.

    def skip_solution(self, distinguishing: set[int]) -> bool:
        """Leaves a solution, and all that agree with it on these variables, which were decided first."""
        self.has_just_decided = False
        while self.store.level > self.floor.level:
            if variable_of(last_decision(self.branch).atom.x) in distinguishing:
                self._take_other_branch()
                return True
            self._undo_to(self.store.level - 1)
        return False

    def core(self) -> list[tuple]:
        """After a learning run that exhausted its assumptions: some that cannot hold together."""
        refused = self.assumptions[self.store.level]
        analysis = self.learner.analysis
        self.store.reason.assign(1, negation(refused))
        analysis.trace_to_decisions()
        self.engine.check_clock()
        behind = [atom_as_tuple(analysis.nogood[k].atom) for k in range(analysis.nogood.size())]
        return [atom_as_tuple(refused), *behind]

    def return_to_floor(self) -> None:
        """After a solution: starts again from the floor, which may then be raised."""
        self._undo_to(self.floor.level)
        self.branch.moves.clear()
        self.has_begun = False

    def restart(self) -> None:
        """Returns to the root, and takes up the floor."""
        self.engine.throttling = self.rests_filters
        self.return_to_floor()
        self.floor.take_up()
        self.is_archived = False
