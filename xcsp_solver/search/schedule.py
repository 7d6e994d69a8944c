"""Shares the work among the strategies: each has a standing claim, which recent gains raise."""

from collections.abc import Iterable

from xcsp_solver.search.gains import Gains
from xcsp_solver.search.search import Contribution
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy

STEP_OVERHEAD = 5_000  # work that a step costs outside the engine
MEMORY = 1 / 4  # gains fade over about this last part of the search


class Account:
    def __init__(self, strategy: Strategy, emphasis: float) -> None:
        self.strategy = strategy
        self.emphasis = emphasis
        self.clock = 0.0  # its work, divided by its share at the time
        self.gains = Gains()  # by how much it has lowered the best cost
        self.contribution = Contribution()


class Schedule:
    def __init__(self, state: State, strategies: Iterable[Strategy]) -> None:
        self.state = state
        self.accounts: list[Account] = []
        self._later = iter(strategies)  # they join once the first has had a short try
        self.add(next(self._later))
        self.now = 0.0
        self.recent_solutions = 0.0

    def add(self, strategy: Strategy) -> None:
        self.accounts.append(Account(strategy, _emphasis(strategy.name, self.state.setup)))

    def step(self) -> None:
        state, incumbent = self.state, self.state.incumbent
        self._admit()
        shares = {
            account: share * account.emphasis
            for account in self.accounts
            if (share := account.emphasis and account.strategy.share())
        } or {self.accounts[0]: 1.0}
        account = min(shares, key=lambda a: a.clock)
        # One that had nothing to do for a while has no work owed to it.
        self.now = account.clock = max(account.clock, self.now)
        start, twin_start, bound = state.store.work, state.twin.work(), state.lower_bound()
        cost = None if incumbent.solution is None else incumbent.cost
        state.finder = account.strategy.name
        account.strategy.step()
        state.engine.settle()
        state.store.spend(STEP_OVERHEAD + state.twin.work() - twin_start)
        work = state.store.work - start
        self._record(account, 0 if cost is None else cost - incumbent.cost, work)
        account.clock += work / (shares[account] * (1 + self._bonus(account)))
        turn = Contribution(work, len(incumbent.untold), int(state.lower_bound() != bound))
        account.contribution = account.contribution.plus(turn)

    def _admit(self) -> None:
        """Loading a strategy takes longer than solving a tiny instance."""
        first = self.accounts[0]
        if first.emphasis != 1 or self.state.store.work > self.state.parameters.search.work_before_line_up:
            for strategy in self._later:
                self.add(strategy)

    def _record(self, account: Account, gain: int, work: int) -> None:
        fading = max(1 - work / (MEMORY * self.state.store.work), 0.5)
        for each in self.accounts:
            each.gains.fade(fading)
        account.gains.add(gain, work)
        self.recent_solutions = fading * self.recent_solutions + (gain > 0)

    def _bonus(self, account: Account) -> float:
        """By the size of its gains, or many small steps would crowd out a few long ones."""
        if not account.gains.rate():
            return 0.0
        part = account.gains.rate() / sum(each.gains.rate() for each in self.accounts)
        return (
            self.state.parameters.search.gain_bonus
            * part
            * self.recent_solutions
            / (0.5 + self.recent_solutions)
        )


def _emphasis(name: str, setup: Setup) -> float:
    chosen = setup.parameters.search.strategies.split(",")
    is_chosen = name in chosen or (chosen[0][:1] in ("", "-") and f"-{name}" not in chosen)
    return setup.emphasis.get(name, setup.background) if is_chosen else 0.0
