"""The paper's search: maintained consistency, restarts, and the nogoods of each restart."""

from collections.abc import Iterator
from itertools import cycle
from math import log

from xcsp_solver.search.brancher import Brancher
from xcsp_solver.search.cutoffs import cutoffs
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.state import State
from xcsp_solver.search.strategy import Strategy

SCALE = 25
RUNS_BETWEEN_RESETS = 31
LEAST_HOPE = 0.15
FAR_PROOF = log(10_000)  # a proof that needs so many times the work so far halves the hope
VALUE_ORDERS = ("objective", "max", "objective", "random", "objective")


class Arm:
    """A variable order, with its own weights and its own restart sequence."""

    def __init__(self, brancher: Brancher, limits: Iterator[int]) -> None:
        self.brancher = brancher
        self.limits = limits
        self.value_orders = cycle(VALUE_ORDERS)
        self.n_runs = 0
        self.work = 0
        self.merit = 0.0  # the recent logarithm of the refuted share for a unit of work


class RestartSearch(Strategy):
    """Half of the work goes round the variable orders, and half to the one that refutes the most."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        options = state.options
        self.chronological: Brancher | None = None  # builds a schedule from its start
        self.diver: Brancher | None = None  # follows the linear relaxation
        self.arms = [
            Arm(brancher, cutoffs(options.restarts or "luby", options.restart_scale or SCALE))
            for brancher in self._branchers()
        ]
        self.exploring = 0
        self.exploiting = 0

    def _branchers(self) -> list[Brancher]:
        state, network = self.state, self.state.network
        if state.options.var_order:
            return [
                state.brancher(state.options.var_order, network.declared if state.options.preset else None)
            ]
        cost = None if state.goal is None else state.goal.cost & ~1
        declared = [x for x in network.suggested or network.independent if x != cost]
        branchers = [
            state.brancher(order, list(network.orderings) or declared)
            for order in ("wdeg", "cacd", "pick", "frba")
        ]
        if network.auxiliary or len(declared) < len(network.declared) - 1:
            branchers += [state.brancher(order) for order in ("wdeg", "frba")]
        branchers.append(state.brancher("input", declared))
        if network.resources:
            self.chronological = state.brancher("earliest", network.task_starts())
            branchers.insert(0, self.chronological)
        if network.hints:
            self.diver = state.brancher("relaxed", declared)
            branchers.insert(0, self.diver)
        return branchers

    def share(self) -> float:
        """Once there is a solution, what it does not hope to use for a proof goes to LNS."""
        return 1.0 if self.state.best is None else self.state.hope_of_proof

    def step(self) -> None:
        state = self.state
        exploring = self.exploring <= self.exploiting or not all(arm.n_runs for arm in self.arms)
        arm = min(self.arms, key=lambda a: a.work) if exploring else max(self.arms, key=lambda a: a.merit)
        arm.n_runs += 1
        if arm.n_runs % RUNS_BETWEEN_RESETS == 0 and not state.options.var_order:
            arm.brancher.reset(True)
        order = "objective" if arm.brancher is self.chronological else next(arm.value_orders)
        if state.goal and arm.n_runs == 1 and len(self.arms) > 1 and arm is self.arms[1]:
            order = "probe"
        guided = order != "probe" and state.random.random() < (0.8 if state.has_guide else 0.3)
        state.choose_values(order, guided, splits=arm.n_runs % 2 == 0)
        if arm.brancher is self.diver:
            state.keep_filters_on()
        start = state.store.work
        outcome, refuted = state.complete_run(arm.brancher, False, next(arm.limits))
        work = state.store.work - start + 1
        if outcome is Outcome.LIMIT:
            merit = refuted - log(work)
            arm.merit = merit if arm.n_runs == 1 else 0.7 * arm.merit + 0.3 * merit
            if state.options.search == "auto":  # elsewhere no other strategy would take over the proof
                state.hope_of_proof = self._hope()
        if exploring:
            self.exploring += work
            arm.work += work
        else:
            self.exploiting += work

    def _hope(self) -> float:
        """From the best order's rate of refutation, which gives the work that the whole tree would take."""
        distance = -max(arm.merit for arm in self.arms) - log(self.state.store.work)
        return LEAST_HOPE + (1 - LEAST_HOPE) / (1 + max(distance, 0) / FAR_PROOF)
