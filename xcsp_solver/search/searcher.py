"""One network with its tree and its value order: what a strategy makes runs on."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from random import Random

from xcsp_solver.engine.propagator import Propagator
from xcsp_solver.model.atoms import Var, variable_of
from xcsp_solver.model.cost import CostStructure
from xcsp_solver.posting.network import Network
from xcsp_solver.search.branching.brancher import Brancher
from xcsp_solver.search.branching.cacd import CurrentArityAndDomain
from xcsp_solver.search.branching.degrees import DegreeBrancher
from xcsp_solver.search.branching.frba import FailureRate
from xcsp_solver.search.branching.pick import Pick
from xcsp_solver.search.branching.static import EarliestStart, InputOrder, SmallestDomain
from xcsp_solver.search.branching.values import ORDERS, Values
from xcsp_solver.search.branching.variable_activity import VariableActivity
from xcsp_solver.search.branching.wdeg import WeightedDegree
from xcsp_solver.search.counters import FailLimitError
from xcsp_solver.search.cutoffs import UNLIMITED
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.tree import Tree

_SCORED: dict[str, Callable[..., Brancher]] = {
    "wdeg": WeightedDegree,
    "cacd": CurrentArityAndDomain,
    "pick": Pick,
    "frba": FailureRate,
    "activity": VariableActivity,
    "dom": SmallestDomain,
    "input": InputOrder,
    "earliest": EarliestStart,
}
# Each is the share of the work so far that one run may spend in this way.
PROBING_SHARE = 1 / 20
LONGEST_RUN = 1 / 8
SHORTEST_EAGERNESS = 1 / 200


class Searcher:
    def __init__(self, network: Network, setup: Setup, structure: CostStructure, seed: int) -> None:
        self.network, self.setup, self.structure = network, setup, structure
        self.engine, self.store = network.engine, network.engine.store
        self.parameters = setup.parameters.search
        self.random = Random(seed)
        self.n_variables: int = self.store.n_variables  # of a solution; strategies may add more
        self.tree = Tree(self.engine, setup.parameters.learning)
        self.floor = self.tree.floor
        setup.counters.add(self.tree)
        self.values = Values(network, structure, self.random.getrandbits(63))
        self.has_guide = False
        self.follows_warm_start = False
        self._eager_work = 0  # spent with no filter resting

    def brancher(self, order: str, leading: Sequence[Var] | None = None) -> Brancher:
        """The leading variables, by default all but the cost, are fixed before the others."""
        network = self.network
        xs = network.declared + network.auxiliary
        if leading is None:
            leading = [x for x in xs if network.cost is None or x != variable_of(network.cost)]
        first = set(leading)
        others = [x for x in xs if x not in first]
        if order in ("dom/wdeg", "dom/ddeg"):
            return DegreeBrancher(self.values, order == "dom/wdeg", leading, others)
        return _SCORED[order](
            self.values, leading, others, self.random.getrandbits(63), self.parameters.longest_scan
        )

    def guide_by(self, solution: "array[int]") -> None:
        self.values.set_solution(solution)
        self.has_guide, self.follows_warm_start = True, False

    def choose_values(
        self, order: str, guided: bool = True, phases: bool = False, splits: bool = True
    ) -> None:
        """`--val-order` has the last word, and then only a warm start guides."""
        given, values, parameters = self.setup.val_order, self.values, self.parameters
        values.order = ORDERS.index(given or order)
        values.follows_guide = self.has_guide and (guided if given is None else self.follows_warm_start)
        values.follows_phases = phases and given is None
        values.splits = splits and not parameters.plain
        values.probes_until = self.store.work + self._allowance(PROBING_SHARE)
        if not self.has_guide and given is None:
            # With no solution yet, the deepest consistent state guides (Biere and Fleury, POS 2020).
            if self.tree.n_runs % parameters.runs_per_target == 0:
                values.most_fixed = 0
            values.follows_guide = guided
        # Some runs begin with every filter on.
        eagerness = (
            int(parameters.eager_share * (self.store.work + parameters.first_allowance)) - self._eager_work
        )
        self.tree.eager_until = (
            self.store.work + eagerness if eagerness > SHORTEST_EAGERNESS * self.store.work else 0
        )

    def _allowance(self, share: float) -> int:
        return max(self.parameters.first_allowance, int(share * self.store.work))

    def deadline(self) -> int:
        """On the work clock: where failures are costly, what begins now must not starve other strategies."""
        return int(self.store.work + self._allowance(LONGEST_RUN))

    @contextmanager
    def relaxing(self, relaxation: Propagator) -> Iterator[None]:
        """For runs that solve the linear relaxation at every node, and try its values first."""
        self.engine.set_standing(relaxation)
        self.values.follows_hints = self.setup.val_order is None
        yield
        self.engine.set_standing(None)
        self.values.follows_hints = False

    def run(self, most_failures: int, restarts_by_glue: bool = False, keeps_branch: bool = False) -> Outcome:
        """Runs the prepared tree, and leaves it where it stopped. A long branch may lose its top."""
        tree, count, start = self.tree, self.setup.counters, self.store.work
        is_exhaustive = most_failures >= UNLIMITED
        is_exact = is_exhaustive or self.setup.restarts or self.setup.restart_scale
        deadline = UNLIMITED if is_exact else self.deadline()
        outcome: Outcome = tree.run(
            min(most_failures, count.allowed()), restarts_by_glue, deadline, is_exhaustive or keeps_branch
        )
        self._eager_work += max(min(self.store.work, tree.eager_until) - start, 0)
        if outcome is Outcome.LIMIT and count.is_spent():
            raise FailLimitError
        return outcome

    def solution(self) -> "array[int]":
        """Where the last run stopped. The cost, which is never branched on, takes its least value."""
        solution: array[int] = self.store.solution(self.n_variables)
        return solution
