"""What the posting of one model keeps between its constraints."""

from collections.abc import Callable, Iterable

from xcsp_solver.engine.engine import Engine
from xcsp_solver.engine.propagator import Propagator
from xcsp_solver.engine.store import Store
from xcsp_solver.model.atoms import LARGEST, Atom, Flag, Var, at_least, at_most, unequal
from xcsp_solver.model.constraints import Absolute, Flags
from xcsp_solver.model.memo import Memo
from xcsp_solver.model.model import Model, Origin, Terms
from xcsp_solver.model.ranges import Ranges, gaps, intersection
from xcsp_solver.parameters import Parameters
from xcsp_solver.posting.network import Network

LONGEST_SHOWN = 128  # bits
WIDEST_ENUMERATED = 1 << 15  # values of a domain whose gaps are made one value at a time


class TooLargeError(Exception):
    """A value may not fit the engine's integers."""

    def __init__(self, value: int) -> None:
        reach = f"{value:,}" if value.bit_length() < LONGEST_SHOWN else f"2^{value.bit_length() - 1:,}"
        super().__init__(f"arithmetic can reach {reach}, which passes the limit of 2^60")
        self.origin: Origin | None = None
        self.variable: Var | None = None


def check_magnitude(value: int) -> None:
    if abs(value) > LARGEST:
        raise TooLargeError(value)


class Poster:
    def __init__(self, model: Model, parameters: Parameters) -> None:
        self.parameters = parameters.posting
        self.engine = Engine(parameters.engine)
        self.network = Network(model, self.engine)
        self.store: Store = self.engine.store
        self.bounds, self.size = self.store.bounds, self.store.size_of
        self.post: Callable[[Propagator], None] = self.engine.post
        self.clause: Callable[[Iterable[Atom]], None] = self.engine.add_clause
        self.once = Memo()
        self.sequences: set[frozenset[tuple[Var, Var]]] = set()  # the tasks of each Disjunctive
        # Noted for when every constraint is known.
        self.differences: list[tuple[Var, int, Var, Flag]] = []
        self.equations: list[tuple[Terms, int]] = []  # Σ a·x = constant
        self.parities: list[Flags] = []
        self.absolutes: list[Absolute] = []
        self.value_sensitive: set[Var] = set()  # some constraint sees their holes

    def interval(self, low: int, high: int) -> Var:
        check_magnitude(max(-low, high))
        return self.store.add_variable(((low, high),))

    def extent(self, terms: Terms) -> tuple[int, int]:
        """The least and the greatest value of a sum, which has to fit."""
        if extent := self.store.extent(terms):
            return extent
        least = most = largest = 0
        for x, coefficient in terms.items():
            low, high = self.bounds(x)
            least += coefficient * (low if coefficient > 0 else high)
            most += coefficient * (high if coefficient > 0 else low)
            largest += abs(coefficient) * max(-low, high)
        check_magnitude(largest)
        return least, most

    def restrict(self, x: Var, ranges: Ranges) -> None:
        if not ranges:
            self.clause([])
            return
        low, high = self.bounds(x)
        self.clause([at_least(x, min(max(ranges[0][0], low), high + 1))])
        self.clause([at_most(x, max(min(ranges[-1][1], high), low - 1))])
        for first, last in intersection(gaps(ranges), [(low, high)]):
            if high - low < WIDEST_ENUMERATED or first == last:
                for value in range(first, last + 1):
                    self.clause([unequal(x, value)])
            else:
                self.clause([at_most(x, first - 1), at_least(x, last + 1)])
