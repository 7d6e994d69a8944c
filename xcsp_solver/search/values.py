"""Which value, or which half of a domain, to try first."""

from collections.abc import Iterable

from cython import address, bint, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.libc.math import llround
from cython.cimports.xcsp_solver.engine.atoms import ALWAYS, Atom, at_least, at_most, equal
from cython.cimports.xcsp_solver.engine.propagator import ON_DOMAIN, ON_FIXED
from cython.cimports.xcsp_solver.engine.store import after, contains, lb, size, ub
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, Var, Word, random_below
from cython.cimports.xcsp_solver.search.values import Ordering

from xcsp_solver.network.network import Network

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
    def __init__(self, network: Network, seed: Word) -> None:
        self.engine = network.engine
        self.store = self.engine.store
        self.objective = ALWAYS if network.goal is None else network.goal.cost
        self.random = seed
        self.order: int = MIN
        self.probes_until = 0
        self.follows_guide = self.follows_hints = self.follows_phases = self.splits = False
        self.most_fixed = NEVER_DEEPEST
        if network.hints:
            self.hints, self.has_hints = network.hints, True
        n = self.store.domains.size()
        self.guide.resize(n, INFINITE)
        self.phases.resize(n, INFINITE)
        self.prefers_high.resize(n)
        self.orderings.resize(n, Ordering(ALWAYS, ALWAYS, 0, 0))
        for number in range(n):
            listeners = self.engine.agenda.listeners.data() + 4 * number
            self.numeric.push_back(listeners[ON_DOMAIN].empty() and listeners[ON_FIXED].empty())
        for x in network.better_high:
            self.prefers_high[x >> 1] = True
        for flag, (first, first_length, second, second_length) in network.orderings.items():
            self.orderings[flag >> 1] = Ordering(first, second, first_length, second_length)

    def set_guide(self, values: Iterable[tuple[int, int]]) -> None:
        """Gives these variables a value to try first."""
        for x, value in values:
            self.guide[x >> 1] = value

    def set_solution(self, solution: object) -> None:
        """Makes an array of values, by variable number, the guide."""
        values: Value[::1] = solution
        self.most_fixed = NEVER_DEEPEST
        for number in range(values.shape[0]):
            self.guide[number] = values[number]

    def guide_all_but(self, xs: Iterable[int]) -> None:
        self.follows_guide = True
        for x in xs:
            self.guide[x >> 1] = INFINITE

    @cfunc
    def save_if_deepest(self) -> void:
        """At a failure: the state before the last decision is the guide, if none has come further."""
        store = self.store
        if store.levels.back().n_fixed > self.most_fixed:
            self.most_fixed = store.levels.back().n_fixed
            store.work += store.levels.back().entries
            for position in range(store.levels.back().entries):
                if store.trail[position].fixes:
                    self.guide[store.trail[position].x >> 1] = lb(store, store.trail[position].x & ~1)

    @cfunc
    def save_phases(self, level: Index) -> void:
        store = self.store
        for position in range(store.levels[level].entries, store.trail.size()):
            if store.trail[position].fixes:
                self.phases[store.trail[position].x >> 1] = lb(store, store.trail[position].x & ~1)

    @cfunc
    @exceptval(check=True)
    def decision_on(self, x: Var) -> Atom:
        store = self.store
        splitting: bint = self.splits and size(store, x) >= (
            SMALLEST_SPLIT if self.numeric[x >> 1] else SMALLEST_FORCED_SPLIT
        )
        splitting |= self.order == RANDOM and size(store, x) >= SMALLEST_FORCED_SPLIT
        target = self.guide[x >> 1] if self.follows_guide else INFINITE
        if self.follows_hints and self.has_hints and not contains(store, x, target):
            hint = self.hints[x >> 1] if x >> 1 < self.hints.shape[0] else INFINITE
            target = llround(hint) if lb(store, x) - 0.5 < hint < ub(store, x) + 0.5 else INFINITE
        if self.follows_phases and not contains(store, x, target):
            target = self.phases[x >> 1]
        if contains(store, x, target):
            return self._towards(x, target) if splitting else equal(x, target)
        ordering = self.orderings[x >> 1]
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
        high: bint = self.order == MAX or (self.order != MIN and self.prefers_high[x >> 1])
        if splitting:
            view = x ^ high
            return at_most(view, lb(store, view) + (ub(store, view) - lb(store, view)) // 2)
        return equal(x, ub(store, x) if high else lb(store, x))

    @cfunc
    def _towards(self, x: Var, target: Value) -> Atom:
        """A bound that keeps the target, on the side that the objective prefers while there is one."""
        view = x ^ self.prefers_high[x >> 1]
        target = -target if view & 1 else target
        return at_most(view, target) if target < ub(self.store, view) else at_least(view, target)

    @cfunc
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
