"""Core-guided search: assumes each term of the cost at its least, and merges the terms of each core into one.

Andres, Kaufmann, Matheis and Schaub, ICLP 2012, on integers as in Gange, Berg, Demirović and Stuckey,
"Core-guided and core-boosted search for CP", CPAIOR 2020. The heaviest terms go first (stratification), and
the incumbent caps each term (hardening). A turn gathers disjoint cores before it merges any, and then
raises each new term as far as it cheaply can (core exhaustion, as in the MaxSAT solver RC2).
"""

from xcsp_solver.model.atoms import (
    ALWAYS,
    LARGEST,
    Atom,
    Var,
    at_least,
    at_most,
    negated,
    negation,
    sign_of,
    variable_of,
)
from xcsp_solver.propagators.arithmetic.linear import Linear
from xcsp_solver.search.branching.brancher import Brancher
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.bounds import BoundSearch

WORK_PER_TERM = 400  # of a turn, outside the engine
WORK_PER_ASSUMPTION = 50
TRIMMING_FAILURES = 10
MOST_CORES_PER_TURN = 30
MOST_EXHAUSTING_RUNS = 20
PATIENCE = 10  # idle turns, which halve the share that it has earned


class CoreSearch(BoundSearch):
    name = "cores"

    def __init__(self, state: State, brancher: Brancher) -> None:
        super().__init__(state, brancher)
        self.weights = dict(state.structure.parts)  # the cost stays Σ weight × view + the constant
        self.stratum = max(self.weights.values(), default=1)
        self.usable = len(self.weights) >= self.parameters.shortest_sum
        self.bound: int | None = None  # on the cost, by the cores alone

    def share(self) -> float:
        """It grows with the part of the gap that the cores account for."""
        state = self.state
        if not self.usable:
            return 0.0
        if self.bound is None or state.first_bound is None or state.incumbent.solution is None:
            return super().share()
        closed = max(self.bound - state.first_bound, 0) / max(state.incumbent.cost - state.first_bound, 1)
        earned = self.parameters.greatest_core_share * min(closed, 1) ** 2
        return super().share() + earned / (1 + self.n_idle_turns / PATIENCE)

    def step(self) -> None:
        state = self.state
        state.store.spend(WORK_PER_TERM * len(self.weights))
        self._harden()
        size, bounds = state.store.size_of, state.store.bounds
        views = [view for view, weight in self.weights.items() if weight >= self.stratum and size(view) > 1]
        views.sort(key=lambda view: -self.weights[view])
        assumptions = [at_most(view, bounds(view)[0]) for view in views]
        cores: list[list[Atom]] = []
        deadline = state.main.deadline()
        while len(cores) < MOST_CORES_PER_TURN and not state.engine.infeasible:
            outcome, core = self._find_core(assumptions, self.parameters.turn)
            if not core:
                break
            cores.append(self._trimmed(core, deadline))
            if state.store.work > deadline:
                break
            spent = set(cores[-1])
            assumptions = [atom for atom in assumptions if atom not in spent]
        if state.engine.infeasible:
            return
        self.note_turn(Outcome.EXHAUSTED if cores else outcome)
        deadline = state.main.deadline()
        for view in list(map(self._merge, cores)):
            self._exhaust(view, deadline)
        if cores:
            self._harden()
        elif outcome is Outcome.SOLUTION:
            lighter = [weight for weight in self.weights.values() if weight < self.stratum]
            self.stratum = max(max(lighter, default=1) // 2, 1)

    def _find_core(self, assumptions: list[Atom], most_failures: int) -> tuple[Outcome, list[Atom]]:
        state = self.state
        state.store.spend(WORK_PER_ASSUMPTION * len(assumptions))
        outcome = self.solve_under(assumptions, most_failures)
        refuted = outcome is Outcome.EXHAUSTED and not state.engine.infeasible
        views = {view for view, _, _ in state.main.tree.core()} if refuted else set()
        state.finish_run(outcome)
        return outcome, [atom for atom in assumptions if atom[0] in views]

    def _trimmed(self, core: list[Atom], deadline: int) -> list[Atom]:
        """In the other order, the same assumptions often fail sooner."""
        while len(core) > 2 and self.state.store.work < deadline:
            smaller = self._find_core(core[::-1], TRIMMING_FAILURES)[1]
            if not 0 < len(smaller) < len(core):
                break
            core = smaller
        return core

    def _exhaust(self, view: Var, deadline: int) -> None:
        """Raises the term's lower bound, in steps that double for as long as each is refuted soon."""
        engine, step = self.state.engine, 1
        for _ in range(MOST_EXHAUSTING_RUNS):
            if (
                not step
                or engine.store.work > deadline
                or not engine.settle()
                or engine.store.size_of(view) == 1
            ):
                return
            low, high = engine.store.bounds(view)
            ceiling = at_most(view, min(low + step, high) - 1)
            if self._find_core([ceiling], self.parameters.exhausting_failures)[1]:
                engine.add_fact(negation(ceiling))
                step *= 2
            else:
                step //= 4

    def _merge(self, core: list[Atom]) -> Var:
        """Gives the term whose lower bound the core raises."""
        store, engine = self.state.store, self.state.engine
        views = [negated(view) for view, _, _ in core]
        least = 1 - sum(value for _, _, value in core)
        if len(core) == 1:
            engine.add_fact(at_least(views[0], least))
            return views[0]
        bounds = list(map(store.bounds, views))
        if sum(max(-low, high) for low, high in bounds) > LARGEST // 2:
            self.usable = False
            return views[0]
        total: Var = store.add_variable([(sum(low for low, _ in bounds), sum(high for _, high in bounds))])
        engine.settle()
        engine.add_fact(at_least(total, least))
        terms = [(variable_of(view), sign_of(view)) for view in views] + [(total, -1)]
        for sign in (1, -1):
            engine.post(Linear(store, [(x, sign * a) for x, a in terms], 0, ALWAYS))
        shifted = self.weights[total] = min(self.weights[view] for view in views)
        for view in views:
            self.weights[view] -= shifted
            if not self.weights[view]:
                del self.weights[view]
        return total

    def _harden(self) -> None:
        """The terms' least values bound the cost from below, and the greatest cost bounds each term."""
        state, engine, bounds = self.state, self.state.engine, self.state.store.bounds
        if not engine.settle():
            return
        self.bound = least = state.structure.constant + sum(
            weight * bounds(view)[0] for view, weight in self.weights.items()
        )
        most = bounds(self.cost)[1]
        slack = most - least
        ceilings = [
            (view, bounds(view)[0] + slack // weight) for view, weight in self.weights.items() if slack >= 0
        ]
        engine.add_fact(at_least(self.cost, min(max(least, -LARGEST), most + 1)))
        for view, ceiling in ceilings:
            engine.add_fact(at_most(view, min(ceiling, LARGEST)))
        engine.settle()
