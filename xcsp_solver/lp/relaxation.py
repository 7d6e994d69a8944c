"""The propagator of the linear relaxation: it fails, bounds the cost, and fixes by reduced cost.

The simplex only proposes a multiplier for each row. They are rounded to integers and the rows are summed
exactly, so the inequality that prunes, fails and explains is valid whatever the rounding errors were
(Neumaier and Shcherbina, Mathematical Programming 99, 2004). It has no subscriptions, and runs at every
node while it is the engine's `standing` propagator.
"""

from collections.abc import Callable

import cython
from cython import address, bint, cclass, cfunc, declare, double, exceptval, final, void
from cython.cimports.libc.math import fabs, floor, llround
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most, negation
from cython.cimports.xcsp_solver.engine.history import because, root_lb, root_ub
from cython.cimports.xcsp_solver.engine.journal import Journal
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, LAST, WAKE, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import (
    Store,
    enforce,
    fail,
    must_stop,
    note,
    set_lb,
    set_trailed,
    ub,
)
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, Var, keyed, sort_by_key
from cython.cimports.xcsp_solver.lp.program import OF_ATOM, OF_NOTHING, Program
from cython.cimports.xcsp_solver.lp.relaxation import Ground
from cython.cimports.xcsp_solver.lp.simplex import CUT_OFF, INFEASIBLE, OPTIMAL
from cython.cimports.xcsp_solver.model.views import ALWAYS, negated_if, number_of

LARGEST_SUM = declare(double, 2.0**59)
CUTOFF_MARGIN = declare(double, 0.3)  # of a unit of cost, for what perturbation and rounding lose
WORK_BETWEEN_POLLS = declare(Value, 2_000_000)
FEWEST_NEW_ROWS = declare(Index, 100)
NO_COLUMN = declare(Index, -1)


