"""Branching by the linear relaxation. Another brancher takes over where its optimum is integral.

- `pseudo-cost` takes the fractional column whose two branches have raised the bound most (Bénichou et al.,
  1971). It probes those that it knows too little of (Achterberg, Koch and Martin, 2005).
- `dive` takes the column that is nearest below an integer, and rounds it up.
- `follow` lets the other brancher decide, with the optimum as its values.
"""

import cython
from cython import address, bint, cclass, cfunc, declare, double, exceptval, final, void
from cython.cimports.libc.math import ceil, floor, llround, log
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, negation
from cython.cimports.xcsp_solver.engine.store import lb, size, ub
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Keyed,
    Value,
    Vector,
    Word,
    keyed,
    packed,
    place_in,
    random_below,
    side_in,
    sort_by_key,
)
from cython.cimports.xcsp_solver.learning.analysis import Analysis
from cython.cimports.xcsp_solver.lp.program import OF_ATOM, OF_NOTHING, OF_VARIABLE, Program
from cython.cimports.xcsp_solver.lp.relaxation import Relaxation
from cython.cimports.xcsp_solver.model.views import AT_LEAST, EQUAL, number_of, variable_of
from cython.cimports.xcsp_solver.search.branching.brancher import Brancher

from xcsp_solver.parameters import LpParameters

PseudoCost = cython.struct(total=double, count=Index)  # of the bound's rises, for each unit of change

RULES = ("pseudo-cost", "dive", "follow")
PSEUDO_COST = declare(Index, 0)
DIVE = declare(Index, 1)
FRACTIONAL = declare(double, 1e-5)
LEAST_RISE = declare(double, 1e-6)
MOST_PROBED = declare(Index, 8)
NO_BRANCH = declare(Index, -1)
KEY_SCALE = declare(double, 1e6)


