"""The paper's search: maintained consistency, restarts, and the nogoods of each restart."""

from collections.abc import Iterator
from itertools import cycle
from math import log

from xcsp_solver.model.atoms import variable_of
from xcsp_solver.search.branching.brancher import Brancher
from xcsp_solver.search.cutoffs import cutoffs
from xcsp_solver.search.descent import Descent
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy

FAR_PROOF = log(10_000)  # a proof that needs so many times the work so far halves the hope
VALUE_ORDERS = ("objective", "max", "objective", "random", "objective")
# The shares of the runs that follow a solution, and that follow the deepest state while there is none.
GUIDED, TARGETED = 0.8, 0.3


class Order:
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

    name = "restarts"

    def __init__(self, state: State, descent: Descent, is_only_prover: bool) -> None:
        super().__init__(state)
        self.descent, self.is_only_prover = descent, is_only_prover
        self.parameters = state.parameters.restarts
        self.chronological: Brancher | None = None  # builds a schedule from its start
        policy, scale = (
            state.setup.restarts or "luby",
            state.setup.restart_scale or self.parameters.luby_scale,
        )
        self.orders = [Order(brancher, cutoffs(policy, scale)) for brancher in self._branchers()]
        self.exploring = 0
        self.exploiting = 0

    def _branchers(self) -> list[Brancher]:
        state, network, brancher = self.state, self.state.network, self.state.main.brancher
        if state.setup.var_order:
            return [
                brancher(state.setup.var_order, network.declared if state.parameters.search.plain else None)
            ]
        cost = None if state.cost is None else variable_of(state.cost)
        declared = [x for x in network.suggested or network.independent if x != cost]
        branchers = [
            brancher(order, list(network.orderings) or declared) for order in ("wdeg", "cacd", "pick", "frba")
        ]
        if network.auxiliary or len(declared) < len(network.declared) - 1:
            branchers += [brancher(order) for order in ("wdeg", "frba")]
        branchers.append(brancher("input", declared))
        if network.resources:
            self.chronological = brancher("earliest", network.task_starts())
            branchers.insert(0, self.chronological)
        return branchers

    def share(self) -> float:
        """Once there is a solution, what it does not hope to use for a proof goes to LNS."""
        return 1.0 if self.state.incumbent.solution is None else self.state.hope_of_proof

    def step(self) -> None:
        state, orders = self.state, self.orders
        exploring = self.exploring <= self.exploiting or not all(order.n_runs for order in orders)
        order = min(orders, key=lambda o: o.work) if exploring else max(orders, key=lambda o: o.merit)
        order.n_runs += 1
        if order.n_runs % self.parameters.runs_between_resets == 0 and not state.setup.var_order:
            order.brancher.reset(True)
        self._choose_values(order)
        start = state.store.work
        outcome, refuted = self.descent.run(order.brancher, False, next(order.limits))
        work = state.store.work - start + 1
        if outcome is Outcome.LIMIT:
            memory = 0 if order.n_runs == 1 else self.parameters.merit_memory
            order.merit = memory * order.merit + (1 - memory) * (refuted - log(work))
            if not self.is_only_prover:
                state.hope_of_proof = self._hope()
        if exploring:
            self.exploring += work
            order.work += work
        else:
            self.exploiting += work

    def _choose_values(self, order: Order) -> None:
        state = self.state
        values = "objective" if order.brancher is self.chronological else next(order.value_orders)
        if state.cost is not None and order.n_runs == 1 and order in self.orders[1:2]:
            values = "probe"
        guided = values != "probe" and state.random.random() < (GUIDED if state.main.has_guide else TARGETED)
        # With no restart to end it, a run that tries a wide domain value by value would never finish.
        splits = order.n_runs % 2 == 0 or state.setup.restarts == "none"
        state.main.choose_values(values, guided, splits=splits)

    def _hope(self) -> float:
        """From the best order's rate of refutation, which gives the work that the whole tree would take."""
        distance = -max(order.merit for order in self.orders) - log(self.state.store.work)
        least = self.parameters.least_hope
        return least + (1 - least) / (1 + max(distance, 0) / FAR_PROOF)