@final
@cclass
class Relaxation(Propagator):
    def __init__(self, program: Program, cost: Var, cost_constant: Value, node_work: Value) -> None:
        self.program, self.cost, self.cost_constant = program, cost, cost_constant
        self.node_work = self.root_work = node_work
        self.next_columns.resize(program.columns.size(), NO_COLUMN)
        for number in range(program.columns.size()):
            x = number_of(program.columns[number].atom.x)
            self.first_columns.resize(max(self.first_columns.size(), x + 1), NO_COLUMN)
            self.next_columns[number], self.first_columns[x] = self.first_columns[x], number
        self.solve_above = -1
        self.priority = LAST
        self.pools_constraints = True

    def record_in(self, journal: Journal, source_of: Callable[[int, dict[int, int]], int]) -> None:
        self.journal, self.source_of = journal, source_of

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        if self._optimum_stands(store):
            return DONE
        self.n_solves += 1
        set_trailed(store, address(self.solve_above), self.n_solves)
        set_trailed(store, address(self.n_entries_read), store.trail.size())
        n_entries = store.trail.size()
        if self._sum_rows(store, self._solve(store)) and not self._filter(store):
            self.n_failures += 1
            return FAILED
        # What follows from its pruning may cut the optimum off.
        return WAKE if store.trail.size() > n_entries and self.is_optimal and store.level > 0 else DONE

    @cfunc
    @exceptval(check=False)
    def _optimum_stands(self, store: Store) -> bint:
        """Reads the bounds. Whether they have only shrunk since the last solve, and keep its optimum."""
        program = self.program
        stands: bint = (
            self.is_optimal
            and self.solve_above == self.n_solves
            and 0 < self.n_entries_read <= store.trail.size()
        )
        if stands and store.level > 0 and ub(store, self.cost) == self.cost_ceiling:
            store.work += 2 * (store.trail.size() - self.n_entries_read)
            for position in range(self.n_entries_read, store.trail.size()):
                x = number_of(store.trail[position].x)
                number = self.first_columns[x] if x < self.first_columns.size() else NO_COLUMN
                while number != NO_COLUMN and stands:
                    stands = program.read_bounds(store, number)
                    number = self.next_columns[number]
                    store.work += 1
            if stands:
                set_trailed(store, address(self.n_entries_read), store.trail.size())
                return True
        store.work += 2 * program.columns.size()
        if store.level == 0:
            program.read_root(store)
        for number in range(program.columns.size() if store.level else 0):
            program.read_bounds(store, number)
        return False

    @cfunc
    @exceptval(check=False)
    def _solve(self, store: Store) -> cython.int:
        """Below the root, the dormant rows get about as much work as the simplex."""
        program, simplex = self.program, self.program.simplex
        self.cost_ceiling = ub(store, self.cost)
        cutoff: double = (
            INFINITE if self.cost == ALWAYS else self.cost_ceiling - self.cost_constant + CUTOFF_MARGIN
        )
        deadline = simplex.work + (self.node_work if store.level else self.root_work)
        while True:
            start = simplex.work
            status = program.solve(min(deadline - start, WORK_BETWEEN_POLLS), cutoff)
            self.objective = simplex.objective / program.cost_scale + self.cost_constant
            self.is_optimal = status == OPTIMAL
            store.work += simplex.work - start
            if status in (INFEASIBLE, CUT_OFF) or simplex.work >= deadline or must_stop(store):
                return status
            if status == OPTIMAL:
                if store.level and simplex.work < self.next_scan:
                    return status
                start = simplex.work
                n_new = program.activate_violated(max(FEWEST_NEW_ROWS, program.active.size() // 2))
                store.work += simplex.work - start
                self.next_scan = simplex.work + (simplex.work - start) * (1 if n_new else 4)
                if n_new == 0:
                    return status

    @cfunc
    @exceptval(check=False)
    def _sum_rows(self, store: Store, status: cython.int) -> bint:
        """Sets the inequality. False if the multipliers are of no use."""
        program, simplex = self.program, self.program.simplex
        n_columns = program.columns.size()
        with_cost: bint = status != INFEASIBLE
        if with_cost and self.cost == ALWAYS:
            return False
        magnitude: double = 0
        if with_cost:
            magnitude = (
                2.0 + abs(self.cost_constant) + max(-root_lb(store, self.cost), root_ub(store, self.cost))
            )
            for term in program.costs:
                column = address(program.columns[term.column])
                magnitude += fabs(term.coefficient) * (1.0 + max(-column.root_low, column.root_high))
        self.multipliers.resize(program.active.size())
        for place in range(program.active.size()):
            row = address(program.rows[program.active[place]])
            dual = (
                simplex.variables[n_columns + place].reduced_cost / program.cost_scale
                if with_cost
                else simplex.ray[place]
            )
            self.multipliers[place] = dual * row.scale
            magnitude += 2 * fabs(self.multipliers[place]) * row.magnitude
        if not 1e-100 < magnitude < 1e100:
            return False
        # Rounding at most doubles a multiplier, which LARGEST_SUM leaves room for.
        factor = floor(LARGEST_SUM / magnitude) if with_cost else LARGEST_SUM / magnitude
        self.coefficients.assign(n_columns, 0)
        self.cost_weight = llround(factor) if with_cost else 0
        self.limit = -self.cost_weight * self.cost_constant
        for k in range(program.costs.size() if with_cost else 0):
            self.coefficients[program.costs[k].column] = self.cost_weight * program.costs[k].coefficient
        store.work += 3 * n_columns
        self.used_rows.clear()
        for place in range(program.active.size()):
            if multiplier := llround(factor * self.multipliers[place]):
                row = address(program.rows[program.active[place]])
                store.work += row.end - row.start
                self.used_rows.push_back(keyed(multiplier, program.active[place]))
                self.limit += multiplier * (row.most if multiplier > 0 else row.least)
                for k in range(row.start, row.end):
                    self.coefficients[program.terms[k].column] += multiplier * program.terms[k].coefficient
        return True

    @cfunc
    @exceptval(check=False)
    def _filter(self, store: Store) -> bint:
        columns, coefficients = self.program.columns.data(), self.coefficients.data()
        slack = self.limit + self.cost_weight * self.cost_ceiling
        for number in range(self.coefficients.size()):
            slack -= coefficients[number] * (
                columns[number].low if coefficients[number] > 0 else columns[number].high
            )
        if slack < 0:
            return fail(store, note(store, self._keep_grounds(store, slack), 0, 0))
        # Below the root a higher bound on the cost is of no use.
        if (
            store.level == 0
            and self.cost_weight
            and self.journal is None
            and not set_lb(store, self.cost, self.cost_ceiling - slack // self.cost_weight, 0)
        ):
            return False
        kept: Index = -1
        for number in range(self.coefficients.size()):
            column, weight = address(columns[number]), abs(coefficients[number])
            if weight * (column.high - column.low) <= slack or column.kind == OF_NOTHING:
                continue
            kept = self._keep_grounds(store, slack) if kept < 0 else kept
            if column.kind == OF_ATOM:
                atom = negation(column.atom) if coefficients[number] > 0 else column.atom
                payload = note(store, kept, weight, INFINITE)
            else:
                low = column.low if coefficients[number] > 0 else -column.high
                atom = at_most(negated_if(column.atom.x, coefficients[number] < 0), low + slack // weight)
                payload = note(store, kept, weight, low)
            if not enforce(store, atom, payload):
                return False
        return True

    @cfunc
    @exceptval(check=False)
    def _keep_grounds(self, store: Store, slack: Value) -> Index:
        """Notes the bounds that are not the root's."""
        if self.journal is not None:
            self._name_source()
        if not store.explaining or store.level == 0:
            return 0
        columns, start = self.program.columns.data(), self.n_grounds
        self.grounds.resize(start)
        for number in range(self.coefficients.size()):
            column, coefficient = address(columns[number]), self.coefficients[number]
            gain = coefficient * (
                column.low - column.root_low if coefficient > 0 else column.high - column.root_high
            )
            if gain and column.kind == OF_ATOM:
                self.grounds.push_back(
                    Ground(column.atom if coefficient > 0 else negation(column.atom), 0, gain)
                )
            elif gain:
                atom = (
                    at_least(column.atom.x, column.low)
                    if coefficient > 0
                    else at_most(column.atom.x, column.high)
                )
                self.grounds.push_back(Ground(atom, abs(coefficient), gain))
        if gain := self.cost_weight * (root_ub(store, self.cost) - self.cost_ceiling):
            self.grounds.push_back(Ground(at_most(self.cost, self.cost_ceiling), self.cost_weight, gain))
        store.work += self.coefficients.size() + 4 * (self.grounds.size() - start)
        set_trailed(store, address(self.n_grounds), self.grounds.size())
        kept = note(store, start, self.n_grounds, slack)
        note(store, self.source, 0, 0)
        return kept

    @cfunc
    @exceptval(check=False)
    def _name_source(self) -> void:
        rows = self.used_rows.data()
        self.source = self.source_of(
            self.cost_weight, {rows[k].item: rows[k].key for k in range(self.used_rows.size())}
        )
        self.journal.sources[self.number] = self.source

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """The grounds use up the slack. Those of least gain are dropped while some is to spare."""
        kept, weight, low = (
            store.notes.data() + store.notes[payload],
            store.notes[payload + 1],
            store.notes[payload + 2],
        )
        spare = (weight if low == INFINITE else weight * (1 - atom.value - low)) - kept[2] - 1
        if self.journal is not None:
            self.journal.sources[self.number] = kept[3]
        self.ranked.clear()
        store.work += 2 * (kept[1] - kept[0])
        for k in range(kept[0], kept[1]):
            if self.grounds[k].gain <= spare:
                self.ranked.push_back(keyed(self.grounds[k].gain, k))
            else:
                because(store, self.grounds[k].atom)
        store.work += 6 * self.ranked.size()
        sort_by_key(self.ranked)
        for ranked in self.ranked:
            ground = self.grounds[ranked.item]
            if ground.gain <= spare:
                spare -= ground.gain
                continue
            if 0 < ground.coefficient <= spare:
                ground.atom.value -= spare // ground.coefficient
                spare %= ground.coefficient
            because(store, ground.atom)

    @cfunc
    @exceptval(check=False)
    def blame(self, store: Store, payload: Index) -> void:
        """Its failures say little about any one variable."""
