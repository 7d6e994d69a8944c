"""Shares the work among the strategies: each has a standing claim, which recent gains raise."""

from xcsp_solver.search.annealing import AnnealingSearch
from xcsp_solver.search.bounds import CoreSearch, CostProbing
from xcsp_solver.search.gains import Gains
from xcsp_solver.search.learning import LearningSearch
from xcsp_solver.search.lns import NeighbourhoodSearch
from xcsp_solver.search.probing import Probing
from xcsp_solver.search.repair import Repair
from xcsp_solver.search.restarts import RestartSearch
from xcsp_solver.search.state import State
from xcsp_solver.search.strategy import Strategy

STEP_OVERHEAD = 5_000  # work that a step costs outside the engine
GAIN_BONUS = 3.0


class Account:
    def __init__(self, strategy: Strategy, weight: float) -> None:
        self.strategy = strategy
        self.weight = weight
        self.clock = 0.0  # its work, divided by its share at the time
        self.gains = Gains()  # by how much it has lowered the best cost


class Schedule:
    def __init__(self, state: State, weights: dict[str, float]) -> None:
        """`weights` scales the claims of restarts, learning, lns and bounds."""
        self.state = state
        self.accounts = [Account(strategy, weights.get(name, 1.0)) for name, strategy in _strategies(state)]
        self.now = 0.0
        self.recent_solutions = 0.0

    def step(self) -> None:
        state = self.state
        shares = {account: share for account in self.accounts if (share := account.strategy.share()) > 0}
        account = min(shares, key=lambda a: a.clock)
        # One that had nothing to do for a while has no work owed to it.
        self.now = account.clock = max(account.clock, self.now)
        start, cost = state.store.work, None if state.best is None else state.best_cost
        state.store.spend(STEP_OVERHEAD)
        account.strategy.step()
        work = state.store.work - start
        self._record(account, 0 if cost is None else cost - state.best_cost, work)
        account.clock += work / (shares[account] * account.weight * (1 + self._bonus(account)))

    def _record(self, account: Account, gain: int, work: int) -> None:
        """Gains fade over about the last quarter of the search."""
        fading = max(1 - 4 * work / self.state.store.work, 0.5)
        for each in self.accounts:
            each.gains.fade(fading)
        account.gains.add(gain, work)
        self.recent_solutions = fading * self.recent_solutions + (gain > 0)

    def _bonus(self, account: Account) -> float:
        """By the size of its gains, or many small steps would crowd out a few long ones."""
        if not account.gains.rate():
            return 0.0
        part = account.gains.rate() / sum(each.gains.rate() for each in self.accounts)
        return GAIN_BONUS * part * self.recent_solutions / (0.5 + self.recent_solutions)


def _strategies(state: State) -> list[tuple[str, Strategy]]:
    options = state.options
    if options.preset or options.restarts == "none":
        return [("", LearningSearch(state) if options.search == "learning" else RestartSearch(state))]
    refuting, learning = options.search != "learning", options.search != "restarts"
    strategies: list[tuple[str, Strategy]] = []
    if refuting:
        strategies.append(("restarts", RestartSearch(state)))
    if learning:
        learner = LearningSearch(state)
        strategies.append(("learning", learner))
        if state.goal is not None:
            strategies += [("bounds", kind(state, learner.by_literal)) for kind in (CoreSearch, CostProbing)]
    if state.goal is not None:
        strategies += [("lns", NeighbourhoodSearch(state, learning)), ("lns", AnnealingSearch(state))]
    return [*strategies, ("repair", Repair(state)), ("", Probing(state))]
