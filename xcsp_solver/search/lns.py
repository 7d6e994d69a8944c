"""Large neighbourhood search (Shaw, CP 1998): keeps most of a solution, and searches the rest.

Each neighbourhood sizes itself so that about half of its runs finish, and is picked by its recent gain.
Once the search has run for longer than a second network takes to load, it moves to such a twin. No
bound is ever fixed there, so when it is stuck it can walk to equal and to slightly worse solutions.
"""

from array import array
from math import log, sqrt

from xcsp_solver.engine.notation import UNEQUAL, at_most
from xcsp_solver.search.gains import Gains
from xcsp_solver.search.neighbourhoods import Neighbourhood, neighbourhoods
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.state import State
from xcsp_solver.search.strategy import Strategy

FIRST_CUTOFF = 30  # failures
LAST_CUTOFF = 2000
FIRST_SHARE = 0.15
WORK_PER_VARIABLE = 30  # for choosing a neighbourhood, which the engine's clock does not see
CRAMPED_PENALTY = 8
ARM_MEMORY = 0.98  # of a neighbourhood's gains, for each of its runs
DIVING_SHARE = 0.15  # of the runs, where there is a linear relaxation
PATIENCE = 30  # runs without a new best solution before it starts to walk
COOLING = 300  # runs in which the temperature falls to 0
HOTTEST = 5
VALUE_ORDERS = ("objective", "objective", "random", "probe")


class Arm:
    def __init__(self, neighbourhood: Neighbourhood) -> None:
        self.neighbourhood = neighbourhood
        self.share = FIRST_SHARE
        self.n_runs = 0
        self.work = 0
        self.gains = Gains()  # the runs that beat the current solution

    def is_cramped(self) -> bool:
        """Its runs do not finish even when it frees nothing: its pool does not decide the solution."""
        return self.share * len(self.neighbourhood.pool) < 0.5

    def resize(self, grow: bool) -> None:
        self.n_runs += 1
        factor = 1 + max(1 / sqrt(self.n_runs), 0.1)
        if grow:
            self.share = min(self.share * factor, 1 - (1 - self.share) / factor, 0.95)
        else:
            self.share = max(self.share / factor, 1 - (1 - self.share) * factor, 1e-4)


