"""Moves that take a circuit to a circuit, so that no cell has to measure whether it is one.

A *stop* is the cell of a node's successor. One that is off the route is its own successor. Each move gives a
stop a new successor, most often a cheap one: Or-opt (Or, 1976), 2-opt (Croes, 1958), and visiting a node
more, less, or in place of another.
"""

from collections.abc import Iterable, Mapping, Sequence

from cython import address, bint, cclass, cfunc, declare, exceptval, final, inline
from cython.cimports.xcsp_solver.engine.types import Index, random_below
from cython.cimports.xcsp_solver.local_search.moves import Moves
from cython.cimports.xcsp_solver.local_search.routes import Stop

N_RANK_SCALES = declare(Index, 6)  # powers of two; the last stands for any value
N_LENGTH_SCALES = declare(Index, 8)
LONGEST_TURN = declare(Index, 50)  # stops, each of which changes


@final
@cclass
class Routes:
    def __init__(
        self, moves: Moves, routes: Iterable[tuple[Sequence[int], int]], rankings: Mapping[int, Sequence[int]]
    ) -> None:
        """A route is its stops and the label of the first. They must form a circuit before any move."""
        self.moves, self.cells = moves, moves.cells
        self.stops.resize(len(self.cells))
        self.rankings.resize(len(self.cells))
        for stops, first in routes:
            for label, stop in enumerate(stops, first):
                self.stops[stop] = Stop(label, self.by_label.size() - label, stop)
                self.by_label.push_back(stop)
                moves.is_led[stop] = True
                for value in rankings.get(stop, ())[: 1 << N_RANK_SCALES]:
                    if value != label and moves.has_value(stop, value):
                        self.rankings[stop].push_back(value)

    @cfunc
    @exceptval(check=False)
    def shift(self, stop: Index) -> bint:
        """Puts after the stop a stretch from elsewhere on the route, or a stop from off it."""
        first = self._neighbour(stop)
        if self._next(stop) == stop:
            stop, first = first, stop
        following = self._next(stop)
        if following == stop or first in (stop, following):
            return False
        last = first
        if self._next(first) != first:
            for _ in range(self._stretch_length() - 1):
                self.cells.work += 1
                if self._next(last) == stop:
                    break
                last = self._next(last)
            if not self._link(self._previous(first), self._next(last)):
                return False
        return self._link(stop, first) and self._link(last, following)

    @cfunc
    @exceptval(check=False)
    def turn(self, stop: Index) -> bint:
        """Reverses the stretch from the stop's successor to a neighbour."""
        first, last = self._next(stop), self._neighbour(stop)
        reached = first
        length: Index = 1
        while reached not in (last, stop) and length < LONGEST_TURN:
            reached, length = self._next(reached), length + 1
        self.cells.work += length
        if reached != last or last in (stop, first):
            return False
        behind, current = self._next(last), first
        for _ in range(length):
            ahead = self._next(current)
            if not self._link(current, behind):
                return False
            behind, current = current, ahead
        return self._link(stop, last)

    @cfunc
    @exceptval(check=False)
    def drop(self, stop: Index) -> bint:
        before, after = self._previous(stop), self._next(stop)
        return before != after and self._link(stop, stop) and self._link(before, after)

    @cfunc
    @exceptval(check=False)
    def replace_next(self, stop: Index) -> bint:
        """By a stop from off the route."""
        leaving, joining = self._next(stop), self._neighbour(stop)
        if leaving == stop or self._next(joining) != joining:
            return False
        beyond = self._next(leaving)
        return self._link(leaving, leaving) and self._link(stop, joining) and self._link(joining, beyond)

    @cfunc
    @inline
    @exceptval(check=False)
    def _next(self, stop: Index) -> Index:
        return self.by_label[self.stops[stop].origin + self.cells.cells[stop].value]

    @cfunc
    @exceptval(check=False)
    def _previous(self, stop: Index) -> Index:
        """Before a move has changed anything. Few are out of date at a time, so few calls go over all."""
        if self._next(self.stops[stop].previous) != stop:
            self.cells.work += self.by_label.size()
            for other in self.by_label:
                self.stops[self._next(other)].previous = other
        return self.stops[stop].previous

    @cfunc
    @exceptval(check=False)
    def _neighbour(self, stop: Index) -> Index:
        random = address(self.moves.random)
        scale = 1 + random_below(random, N_RANK_SCALES)
        values = address(self.rankings[stop])
        n_candidates: Index = min(1 << scale, values.size())
        if scale == N_RANK_SCALES or n_candidates == 0:
            values = address(self.moves.domains[stop])
            n_candidates = values.size()
        return self.by_label[self.stops[stop].origin + values[0][random_below(random, n_candidates)]]

    @cfunc
    @exceptval(check=False)
    def _stretch_length(self) -> Index:
        random = address(self.moves.random)
        return 1 + random_below(random, 1 << random_below(random, N_LENGTH_SCALES))

    @cfunc
    @exceptval(check=False)
    def _link(self, stop: Index, following: Index) -> bint:
        label = self.stops[following].label
        if not self.moves.has_value(stop, label):
            return False
        self.cells.set_value(stop, label)
        return True
