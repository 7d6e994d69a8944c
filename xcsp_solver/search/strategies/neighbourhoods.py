"""The ways of choosing what a large neighbourhood search frees of the best solution."""

from collections.abc import Callable, Mapping, Sequence
from random import Random

from xcsp_solver.model.atoms import Var, flag_atom, value_in, variable_of
from xcsp_solver.model.constraints import Circuit, Implied, SymmetryBreaking
from xcsp_solver.model.scopes import scope
from xcsp_solver.propagators.scheduling.temporary_order import TemporaryOrder
from xcsp_solver.search.searcher import Searcher

MOST_POOLS = 5
USUAL_RANK = 3  # of a cheap value
WIDEST_SCOPE = 60  # a wider constraint says little about which variables belong together


class Neighbourhood:
    """It frees some of a pool of variables, and fixes the others in a random order while it can."""

    def __init__(self, searcher: Searcher, pool: Sequence[Var]) -> None:
        self.searcher = searcher
        self.random: Random = searcher.random
        self.pool = list(dict.fromkeys(pool))

    def freed(self, count: int, solution: Sequence[int]) -> set[Var]:
        return set(self.random.sample(self.pool, count))

    def keep_others(self, freed: set[Var], solution: Sequence[int]) -> bool:
        """Raises the floor. False if that shows the neighbourhood to be empty."""
        self.searcher.floor.fix_as_in(solution, self.pool, freed, self.random.getrandbits(63))
        return True

    def count(self, share: float) -> int:
        return min(max(int(share * len(self.pool) + self.random.random()), 1), len(self.pool))