class NeighbourhoodSearch(Strategy):
    def __init__(self, state: State, learning: bool) -> None:
        """Its runs learn clauses, or else refute decisions."""
        super().__init__(state)
        self.learning = learning
        self.site: State | None = None  # where it searches: the shared state, and later the twin
        self.arms: list[Arm] = []
        self.cutoff = float(FIRST_CUTOFF)
        self.origin: array[int] | None = None  # the best solution when it last looked
        self.current = array("q")
        self.current_cost = 0
        self.n_idle_runs = 0
        self.usual_gain = 1.0

    def share(self) -> float:
        if self.state.best is None or (self.site and not self.arms):
            return 0.0
        return 2 - self.state.hope_of_proof

    def step(self) -> None:
        state = self.state
        self._choose_site()
        if not self.arms:
            return
        assert self.site is not None
        assert state.best is not None
        if self.origin is not state.best:
            self.origin, self.n_idle_runs = state.best, 0
        if self.n_idle_runs == 0 or self.current_cost > state.best_cost + 6 * self._heat():
            self.current, self.current_cost = state.best, state.best_cost
        self.n_idle_runs += 1
        arm = self._pick()
        start = self.site.store.work
        self.site.store.spend(WORK_PER_VARIABLE * len(arm.neighbourhood.pool))
        gained = self._explore(self.site, arm)
        work = self.site.store.work - start
        arm.work += work
        arm.gains.fade(ARM_MEMORY)
        arm.gains.add(gained, work)
        if self.site is not state:
            state.store.spend(work)

    def _choose_site(self) -> None:
        state = self.state
        wanted = state.can_afford_twin()
        if self.site is None or (self.site is state and wanted):
            self.site = state.twin() if wanted else state
            leading = None if state.network.orderings else state.network.independent
            self.brancher = (
                self.site.brancher("activity") if self.learning else self.site.brancher("wdeg", leading)
            )
            self.diver = self.site.brancher("relaxed", leading) if self.site.network.hints else None
            former, self.arms = self.arms, [Arm(found) for found in neighbourhoods(self.site)]
            for arm, old in zip(self.arms, former, strict=False):
                arm.share = old.share

    def _pick(self) -> Arm:
        random = self.state.random
        rates = [arm.gains.rate() for arm in self.arms]
        if any(rates) and random.random() < 0.7:
            return random.choices(self.arms, rates)[0]
        return min(self.arms, key=lambda arm: arm.work * (CRAMPED_PENALTY if arm.is_cramped() else 1))

    def _explore(self, site: State, arm: Arm) -> bool:
        """One neighbourhood. True if it held a solution better than the current one."""
        random, tree, neighbourhood = self.state.random, site.tree, arm.neighbourhood
        assert site.goal is not None
        walking = site is not self.state and self.n_idle_runs > PATIENCE and random.random() < 0.7
        site.values.set_solution(self.current)
        site.has_guide = True
        site.choose_values(random.choice(VALUE_ORDERS), guided=random.random() < 0.3)
        brancher = self.brancher
        if self.diver is not None and random.random() < DIVING_SHARE:
            brancher = self.diver
            site.keep_filters_on()
        tree.prepare(brancher, self.learning)
        freed = neighbourhood.freed(
            neighbourhood.count(arm.share * (random.uniform(0.2, 0.8) if walking else 1)), self.current
        )
        if random.random() < 0.5:
            site.values.guide_all_but(freed)
        demands = [at_most(site.goal.cost, self.current_cost + (self._tolerance() if walking else -1))]
        if walking and freed:
            x = random.choice(list(freed))
            demands.append((x, UNEQUAL, self.current[x >> 1]))
        outcome, solution = Outcome.EXHAUSTED, None
        if not tree.raise_floor(demands) and neighbourhood.keep_others(freed, self.current):
            outcome, solution = self._minimise(site, FIRST_CUTOFF if walking else int(self.cutoff))
        tree.restart()
        if not walking and solution is None:
            arm.resize(grow=outcome is Outcome.EXHAUSTED)
            self.cutoff = min(self.cutoff + 0.15, LAST_CUTOFF)
        return solution is not None and self._accept(solution)

    def _heat(self) -> float:
        """The temperature at which this cooling began. Fruitless ones double it, a few times over."""
        return self.usual_gain * (1 << self.n_idle_runs // COOLING % HOTTEST)

    def _tolerance(self) -> int:
        temperature = self._heat() * (1 - self.n_idle_runs % COOLING / COOLING)
        return int(-temperature * log(1 - self.state.random.random()))

    def _minimise(self, site: State, cutoff: int) -> tuple[Outcome, "array[int] | None"]:
        """Branch and bound above the floor, within the cutoff."""
        tree, solution, step = site.tree, None, 1
        assert site.goal is not None
        last_failure = tree.n_failures + cutoff
        while (outcome := site.run(last_failure - tree.n_failures)) is Outcome.SOLUTION:
            solution = tree.solution(site.n_variables)
            last_failure -= 3  # a dive has its cost too
            tree.return_to_floor()
            if tree.raise_floor([at_most(site.goal.cost, site.goal.cost_of(solution) - step)]):
                return Outcome.EXHAUSTED, solution
            step += step // 2 + (tree.n_failures < last_failure - FIRST_CUTOFF // 2)
        return outcome, solution

    def _accept(self, solution: "array[int]") -> bool:
        state = self.state
        assert state.goal is not None
        cost = state.goal.cost_of(solution)
        gain, self.current, self.current_cost = self.current_cost - cost, solution, cost
        if cost < state.best_cost:
            self.usual_gain += (min(state.best_cost - cost, 4 * self.usual_gain) - self.usual_gain) / 4
            self.cutoff = max(0.9 * self.cutoff, FIRST_CUTOFF)
            state.fresh.append(solution)
            state.adopt(solution)
        return gain > 0
