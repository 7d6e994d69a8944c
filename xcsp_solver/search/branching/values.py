"""Which value, or which half of a domain, to try first."""

from collections.abc import Iterable, Sequence

from cython import address, bint, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most, equal
from cython.cimports.xcsp_solver.engine.propagator import ON_DOMAIN, ON_FIXED
from cython.cimports.xcsp_solver.engine.store import after, contains, lb, size, ub
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Value,
    Var,
    Word,
    random_below,
    values_in,
)
from cython.cimports.xcsp_solver.model.views import ALWAYS, is_negated, negated_if, number_of, variable_of
from cython.cimports.xcsp_solver.search.branching.values import TaskPair, target_of

from xcsp_solver.model.cost import CostStructure
from xcsp_solver.posting.network import Network

ORDERS = ("min", "max", "random", "objective", "probe")
MIN = declare(Index, 0)
MAX = declare(Index, 1)
RANDOM = declare(Index, 2)
PROBE = declare(Index, 4)

SMALLEST_SPLIT = declare(Value, 16)  # for a variable whose holes no constraint sees
SMALLEST_FORCED_SPLIT = declare(Value, 4096)
NEVER_DEEPEST = 2**31 - 1
MOST_PROBES = declare(Value, 128)


@final
@cclass
class Values:
    def __init__(self, network: Network, structure: CostStructure, seed: Word) -> None:
        self.engine = network.engine
        self.store = self.engine.store
        self.objective = ALWAYS if network.cost is None else network.cost
        self.random = seed
        self.order: int = MIN
        self.probes_until = 0
        self.follows_guide = self.follows_hints = self.follows_phases = self.splits = False
        self.most_fixed = NEVER_DEEPEST
        self.make_room()
        for x in structure.better_high:
            self.prefers_high[number_of(x)] = True
        for x, ranking in structure.rankings.items():
            self.rankings.resize(max(self.rankings.size(), number_of(x) + 1))
            for value in ranking:
                self.rankings[number_of(x)].push_back(value)
        for flag, (first, first_length, second, second_length) in network.orderings.items():
            self.orderings[number_of(flag)] = TaskPair(first, second, first_length, second_length)

    @cfunc
    @exceptval(check=False)
    def make_room(self) -> void:
        """For the variables that have come since the last run."""
        n = self.store.domains.size()
        self.guide.resize(n, INFINITE)
        self.hints.resize(n, INFINITE)
        self.phases.resize(n, INFINITE)
        self.prefers_high.resize(n)
        self.orderings.resize(n, TaskPair(ALWAYS, ALWAYS, 0, 0))
        for number in range(self.numeric.size(), n):
            listeners = self.engine.agenda.listeners.data() + 4 * number
            self.numeric.push_back(listeners[ON_DOMAIN].empty() and listeners[ON_FIXED].empty())

    def set_guide(self, values: Iterable[tuple[int, int]]) -> None:
        """Gives these variables a value to try first."""
        x: Var
        for x, value in values:
            self.guide[number_of(x)] = value

    def set_solution(self, solution: Sequence[int]) -> None:
        """Makes an array of values, by variable number, the guide."""
        values = values_in(solution)
        self.most_fixed = NEVER_DEEPEST
        for number in range(len(solution)):
            self.guide[number] = values[number]

    def guide_all_but(self, xs: Iterable[int]) -> None:
        self.follows_guide = True
        for x in xs:
            self.guide[number_of(x)] = INFINITE

    @cfunc
    @exceptval(check=False)
    def save_if_deepest(self) -> void:
        """At a failure: the state before the last decision is the guide, if none has come further."""
        store = self.store
        if store.levels.back().n_fixed > self.most_fixed:
            self.most_fixed = store.levels.back().n_fixed
            store.work += store.levels.back().entries
            for position in range(store.levels.back().entries):
                if store.trail[position].fixes:
                    self.guide[number_of(store.trail[position].x)] = lb(
                        store, variable_of(store.trail[position].x)
                    )

    @cfunc
    @exceptval(check=False)
    def save_phases(self, level: Index) -> void:
        store = self.store
        for position in range(store.levels[level].entries, store.trail.size()):
            if store.trail[position].fixes:
                self.phases[number_of(store.trail[position].x)] = lb(
                    store, variable_of(store.trail[position].x)
                )

    @cfunc
    @exceptval(check=True)
    def decision_on(self, x: Var) -> Atom:
        store = self.store
        splitting: bint = self.splits and size(store, x) >= (
            SMALLEST_SPLIT if self.numeric[number_of(x)] else SMALLEST_FORCED_SPLIT
        )
        splitting |= self.order == RANDOM and size(store, x) >= SMALLEST_FORCED_SPLIT
        target = target_of(self, x)
        if self.follows_phases and not contains(store, x, target):
            target = self.phases[number_of(x)]
        if contains(store, x, target):
            return self._towards(x, target) if splitting else equal(x, target)
        ordering = self.orderings[number_of(x)]
        if ordering.first != ALWAYS and self.order != RANDOM:
            # The order that leaves more room.
            room = ub(store, ordering.second) - lb(store, ordering.first) - ordering.first_length
            return equal(
                x, room >= ub(store, ordering.first) - lb(store, ordering.second) - ordering.second_length
            )
        if self.order == RANDOM:
            target = self._random_member(x)
            return self._towards(x, target) if splitting else equal(x, target)
        if self.order == PROBE and size(store, x) <= MOST_PROBES and store.work < self.probes_until:
            return equal(x, self._cheapest_member(x))
        target = INFINITE if self.order in (MIN, MAX) else self._lowest_priced(x)
        if target != INFINITE:
            return equal(x, target)
        high: bint = self.order == MAX or (self.order != MIN and self.prefers_high[number_of(x)])
        if splitting:
            view = negated_if(x, high)
            return at_most(view, lb(store, view) + (ub(store, view) - lb(store, view)) // 2)
        return equal(x, ub(store, x) if high else lb(store, x))

    @cfunc
    @exceptval(check=False)
    def _towards(self, x: Var, target: Value) -> Atom:
        """A bound that keeps the target, on the side that the objective prefers while there is one."""
        view = negated_if(x, self.prefers_high[number_of(x)])
        target = -target if is_negated(view) else target
        return at_most(view, target) if target < ub(self.store, view) else at_least(view, target)

    @cfunc
    @exceptval(check=False)
    def _lowest_priced(self, x: Var) -> Value:
        if number_of(x) < self.rankings.size():
            for value in self.rankings[number_of(x)]:
                self.store.work += 1
                if contains(self.store, x, value):
                    return value
        return INFINITE

    @cfunc
    @exceptval(check=False)
    def _random_member(self, x: Var) -> Value:
        store = self.store
        if size(store, x) > 64:
            return after(
                store,
                x,
                lb(store, x) - 1 + random_below(address(self.random), ub(store, x) - lb(store, x) + 1),
            )
        value = lb(store, x)
        for _ in range(random_below(address(self.random), size(store, x))):
            value = after(store, x, value)
        return value

    @cfunc
    @exceptval(-1, check=True)
    def _cheapest_member(self, x: Var) -> Value:
        """The value that raises the cost's lower bound least (Fages and Prud'homme, ICTAI 2017)."""
        store, level = self.store, self.store.level
        value = best = lb(store, x)
        best_low: Value = INFINITE
        best_high: Value = INFINITE
        while value <= ub(store, x):
            if self.engine.decide(equal(x, value)):
                low, high = lb(store, self.objective), ub(store, self.objective)
                if low < best_low or (low == best_low and high < best_high):
                    best, best_low, best_high = value, low, high
            self.engine.undo_to(level)
            value = after(store, x, value)
        return best
