"""Branch and bound in a refutation. The relaxation has no cuts, and each inequality that prunes is a sum."""

from xcsp_solver.checker.certificates.rules.linear import inequality
from xcsp_solver.checker.certificates.terms import Term, Terms
from xcsp_solver.lp.program import Program
from xcsp_solver.lp.relaxation import Relaxation
from xcsp_solver.model.atoms import ALWAYS, LARGEST, Var
from xcsp_solver.proof.definitions import Definitions
from xcsp_solver.proof.justified import Multiples
from xcsp_solver.proof.rows import Rows
from xcsp_solver.search.branching.fractional import FractionalBrancher
from xcsp_solver.search.branching.literal_activity import LiteralActivity
from xcsp_solver.search.cutoffs import cutoffs
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy

MEMORY = 0.8  # of its part of the failures, for each run


class CertifiedRelaxation(Strategy):
    name = "lp"

    def __init__(
        self,
        state: State,
        definitions: Definitions,
        terms: Terms,
        facts: list[tuple[Term, bool]],
        goal: Term | None,
    ) -> None:
        """The `facts` are comparisons that hold, or do not. The `goal` among them bounds the cost."""
        super().__init__(state)
        self.definitions, self.rows, self.facts = definitions, Rows(definitions, terms), facts
        self.goal = next((fact for fact in facts if fact[0] is goal and goal.operator == "le"), None)
        self.parameters, self.poster = state.parameters.lp, definitions.poster
        self.start = self.parameters.work_before_start * (len(self.poster.clauses) + len(facts))
        self.relaxation: Relaxation | None = None
        self.columns: dict[Var, int] = {}
        self.row_terms: list[tuple[int, Term]] = []  # by row: its half of an equation, and its comparison
        self.limits = cutoffs("luby", self.parameters.luby_scale)
        self.own_failures = 0.5
        self.n_runs = 0

    def share(self) -> float:
        if self.state.store.work < self.start or (self.relaxation and not self.row_terms):
            return 0.0
        return self.parameters.least_share + self.parameters.greatest_share * self.own_failures**2

    def step(self) -> None:
        state, main, relaxation = self.state, self.state.main, self.relaxation
        if relaxation is None:
            self._build()
        elif state.engine.run_once(relaxation):
            self.n_runs += 1
            n_failures, n_own = main.tree.n_failures, relaxation.n_failures
            self.brancher.set_rule("pseudo-cost" if self.n_runs % 2 else "follow")
            main.choose_values("objective", phases=True)
            main.tree.prepare(self.brancher, True)
            with main.relaxing(relaxation):
                outcome = main.run(next(self.limits))
            state.finish_run(outcome)
            own = min((relaxation.n_failures - n_own) / max(main.tree.n_failures - n_failures, 1), 1)
            self.own_failures = MEMORY * self.own_failures + (1 - MEMORY) * own

    def _row(self, term: Term, holds: bool, sign: int) -> tuple[dict[int, int], int]:
        coefficients, constant = inequality(term, holds, sign)
        columns, variables = self.columns, self.definitions.variables
        return {columns.setdefault(variables[x], len(columns)): a for x, a in coefficients.items()}, -constant

    def _build(self) -> None:
        state, store = self.state, self.state.store
        proved = [*self.rows.of_clauses(), *self.rows.links()]
        if not state.engine.settle():
            return
        rows = [
            (self._row(term, holds, sign), sign, term)
            for term, holds in [*self.facts, *((term, True) for term in proved)]
            if (holds or term.operator == "le") and (term, holds) != self.goal
            for sign in ((1, -1) if term.operator == "eq" else (1,))
        ]
        costs, ceiling = self._row(*self.goal, 1) if self.goal else ({}, 0)
        if max(map(abs, [ceiling, *costs.values()])) > LARGEST:
            costs = {}
        program = Program(store, list(self.columns), costs, self.parameters)
        for (row, limit), sign, term in rows:
            if program.add_row(row, None, limit):
                self.row_terms.append((sign, term))
        program.start(self.parameters.most_first_rows, 0)
        cost = store.add_variable([(ceiling, ceiling)]) if costs else ALWAYS
        self.relaxation = Relaxation(program, cost, 0, self.parameters.node_work)
        self.relaxation.root_work = self.parameters.root_turn
        self.relaxation.record_in(state.engine.journal, self._source_of)
        self.poster.post(self.relaxation)
        state.engine.settle()
        by_literal = LiteralActivity(
            state.main.brancher("activity"), state.parameters.learning.activity_decay
        )
        self.brancher = FractionalBrancher(
            by_literal, self.relaxation, self.parameters, state.random.getrandbits(63)
        )

    def _source_of(self, cost_weight: int, multipliers: dict[int, int]) -> int:
        """A row with a negative multiplier stands for no more than the bounds say."""
        rows = [
            (multiplier, *self.row_terms[row]) for row, multiplier in multipliers.items() if multiplier > 0
        ]
        multiples: Multiples = tuple([(multiplier * sign, term) for multiplier, sign, term in rows])
        return self.poster.new_source(
            ((cost_weight, self.goal[0]), *multiples) if cost_weight and self.goal else multiples
        )
