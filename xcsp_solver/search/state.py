"""What the strategies of one search share: the engine, the best solution, and the way to make a run."""

from array import array
from collections.abc import Sequence
from random import Random

from xcsp_solver.engine.notation import LARGEST, TRUE, Atom, Var, at_most
from xcsp_solver.memory import collector_paused, resident_mib
from xcsp_solver.network.loader import build_network
from xcsp_solver.network.network import Network
from xcsp_solver.nogoods.recorder import Recorder
from xcsp_solver.options import Options
from xcsp_solver.search.brancher import Brancher
from xcsp_solver.search.cutoffs import UNLIMITED
from xcsp_solver.search.degrees import DegreeBrancher
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.tree import Tree
from xcsp_solver.search.values import ORDERS, Values
from xcsp_solver.search.weighted import WeightedBrancher

MOST_KEPT_RESTARTS = 2000
MOST_SPARE_VARIABLES = 2000
EAGER_SHARE = 0.3
FIRST_ALLOWANCE = 30_000_000  # work: costly ways of making one run go no further than this, at first
RUNS_PER_TARGET = 50
WORK_BEFORE_TWIN = 20_000  # for each variable and propagator
LARGEST_TWIN = 500_000
ROOM_FOR_TWIN = 4  # the memory limit has to be so many times what is in use
EASY_RUN = 10  # failures: a solution that comes as cheaply calls for a bolder step


class FailLimitError(Exception):
    """The search has had as many failures as `--fail-limit` allows."""