class Segments(Neighbourhood):
    """One to three stretches of the pool, whose order is that of an array by rows or by columns."""

    def freed(self, count: int, solution: Sequence[int]) -> set[Var]:
        n_segments = self.random.randint(1, 3)
        length = -(-count // n_segments)
        starts = [self.random.randrange(1 - length, len(self.pool)) for _ in range(n_segments)]
        starts = [min(max(start, 0), len(self.pool) - length) for start in starts]
        return {x for start in starts for x in self.pool[start : start + length]}


class SameValues(Neighbourhood):
    """The variables that have one of a few values, or neighbouring ones: some bins, or a span of time."""

    def freed(self, count: int, solution: Sequence[int]) -> set[Var]:
        holders = _holders(self.pool, solution)
        values = sorted(holders)
        if self.random.random() < 0.5:
            self.random.shuffle(values)
        start = self.random.randrange(len(values))
        freed: set[Var] = set()
        for value in values[start:] + values[:start][::-1]:
            room = min(count - len(freed), max(count // 2, 1))
            if room <= 0:
                break
            freed.update(
                holders[value] if len(holders[value]) <= room else self.random.sample(holders[value], room)
            )
        return freed


class Connected(Neighbourhood):
    """A random walk on the constraint graph."""

    def __init__(
        self, searcher: Searcher, pool: Sequence[Var], scopes_of: dict[Var, list[list[Var]]]
    ) -> None:
        super().__init__(searcher, pool)
        self.scopes_of = scopes_of
        self.members = set(pool)

    def freed(self, count: int, solution: Sequence[int]) -> set[Var]:
        choice = self.random.choice
        reached = [choice(self.pool)]
        seen = set(reached)
        freed = set(reached)
        for _ in range(8 * count):
            scopes = self.scopes_of.get(choice(reached))
            x = choice(choice(scopes)) if scopes else choice(self.pool)
            if x not in seen:
                seen.add(x)
                reached.append(x)
                if x in self.members:
                    freed.add(x)
                    if len(freed) == count:
                        break
        return freed | set(self.random.sample(self.pool, max(count - len(freed), 0)))


class CheapAlternatives(Neighbourhood):
    """Grows from a variable to those that hold the values that it could have cheaply: on a route, a region.

    This is Shaw's removal of related visits (CP 1998), with prices in place of distances.
    """

    def freed(self, count: int, solution: Sequence[int]) -> set[Var]:
        random, rankings = self.random, self.searcher.structure.rankings
        holders = _holders(self.pool, solution)
        reached = [random.choice(self.pool)]
        freed = set(reached)
        for _ in range(8 * count):
            ranking = rankings[random.choice(reached)]
            value = ranking[int(random.expovariate(1 / USUAL_RANK)) % len(ranking)]
            if len(freed) < count and (x := random.choice(holders.get(value, reached))) not in freed:
                freed.add(x)
                reached.append(x)
        return freed | set(random.sample(self.pool, count - len(freed)))


def _holders(xs: Sequence[Var], solution: Sequence[int]) -> dict[int, list[Var]]:
    holders: dict[int, list[Var]] = {}
    for x in xs:
        holders.setdefault(value_in(solution, x), []).append(x)
    return holders


class Disagreement(Neighbourhood):
    """Frees first where the solution differs from other values: the relaxation's, or another solution's.

    RINS (Danna, Rothberg and Le Pape, Mathematical Programming 102, 2005) and crossover.
    """

    def __init__(
        self, searcher: Searcher, pool: Sequence[Var], other: Callable[[], Mapping[Var, int]]
    ) -> None:
        super().__init__(searcher, pool)
        self.other = other

    def freed(self, count: int, solution: Sequence[int]) -> set[Var]:
        other = self.other()
        differing = [x for x in self.pool if other.get(x) != value_in(solution, x)]
        chosen = self.random.sample(differing, min(count, len(differing)))
        return {*chosen, *self.random.sample(self.pool, count - len(chosen))}


class RouteStretches(Neighbourhood):
    """A few stretches of a circuit, and some of the nodes that it leaves out."""

    def __init__(self, searcher: Searcher, successors: Sequence[Var], first: int) -> None:
        super().__init__(searcher, successors)
        self.successors, self.first = successors, first

    def freed(self, count: int, solution: Sequence[int]) -> set[Var]:
        n_stretches = self.random.randint(1, 4)
        freed: set[Var] = set()
        for _ in range(n_stretches):
            x = self.random.choice(self.successors)
            for _ in range(-(-count // n_stretches)):
                following = self.successors[value_in(solution, x) - self.first]
                freed.add(x)
                x = following if following != x else self.random.choice(self.successors)
        return freed


class TaskOrder(Neighbourhood):
    """Frees random tasks, or those of a window of time, and keeps only the order of the others.

    The order on a resource chains each task to those whose units it takes over (Policella, Cesta, Oddi
    and Smith, 2007; Godard, Laborie and Nuijten, ICAPS 2005), so any schedule that keeps it fits.
    """

    def __init__(
        self, searcher: Searcher, starts: Sequence[Var], order: TemporaryOrder, by_window: bool
    ) -> None:
        super().__init__(searcher, starts)
        self.order = order
        self.by_window = by_window

    def freed(self, count: int, solution: Sequence[int]) -> set[Var]:
        if not self.by_window:
            return super().freed(count, solution)
        start = min(max(self.random.randrange(-count // 2, len(self.pool)), 0), len(self.pool) - count)
        return set(sorted(self.pool, key=lambda x: value_in(solution, x))[start : start + count])

    def keep_others(self, freed: set[Var], solution: Sequence[int]) -> bool:
        network, floor = self.searcher.network, self.searcher.floor
        self.order.replace([link for tasks in network.resources for link in _chains(tasks, freed, solution)])
        if floor.fix([flag_atom(self.order.switch)]):
            return False
        flags = [
            flag for flag, (x, _, y, _) in network.orderings.items() if x not in freed and y not in freed
        ]
        floor.fix_as_in(solution, flags, set(), 0)
        return True


def _chains(
    tasks: list[tuple[Var, Var, Var]], freed: set[Var], solution: Sequence[int]
) -> list[tuple[Var, int, Var]]:
    placed = sorted(
        (value_in(solution, start), value_in(solution, length), value_in(solution, height), start)
        for start, length, height in tasks
        if start not in freed
    )
    links = []
    lenders: list[list[int]] = []  # end, start variable, length, units not yet passed on
    for time, length, height, start in placed:
        if length <= 0 or height <= 0:
            continue
        wanted = height
        for lender in sorted(lenders, reverse=True):
            if wanted and lender[0] <= time:
                taken = min(wanted, lender[3])
                wanted -= taken
                lender[3] -= taken
                links.append((lender[1], lender[2], start))
        lenders = [lender for lender in lenders if lender[3]]
        lenders.append([time + length, start, length, height])
    return links


def neighbourhoods(searcher: Searcher) -> list[Neighbourhood]:
    """Those that suit the network. Which array holds the real decisions is left for their gains to tell."""
    network, model = searcher.network, searcher.network.model
    smallest = searcher.setup.parameters.lns.smallest_pool
    cost = None if network.cost is None else variable_of(network.cost)
    usable = set(network.independent if len(network.independent) >= smallest else network.declared) - {cost}
    everything = [x for x in network.suggested or network.declared if x in usable]
    if len(everything) < smallest:
        return []
    scopes_of: dict[Var, list[list[Var]]] = {}
    for constraint in model.constraints:
        xs = [] if type(constraint) in (Implied, SymmetryBreaking) else scope(constraint)
        xs = [x for x in xs if not model.domains.is_fixed(x)] if len(xs) <= WIDEST_SCOPE else []
        for x in xs:
            scopes_of.setdefault(x, []).append(xs)
    found: list[Neighbourhood] = []
    pools = [[x for row in rows for x in row if x in usable] for rows in model.arrays]
    ranked = [(pool, rows) for pool, rows in zip(pools, model.arrays, strict=True) if len(pool) >= smallest]
    for pool, rows in ranked[:MOST_POOLS]:
        found += [
            Neighbourhood(searcher, pool),
            Segments(searcher, pool),
            Connected(searcher, pool, scopes_of),
        ]
        if len(rows) > 1:
            by_columns = [row[j] for j in range(max(map(len, rows))) for row in rows if j < len(row)]
            found.append(Segments(searcher, [x for x in by_columns if x in usable]))
        if max(map(searcher.store.size_of, pool)) > 2:
            found.append(SameValues(searcher, pool))
        priced = [x for x in pool if x in searcher.structure.rankings]
        if 2 * len(priced) > len(pool):
            found.append(CheapAlternatives(searcher, priced))
    if not ranked or len(ranked[0][0]) < 0.9 * len(everything):
        found += [Neighbourhood(searcher, everything), Connected(searcher, everything, scopes_of)]
    routes = [constraint for constraint in model.constraints if type(constraint) is Circuit]
    found += [RouteStretches(searcher, *route) for route in routes[:MOST_POOLS]]
    return found


def task_orders(searcher: Searcher) -> list[Neighbourhood]:
    """They need a propagator of their own, which this posts."""
    starts = searcher.network.task_starts()
    if len(starts) < searcher.setup.parameters.lns.smallest_pool:
        return []
    order = TemporaryOrder(starts, searcher.store.add_variable([(0, 1)]))
    searcher.engine.post(order)
    searcher.engine.settle()
    return [TaskOrder(searcher, starts, order, by_window) for by_window in (False, True, False, True)]