@final
@cclass
class FractionalBrancher(Brancher):
    fallback: Brancher
    relaxation: Relaxation
    program: Program
    rule: Index
    reliability: Index
    probing_share: double
    probing_credit: double
    last_work: Value
    random: Word
    noise: double
    hinted_solve: Value
    # A branch packs a column and whether it goes up.
    pseudo_costs: Vector[PseudoCost]
    overall: PseudoCost  # type: ignore[valid-type]
    # The last decision, until its effect is known.
    branch: Index
    change: double
    objective: double
    level: Index
    # Scratch.
    ranked: Vector[Keyed]
    fractions: Vector[double]

    def __init__(
        self, fallback: Brancher, relaxation: Relaxation, parameters: LpParameters, seed: Word
    ) -> None:
        super().__init__(fallback.values)
        self.fallback, self.relaxation, self.program = fallback, relaxation, relaxation.program
        self.reliability, self.probing_share, self.random = (
            parameters.reliability,
            parameters.probing_share,
            seed,
        )
        self.pseudo_costs.resize(2 * self.program.columns.size())
        self.fractions.resize(self.program.columns.size())
        self.overall = PseudoCost(LEAST_RISE, 1)

    def set_rule(self, rule: str, noise: double = 0) -> None:
        """`noise` is added to a dive's fractions."""
        self.rule, self.noise = RULES.index(rule), noise

    @cfunc
    @exceptval(check=False)
    def begin_run(self) -> void:
        self.fallback.begin_run()
        self.branch, self.last_work = NO_BRANCH, self.store.work

    @cfunc
    @exceptval(-1, check=False)
    def choose(self) -> bint:
        if self.branch != NO_BRANCH and self.store.level == self.level + 1:
            self._observe(self.branch, self.change, self.relaxation.objective - self.objective)
        self.branch = NO_BRANCH
        if self.rule == PSEUDO_COST and self._choose_by_pseudo_cost():
            return True
        if self.rule == DIVE and self._dive():
            return True
        self._write_hints()
        found = self.fallback.choose()
        self.choice = self.fallback.choice
        return found

    @cfunc
    @exceptval(check=False)
    def _write_hints(self) -> void:
        if self.hinted_solve == self.relaxation.n_solves:
            return
        self.hinted_solve = self.relaxation.n_solves
        self.store.work += self.program.columns.size()
        for column in self.program.columns:
            x = column.atom.x
            if column.kind == OF_VARIABLE:
                self.values.hints[number_of(x)] = llround(min(max(column.value, column.low), column.high))
            elif column.kind == OF_ATOM and column.atom.kind == EQUAL and column.value > 0.5:
                self.values.hints[number_of(x)] = column.atom.value
            elif column.kind == OF_ATOM and column.atom.kind == AT_LEAST and size(self.store, x) == 2:
                self.values.hints[number_of(x)] = (
                    ub(self.store, x) if column.value > 0.5 else lb(self.store, x)
                )

    @cfunc
    @exceptval(check=False)
    def _is_fractional(self, number: Index) -> bint:
        """And open. It keeps the value for `_atom_of`."""
        column = address(self.program.columns[number])
        fraction = column.value - floor(column.value)
        if not FRACTIONAL < fraction < 1 - FRACTIONAL or column.kind == OF_NOTHING:
            return False
        self.program.read_bounds(self.store, number)
        self.fractions[number] = column.value
        is_cost: bint = column.kind == OF_VARIABLE and column.atom.x == variable_of(self.values.objective)
        return column.low < column.value < column.high and not is_cost

    @cfunc
    @exceptval(check=False)
    def _atom_of(self, branch: Index) -> Atom:
        column = address(self.program.columns[place_in(branch)])
        up = (
            column.atom
            if column.kind == OF_ATOM
            else at_least(column.atom.x, llround(ceil(self.fractions[place_in(branch)])))
        )
        return up if side_in(branch) else negation(up)

    @cfunc
    @exceptval(check=False)
    def _change_of(self, branch: Index) -> double:
        value = self.fractions[place_in(branch)]
        return ceil(value) - value if side_in(branch) else value - floor(value)

    @cfunc
    @exceptval(check=False)
    def _dive(self) -> bint:
        best = NO_BRANCH
        least: double = INFINITE
        self.store.work += self.program.columns.size()
        for number in range(self.program.columns.size()):
            if self._is_fractional(number):
                column = address(self.program.columns[number])
                change: double = (
                    self._change_of(packed(number, True))
                    + self.noise * random_below(address(self.random), 1024) / 1024
                )
                change += column.root_high - column.root_low > 1  # the 0/1 columns go first
                if change < least:
                    best, least = packed(number, True), change
        if best != NO_BRANCH:
            self._take(best, self.relaxation.objective)
        return best != NO_BRANCH

    @cfunc
    @exceptval(check=False)
    def _take(self, branch: Index, objective: double) -> void:
        self.choice = self._atom_of(branch)
        self.branch, self.change, self.objective, self.level = (
            branch,
            self._change_of(branch),
            objective,
            self.store.level,
        )

    @cfunc
    @exceptval(check=False)
    def _observe(self, branch: Index, change: double, rise: double) -> void:
        rate = max(rise, 0.0) / max(change, 0.01)
        self.pseudo_costs[branch].total += rate
        self.pseudo_costs[branch].count += 1
        self.overall.total += rate
        self.overall.count += 1

    @cfunc
    @exceptval(check=False)
    def _rise_of(self, branch: Index) -> double:
        known = self.pseudo_costs[branch] if self.pseudo_costs[branch].count else self.overall
        return max(self._change_of(branch) * known.total / known.count, LEAST_RISE * self._change_of(branch))

    @cfunc
    @exceptval(check=False)
    def _score(self, number: Index) -> double:
        return log(self._rise_of(packed(number, False)) * self._rise_of(packed(number, True)))

    @cfunc
    @exceptval(-1, check=False)
    def _choose_by_pseudo_cost(self) -> bint:
        store, objective = self.store, self.relaxation.objective
        self.ranked.clear()
        for number in range(self.program.columns.size()):
            if self._is_fractional(number):
                self.ranked.push_back(keyed(-llround(KEY_SCALE * self._score(number)), number))
        store.work += self.program.columns.size() + 30 * self.ranked.size()
        if self.ranked.empty():
            return False
        sort_by_key(self.ranked)
        self.probing_credit += self.probing_share * (store.work - self.last_work)
        start = store.work
        best = self.ranked[0].item
        failing = NO_BRANCH
        for k in range(min(self.ranked.size(), MOST_PROBED)):
            number = self.ranked[k].item
            if (
                store.work - start < self.probing_credit
                and (failing := self._probe(number, objective)) != NO_BRANCH
            ):
                break
            if self._score(number) > self._score(best):
                best = number
        self.probing_credit -= store.work - start
        self.last_work = store.work
        goes_up: bint = self._rise_of(packed(best, True)) <= 2 * self._rise_of(packed(best, False))
        self._take(packed(best, goes_up) if failing == NO_BRANCH else failing, objective)
        return True

    @cfunc
    @exceptval(-2, check=False)
    def _probe(self, number: Index, objective: double) -> Index:
        """Tries the branches that are not reliable yet. Returns one that fails, or NO_BRANCH."""
        level = self.store.level
        for branch in range(2 * number, 2 * number + 2):
            if self.pseudo_costs[branch].count < self.reliability:
                holds = self.engine.decide(self._atom_of(branch))
                self.engine.undo_to(level)
                if not holds:
                    return branch
                self._observe(branch, self._change_of(branch), self.relaxation.objective - objective)
        return NO_BRANCH

    @cfunc
    @exceptval(check=False)
    def on_failure(self, last_decision: Atom, at_once: bint) -> void:
        if self.branch != NO_BRANCH and at_once:
            # It has raised the bound past the ceiling, for all that is known.
            gap = ub(self.store, self.values.objective) + 1 - self.objective
            self._observe(
                self.branch, self.change, min(gap, 4 * self.overall.total / self.overall.count + 1e-3)
            )
        self.branch = NO_BRANCH
        self.fallback.on_failure(last_decision, at_once)

    @cfunc
    @exceptval(check=False)
    def on_learnt(self, analysis: Analysis) -> void:
        self.fallback.on_learnt(analysis)

    @cfunc
    @exceptval(check=False)
    def before_undo(self, level: Index) -> void:
        self.fallback.before_undo(level)