class State:
    def __init__(self, network: Network, options: Options, seed: int) -> None:
        self.network = network
        self.options = options
        self.engine = network.engine
        self.store = self.engine.store
        self.goal = network.goal
        self.random = Random(seed)
        self.engine.throttling = options.preset is None
        self.n_variables = self.store.n_variables
        self.size = self.n_variables + self.engine.n_propagators
        # Branchers size their arrays once, so variables that strategies may want are made now.
        self.order_switch = self.store.add_variable([(0, 1)])
        n_spare = min(2 * len(network.cost_terms), MOST_SPARE_VARIABLES)
        self.spare = [self.store.add_variable([(-LARGEST, LARGEST)]) for _ in range(n_spare)]
        self.engine.settle()
        self.tree = Tree(self.engine)
        self.tree.eager_until = 2**62 if options.preset else 0
        self.trees = [self.tree]  # with its twin's
        self.values = Values(network, self.random.getrandbits(63))
        most_kept = None if options.preset else MOST_KEPT_RESTARTS
        self.recorder = Recorder(
            self.engine, options.nogoods or "light", options.shorten or "none", most_kept
        )
        self.eager_work = 0  # spent with no filter resting
        self.best: array[int] | None = None
        self.best_cost = 0
        self.has_guide = False
        self.fresh: list[array[int]] = []  # solutions that nobody has been told of
        self.step = 1  # how far below the best cost the next run aims
        self.hope_of_proof = 1.0  # it falls towards 0 if restart search finds its tree far too large
        self._twin: State | None = None
        self._twin_fits: bool | None = None

    def can_afford_twin(self) -> bool:
        """Whether the search has run for longer than a second network takes to load, and has room for one."""
        if self._twin_fits is None and self.store.work > WORK_BEFORE_TWIN * self.size:
            limit = self.options.mem_limit
            self._twin_fits = self.size < LARGEST_TWIN and (
                limit is None or ROOM_FOR_TWIN * self.options.cores * resident_mib() < limit
            )
        return bool(self._twin_fits)

    def twin(self) -> "State":
        """A state on a second copy of the network, whose cost is never bounded at the root."""
        if self._twin is None:
            with collector_paused():
                network = build_network(self.network.instance, poll=self.engine.poll)
            self._twin = State(network, self.options, self.random.getrandbits(63))
            self._twin.trees = self.trees
            self.trees.append(self._twin.tree)
        return self._twin

    @property
    def n_failures(self) -> int:
        return sum([tree.n_failures for tree in self.trees])

    def brancher(self, order: str, leading: Sequence[Var] | None = None) -> Brancher:
        """The leading variables, all by default, are fixed before the others."""
        xs = self.network.declared + self.network.auxiliary
        if leading is None:
            leading = [x for x in xs if self.goal is None or x != self.goal.cost & ~1]
        first = set(leading)
        others = [x for x in xs if x not in first]
        if order in ("dom/wdeg", "dom/ddeg"):
            return DegreeBrancher(self.engine, self.values, order == "dom/wdeg", leading, others)
        return WeightedBrancher(self.engine, self.values, order, leading, others, self.random.getrandbits(63))

    def choose_values(
        self, order: str, guided: bool = True, phases: bool = False, splits: bool = True
    ) -> None:
        """`--val-order` has the last word, and then only a warm start guides."""
        given = self.options.val_order
        values = self.values
        values.order = ORDERS.index(given or order)
        values.follows_guide = self.has_guide and (guided if given is None else self.best is None)
        values.follows_hints = (given or order) == "objective" and self.random.random() < 0.7
        values.probes_until = self.store.work + max(FIRST_ALLOWANCE, self.store.work // 20)
        if self.options.preset is None:
            # Some runs begin with every filter on, which also keeps the relaxation's hints fresh.
            share = EAGER_SHARE if values.follows_hints and self.network.hints else EAGER_SHARE / 8
            allowance = int(share * (self.store.work + FIRST_ALLOWANCE)) - self.eager_work
            self.tree.eager_until = self.store.work + allowance if allowance > self.store.work // 200 else 0
        values.follows_phases = phases and given is None
        if not self.has_guide and given is None:
            self._aim_deep(guided)
        values.splits = splits and self.options.preset is None

    def keep_filters_on(self) -> None:
        """For a run that lives on the linear relaxation."""
        self.tree.eager_until = self.store.work + max(FIRST_ALLOWANCE, self.store.work // 10)

    def _aim_deep(self, guided: bool) -> None:
        """With no solution yet, the deepest consistent state guides (Biere and Fleury, POS 2020)."""
        if self.tree.n_runs % RUNS_PER_TARGET == 0:
            self.values.most_fixed = 0
        self.values.follows_guide = guided

    def run(self, most_failures: int, restarts_by_glue: bool = False) -> Outcome:
        """Runs the prepared tree, and leaves it where it stopped."""
        limit = UNLIMITED if self.options.fail_limit is None else self.options.fail_limit
        allowed = max(limit - self.n_failures, 1 if limit == 0 else 0)
        start = self.store.work
        # Where failures are costly, one run must not starve the other strategies.
        exact = most_failures == UNLIMITED or self.options.restarts or self.options.restart_scale
        deadline = UNLIMITED if exact else start + max(FIRST_ALLOWANCE, start // 8)
        outcome: Outcome = self.tree.run(min(most_failures, allowed), restarts_by_glue, deadline)
        self.eager_work += max(min(self.store.work, self.tree.eager_until) - start, 0)
        if outcome is Outcome.LIMIT and self.n_failures >= limit:
            raise FailLimitError
        return outcome

    def finish_run(self, outcome: Outcome, record: bool = False) -> None:
        """Returns to the root, with the run's nogoods if asked, and keeps its solution."""
        solution = self.tree.solution(self.n_variables) if outcome is Outcome.SOLUTION else None
        branch = self.tree.branch() if record and (outcome is Outcome.LIMIT or self.goal) else []
        self.tree.restart()
        if solution is not None:
            self.fresh.append(solution)
            self.adopt(solution)
        self.recorder.record(branch)

    def complete_run(
        self, brancher: Brancher, learning: bool, most_failures: int, restarts_by_glue: bool = False
    ) -> tuple[Outcome, float]:
        """A run on the whole problem. Also gives the logarithm of the share of it that was refuted."""
        n_failures = self.tree.n_failures
        bold = self._bold_bound()
        # The paper's RST forgets even the values that it refuted at the top, so it stays off the root.
        forgetful = self.options.preset and self.options.nogoods == "none" and not learning
        self.tree.prepare(brancher, learning, [TRUE] if forgetful else bold)
        outcome = self.run(min(most_failures, 5 * EASY_RUN) if bold else most_failures, restarts_by_glue)
        refuted = self.tree.log_refuted_share()
        self.finish_run(outcome, record=not learning)
        if outcome is not Outcome.SOLUTION:
            self.step = max(self.step // 4, 1)
        elif self.tree.n_failures - n_failures <= EASY_RUN and self.options.preset is None:
            self.step *= 2
        return outcome, refuted

    def _bold_bound(self) -> list[Atom]:
        if self.goal is None or self.best is None or self.options.restarts == "none":
            return []
        self.step = max(min(self.step, (self.best_cost - self.lower_bound()) // 2), 1)
        return [at_most(self.goal.cost, self.best_cost - self.step)] if self.step > 1 else []

    def adopt(self, solution: "array[int]") -> None:
        """At the root: from now on only better solutions count."""
        if self.goal is None:
            return
        cost = self.goal.cost_of(solution)
        if self.best is None or cost < self.best_cost:
            self.best, self.best_cost, self.has_guide = solution, cost, True
            self.values.set_solution(solution)
            self.engine.add_fact(at_most(self.goal.cost, cost - 1))
            self.engine.settle()

    def lower_bound(self) -> int:
        """At the root: no solution costs less."""
        assert self.goal is not None
        bound: int = self.store.bounds(self.goal.cost)[0]
        return bound if self.best is None else min(bound, self.best_cost)
