"""Builds the relaxation of a network, and strengthens it at the root with rounds of cuts."""

from collections.abc import Callable, Iterator, Sequence
from math import inf

from xcsp_solver.lp.columns import Columns, Expression, combined
from xcsp_solver.lp.cuts.cliques import CliqueSeparator
from xcsp_solver.lp.cuts.gomory import gomory_cuts, single_row_cuts
from xcsp_solver.lp.cuts.rounding import Combination
from xcsp_solver.lp.cuts.zero_half import zero_half_cuts
from xcsp_solver.lp.linearisation import Linearisation
from xcsp_solver.lp.program import Program
from xcsp_solver.lp.relaxation import Relaxation
from xcsp_solver.model.atoms import ALWAYS, EQUAL, FALSE, LARGEST, Var
from xcsp_solver.parameters import LpParameters
from xcsp_solver.posting.network import Network

WORK_PER_TERM = 150  # for handing it to the program
INTEGRAL = 1e-4
GOMORY_ROWS = 40
LONGEST_CUT = 1000  # terms, and a tenth of the columns more
PROGRESS = 1e-3  # of the gap to the cost's upper bound, for a round to count


class RootRelaxation:
    def __init__(
        self,
        network: Network,
        linearisation: Linearisation,
        parameters: LpParameters,
        poll: Callable[[], None],
    ) -> None:
        self.engine, self.store, self.cost = network.engine, network.engine.store, network.cost
        self.parameters = parameters
        columns, self.separators = linearisation.columns, linearisation.separators
        costs, constant = _cost(network, columns)
        self.meanings = columns.meanings
        self.program = Program(self.store, columns.meanings, costs, parameters)
        groups: list[list[int]] = []
        for terms, least, most in columns.rows:
            poll()
            if self.program.add_row(terms, least, most):
                groups += _exclusive_groups(terms, least, most, columns.is_binary)
        self.separators.append(CliqueSeparator(groups))
        self.program.start(parameters.most_first_rows, 0)
        self.store.spend(WORK_PER_TERM * columns.n_terms)
        self.relaxation = Relaxation(
            self.program, ALWAYS if self.cost is None else self.cost, constant, parameters.node_work
        )
        self.relaxation.root_work = parameters.root_turn
        self.combination = Combination(self.program, LONGEST_CUT + len(columns.meanings) // 10)
        self.n_idle_rounds = 0
        self.first_work = 0  # until the first optimum
        self.values: list[float] = []  # by column, at the last optimum of the root
        self.engine.post(self.relaxation)
        if self.program.is_contradictory:
            self.engine.add_fact(FALSE)
        self.engine.settle()

    def solve(self) -> bool:
        """At the root. False if it has not reached an optimum."""
        start = self.store.work
        is_solved = self.engine.run_once(self.relaxation) and self.relaxation.is_optimal
        if not self.values:
            # A node that cannot reach its optimum gives a dive nothing to follow.
            self.first_work += self.store.work - start
            self.relaxation.node_work = max(
                self.parameters.node_work, int(self.parameters.node_share * self.first_work)
            )
        if not is_solved:
            return False
        self.values = self.program.values()
        return True

    def integral_values(self) -> dict[Var, int]:
        """Of the variables that the last optimum gives one."""
        found = {}
        for meaning, value in zip(self.meanings, self.values, strict=True):
            if isinstance(meaning, int) and abs(value - round(value)) < INTEGRAL:
                found[meaning] = round(value)
            elif isinstance(meaning, tuple) and meaning[1] == EQUAL and value > 1 - INTEGRAL:
                found[meaning[0]] = meaning[2]
        return found

    def cut(self) -> None:
        """One round, after `solve` has reached an optimum."""
        before, n_rows = self.relaxation.objective, self.program.n_rows
        work = self._separation_work()
        skipped = self.parameters.skipped_cuts.split(",")
        for separator in self.separators if "structure" not in skipped else ():
            for terms, limit in separator.cuts(self.values):
                self.program.add_row(terms, None, limit, True)
        if "rounding" not in skipped:
            single_row_cuts(self.combination)
        if "zero-half" not in skipped:
            zero_half_cuts(self.combination)
        if "gomory" not in skipped:
            gomory_cuts(self.combination, GOMORY_ROWS)
        self.store.spend(self._separation_work() - work)
        if self.program.is_contradictory:
            self.engine.add_fact(FALSE)
        if self.program.n_rows == n_rows:
            self.n_idle_rounds = self.parameters.most_idle_rounds
        elif self.solve():
            gap = (
                inf
                if self.cost is None
                else min(self.store.bounds(self.cost)[1] + 1 - before, abs(before) + 1)
            )
            self.n_idle_rounds = (
                0 if self.relaxation.objective - before > PROGRESS * gap else self.n_idle_rounds + 1
            )

    def _separation_work(self) -> int:
        return int(self.combination.work) + sum(separator.work for separator in self.separators)


def _cost(network: Network, columns: Columns) -> Expression:
    objective = network.model.objective
    if objective is None or network.cost is None:
        return {}, 0
    if not objective.is_maximum:
        terms, constant = combined((columns.view(view), weight) for view, weight in objective.parts)
        return (terms, constant) if max(map(abs, [constant, *terms.values()])) <= LARGEST else ({}, -LARGEST)
    cost = columns.new(None)
    columns.meanings[-1], columns.is_binary[-1] = network.cost, False
    for view, offset in objective.parts:
        columns.require([(cost, 1), (columns.view(view), -1)], offset, None)
    return cost


def _exclusive_groups(
    terms: dict[int, int], least: int | None, most: int | None, is_binary: Sequence[bool]
) -> Iterator[list[int]]:
    """The heaviest literals of a row on 0/1 columns, as far as no two of them fit."""
    if not all(map(is_binary.__getitem__, terms)):
        return
    for sign, limit in ((1, most), (-1, least)):
        if limit is not None:
            room = sign * limit - sum([min(sign * a, 0) for a in terms.values()])
            ranked = sorted([(-abs(a), 2 * column + (sign * a < 0)) for column, a in terms.items()])
            count = 1
            while count < len(ranked) and -ranked[count - 1][0] - ranked[count][0] > room:
                count += 1
            if count > 1:
                yield [literal for _, literal in ranked[:count]]
