"""Branch and cut: search with the linear relaxation at every node, which the other strategies do without.

Its share of the work follows what the relaxation achieves: the part of the gap that its bound closes, and
with no cost, the part of the failures that are its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import repeat
from math import inf, sqrt
from typing import TYPE_CHECKING

from xcsp_solver.search.branching.literal_activity import LiteralActivity
from xcsp_solver.search.cutoffs import cutoffs
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy
from xcsp_solver.solving.memory import collector_paused

if TYPE_CHECKING:
    from xcsp_solver.lp.linearisation import Linearisation
    from xcsp_solver.lp.root import RootRelaxation

DIVE_FAILURES = 20
DIVE_NOISE = 0.3
FIRST_SHARE, FIRST_SHARE_WITHOUT_COST = 1.5, 0.3
TERMS_PER_TURN = 10_000
WORK_PER_TERM = 700  # for writing it in Python
WRITING_PATIENCE = 20  # turns, which halve the first share
MEMORY = 0.8  # of the part of the failures, for each run
TURNS_BETWEEN_CUTS = 8
PAYING_ROUND = 0.02  # the part of the gap that a round of cuts closes, for the next to follow at once


class Mode:
    def __init__(self, rule: str, learning: bool, limits: Iterator[int], weight: float) -> None:
        self.rule, self.learning, self.limits, self.weight = rule, learning, limits, weight
        self.work = 0.0


class RelaxationSearch(Strategy):
    name = "lp"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.parameters = parameters = state.parameters.lp
        self.start = parameters.work_before_start * (state.main.n_variables + state.engine.n_propagators)
        self.root: RootRelaxation | None = None
        self.linearisation: Linearisation | None = None  # while it is being written
        self.n_writing_turns = 0
        self.first_bound = state.first_bound
        self.bound = -inf  # of the relaxation at the root
        self.rival_bound = 0  # of the other strategies, before it
        self.own_failures = 0.5  # their recent part
        self.cuts_pay = state.cost is not None
        self.n_turns = 0
        self.n_unsolved_turns = 0
        refuting, learning = state.setup.search != "learning", state.setup.search != "restarts"
        self.modes = [Mode("dive", learning, repeat(DIVE_FAILURES), 0.5)]
        if learning:
            self.modes += [
                Mode(rule, True, cutoffs("luby", parameters.luby_scale), 1)
                for rule in ("pseudo-cost", "follow")
            ]
        if refuting:
            self.modes.append(Mode("pseudo-cost", False, cutoffs("luby", parameters.luby_scale), 1))

    def share(self) -> float:
        state, parameters = self.state, self.parameters
        if self.root is None:
            is_due = state.store.work >= self.start and state.setup.is_final
            share = self._first_share() / (1 + self.n_writing_turns / WRITING_PATIENCE)
            return share if is_due and state.twin.has_room() else 0.0
        if not self.root.program.n_rows:
            return 0.0
        if self.n_turns == 0 or self.cuts_pay:
            return max(self._first_share() / (1 + self.n_unsolved_turns / 10), parameters.least_share)
        merit = self.own_failures
        if state.incumbent.solution is not None and self.first_bound is not None:
            closed = (self.bound - self.first_bound) / max(state.incumbent.cost - self.first_bound, 1)
            merit = sqrt(merit) * min(max(closed, 0), 1) ** 2 + merit / 16
        elif self.first_bound is not None:
            lead = (self.bound - self.rival_bound) / max(self.bound - self.first_bound, 1)
            merit = max(merit / 4, min(lead, 1))
        else:
            merit = merit**2 / 4
        return parameters.least_share + parameters.greatest_share * merit

    def _first_share(self) -> float:
        return FIRST_SHARE_WITHOUT_COST if self.state.cost is None else FIRST_SHARE

    def step(self) -> None:
        state = self.state
        if self.root is None:
            with collector_paused():
                self._write_rows()
            return
        if self.bound == -inf and not self.n_unsolved_turns:
            self.rival_bound = state.lower_bound() or 0
        if not self.root.solve():
            self.n_unsolved_turns += 1
            return
        self.bound = max(self.bound, self.root.relaxation.objective)
        state.relaxed = self.root
        is_cutting = self.root.n_idle_rounds < self.parameters.most_idle_rounds
        self.cuts_pay &= is_cutting
        if is_cutting and self.n_turns and (self.cuts_pay or self.cutting_work <= self.searching_work):
            self._cut(self.root)
            return
        self.n_turns += 1
        if self.n_turns % TURNS_BETWEEN_CUTS == 0:
            self.root.n_idle_rounds = min(self.root.n_idle_rounds, self.parameters.most_idle_rounds - 1)
        self._run(self.root, min(self.modes, key=lambda mode: mode.work))

    def _cut(self, root: RootRelaxation) -> None:
        store, cost = self.state.store, self.state.cost
        start, before = store.work, root.relaxation.objective
        gap = inf if cost is None else store.bounds(cost)[1] + 1 - before
        root.cut()
        self.cuts_pay = root.relaxation.objective - before > PAYING_ROUND * gap
        if not self.cuts_pay:
            self.cutting_work += store.work - start

    def _write_rows(self) -> None:
        from xcsp_solver.lp.linearisation import Linearisation
        from xcsp_solver.lp.root import RootRelaxation
        from xcsp_solver.search.branching.fractional import FractionalBrancher

        state, main = self.state, self.state.main
        rows = self.linearisation or Linearisation(state.model, state.root_domains(), self.parameters)
        state.store.spend(WORK_PER_TERM * rows.extend(TERMS_PER_TURN))
        self.linearisation, self.n_writing_turns = rows, self.n_writing_turns + 1
        if not rows.is_complete():
            return
        self.root, self.linearisation = (
            RootRelaxation(state.network, rows, self.parameters, state.setup.poll),
            None,
        )
        by_literal = LiteralActivity(main.brancher("activity"), state.parameters.learning.activity_decay)
        self.branchers = {
            learning: FractionalBrancher(
                fallback, self.root.relaxation, self.parameters, state.random.getrandbits(63)
            )
            for learning, fallback in ((True, by_literal), (False, main.brancher("wdeg")))
        }
        self.cutting_work = self.searching_work = 0

    def _run(self, root: RootRelaxation, mode: Mode) -> None:
        state, main, brancher = self.state, self.state.main, self.branchers[mode.learning]
        start, n_failures, n_own = state.store.work, main.tree.n_failures, root.relaxation.n_failures
        brancher.set_rule(mode.rule, DIVE_NOISE * state.random.random() if mode.work else 0)
        main.choose_values("objective", phases=mode.learning)
        main.tree.prepare(brancher, mode.learning)
        with main.relaxing(root.relaxation):
            outcome = main.run(next(mode.limits), restarts_by_glue=mode.rule == "follow")
        state.finish_run(outcome, record=not mode.learning)
        if main.tree.n_failures > n_failures:
            own = min((root.relaxation.n_failures - n_own) / (main.tree.n_failures - n_failures), 1)
            self.own_failures = MEMORY * self.own_failures + (1 - MEMORY) * own
        mode.work += (state.store.work - start + 1) / mode.weight
        self.searching_work += state.store.work - start
