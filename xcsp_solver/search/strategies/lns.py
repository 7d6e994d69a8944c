"""Large neighbourhood search (Shaw, CP 1998): keeps most of a solution, and searches the rest.

As soon as it can, the search moves to the twin. When it is stuck there, it walks to equal and to slightly
worse solutions, and in the end it starts afresh in another basin.
"""

from array import array
from math import log
from operator import attrgetter

from xcsp_solver.model.atoms import LARGEST, at_most, unequal, value_in
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.pool import Entry
from xcsp_solver.search.searcher import Searcher
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.neighbourhoods import neighbourhoods, task_orders
from xcsp_solver.search.strategies.repertoire import Repertoire, SizedNeighbourhood
from xcsp_solver.search.strategies.strategy import Strategy

WORK_PER_VARIABLE = 30  # for choosing a neighbourhood, which the engine's clock does not see
WALKING_SIZES = (0.2, 0.8)  # of the usual share
FURTHEST_WALK = 6  # temperatures above the incumbent
# The shares of the runs that follow the solution, and that do so but where it is freed.
GUIDED, GUIDED_OUTSIDE = 0.3, 0.5
FAILURES_PER_DIVE = 3
VALUE_ORDERS = ("objective", "objective", "random", "probe")


class NeighbourhoodSearch(Strategy):
    name = "lns"

    def __init__(self, state: State, learning: bool) -> None:
        """Its runs learn clauses, or else refute decisions."""
        super().__init__(state)
        assert state.model.objective is not None and state.cost is not None
        self.cost, self.cost_of = state.cost, state.model.objective.cost_of
        self.learning, self.parameters = learning, state.parameters.lns
        self.searcher: Searcher | None = None
        self.repertoire = Repertoire(state)
        self.cutoff = float(self.parameters.first_cutoff)
        self.origin: array[int] | None = None  # the incumbent when it last looked
        self.anchor = Entry(0, array("q"))  # the best solution of the basin that it is in
        self.n_basins = 0
        self.current = array("q")
        self.current_cost = 0
        self.n_idle_runs = 0
        self.usual_gain = 1.0

    def share(self) -> float:
        if self.state.incumbent.solution is None or (self.searcher and not self.repertoire.choices):
            return 0.0
        return 2 - self.state.hope_of_proof

    def step(self) -> None:
        incumbent, searcher = self.state.incumbent, self.state.twin.searcher()
        if searcher is not self.searcher:
            self._move_to(searcher)
        if not self.repertoire.choices:
            return
        assert incumbent.solution is not None
        if self.origin is not incumbent.solution:
            self.origin = incumbent.solution
            self._settle_at(Entry(incumbent.cost, incumbent.solution))
        elif self.n_idle_runs >= self.parameters.basin_patience and searcher is not self.state.main:
            self._leave_basin(searcher)
        if self.current_cost > self.anchor.cost + FURTHEST_WALK * self._heat():
            self.current_cost, self.current = self.anchor
        self.n_idle_runs += 1
        choice = self.repertoire.pick(searcher)
        start = searcher.store.work
        searcher.store.spend(WORK_PER_VARIABLE * len(choice.neighbourhood.pool))
        gained = self._explore(searcher, choice)
        self.repertoire.record(choice, gained, searcher.store.work - start)

    def _settle_at(self, anchor: Entry) -> None:
        self.anchor, self.n_idle_runs = anchor, 0
        self.current_cost, self.current = anchor

    def _leave_basin(self, searcher: Searcher) -> None:
        """In turn for a solution found at random, and for one of the pool."""
        state = self.state
        state.pool.offer(self.anchor)
        self.n_basins += 1
        anchor = min(state.random.choices(state.pool.entries, k=2), key=attrgetter("cost"))
        if self.n_basins % 2:
            searcher.choose_values("random", guided=False)
            searcher.tree.prepare(self.brancher, self.learning)
            if searcher.run(self.parameters.last_cutoff) is Outcome.SOLUTION:
                anchor = Entry(self.cost_of(searcher.solution()), searcher.solution())
            searcher.tree.restart()
            state.offer(anchor.solution)
        self.cutoff = self.parameters.first_cutoff
        self._settle_at(anchor)

    def _move_to(self, searcher: Searcher) -> None:
        network = searcher.network
        self.searcher = searcher
        leading = None if network.orderings else network.independent
        self.brancher = searcher.brancher("activity") if self.learning else searcher.brancher("wdeg", leading)
        found = neighbourhoods(searcher)
        self.repertoire.replace(found and task_orders(searcher) + found)

    def _explore(self, searcher: Searcher, choice: SizedNeighbourhood) -> bool:
        """One neighbourhood. True if it held a solution better than the current one."""
        random, parameters, neighbourhood = self.state.random, self.parameters, choice.neighbourhood
        is_stuck = searcher is not self.state.main and self.n_idle_runs > parameters.patience
        walking = is_stuck and random.random() < parameters.walking
        searcher.guide_by(self.current)
        searcher.choose_values(random.choice(VALUE_ORDERS), guided=random.random() < GUIDED)
        searcher.tree.prepare(self.brancher, self.learning)
        share = choice.share * (random.uniform(*WALKING_SIZES) if walking else 1)
        freed = neighbourhood.freed(neighbourhood.count(share), self.current)
        if random.random() < GUIDED_OUTSIDE:
            searcher.values.guide_all_but(freed)
        demands = [at_most(self.cost, self.current_cost + (self._tolerance() if walking else -1))]
        if walking and freed:
            x = random.choice(list(freed))
            demands.append(unequal(x, value_in(self.current, x)))
        outcome, solution = Outcome.EXHAUSTED, None
        if not searcher.floor.fix(demands) and neighbourhood.keep_others(freed, self.current):
            outcome, solution = self._minimise(
                searcher, parameters.first_cutoff if walking else int(self.cutoff)
            )
        searcher.tree.restart()
        if not walking and solution is None:
            choice.resize(grow=outcome is Outcome.EXHAUSTED)
            self.cutoff = min(self.cutoff + parameters.cutoff_growth, parameters.last_cutoff)
        return solution is not None and self._accept(solution)

    def _heat(self) -> float:
        """The temperature at which this cooling began. Fruitless ones double it, a few times over."""
        return self.usual_gain * (
            1 << self.n_idle_runs // self.parameters.cooling % self.parameters.most_doublings
        )

    def _tolerance(self) -> int:
        cooling = self.parameters.cooling
        temperature = self._heat() * (1 - self.n_idle_runs % cooling / cooling)
        return min(int(-temperature * log(1 - self.state.random.random())), LARGEST)

    def _minimise(self, searcher: Searcher, cutoff: int) -> tuple[Outcome, "array[int] | None"]:
        """Branch and bound above the floor, within the cutoff."""
        tree, solution, step = searcher.tree, None, 1
        last_failure = tree.n_failures + cutoff
        while (outcome := searcher.run(last_failure - tree.n_failures)) is Outcome.SOLUTION:
            solution = searcher.solution()
            last_failure -= FAILURES_PER_DIVE
            tree.return_to_floor()
            if searcher.floor.fix([at_most(self.cost, self.cost_of(solution) - step)]):
                return Outcome.EXHAUSTED, solution
            step += step // 2 + (tree.n_failures < last_failure - self.parameters.first_cutoff // 2)
        return outcome, solution

    def _accept(self, solution: "array[int]") -> bool:
        cost, best_cost = self.cost_of(solution), self.state.incumbent.cost
        gain, self.current, self.current_cost = self.current_cost - cost, solution, cost
        if cost < self.anchor.cost:
            self._settle_at(Entry(cost, solution))
        if self.state.offer(solution):
            self.usual_gain += (min(best_cost - cost, 4 * self.usual_gain) - self.usual_gain) / 4
            self.cutoff = max(self.parameters.cutoff_decay * self.cutoff, self.parameters.first_cutoff)
        return gain > 0
