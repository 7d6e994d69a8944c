"""A model while presolve changes it: an editor that can also find and remove constraints."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from xcsp_solver.model.atoms import Flag, Var, number_of, variable_of
from xcsp_solver.model.constraints import Apart, AtMostOne, Clause, Constraint, Implied, Linear, Or, Parity
from xcsp_solver.model.editor import Editor
from xcsp_solver.model.model import Model, Origin, joined
from xcsp_solver.model.relations import sum_of_flags, summed
from xcsp_solver.model.scopes import list_occurrences
from xcsp_solver.parameters import PresolveParameters

_Kind = TypeVar("_Kind")
STEPS_PER_POLL = 2000


class Workspace(Editor):
    """A constraint is known by its place. A removed one leaves None there, until `finish`."""

    def __init__(self, model: Model, parameters: PresolveParameters, poll: Callable[[], None]) -> None:
        super().__init__(model, poll)
        self.parameters = parameters
        self.n_removed = 0
        self._occurrences: list[list[int]] = []  # by variable number
        self._by_kind: dict[type, list[int]] = {}
        self._n_indexed = 0
        self._cursors: dict[
            str, tuple[int, int]
        ] = {}  # by rule: the constraints and changes that it has seen
        self._index()
        n_terms = len(self._occurrences) + sum(map(len, self._occurrences))
        self._allowance = parameters.steps_per_term * n_terms + parameters.spare_steps
        self._steps = self._next_poll = 0

    def progress(self) -> tuple[int, int, int]:
        """It differs after any change."""
        return len(self.constraints), self.n_removed, len(self.domains.changes)

    def finish(self) -> None:
        self.origins[:] = [
            origin for c, origin in zip(self.constraints, self.origins, strict=True) if c is not None
        ]
        self.constraints[:] = [constraint for constraint in self.constraints if constraint is not None]
        self.domains.changes.clear()
        if self.model.eliminated:
            self.model.arrays = [
                [list(map(self._survivor, row)) for row in rows] for rows in self.model.arrays
            ]

    def _survivor(self, x: Var) -> Var:
        while x in self.model.eliminated and len(terms := self.model.eliminated[x][0]) == 1:
            (x,) = terms
        return x

    # The budget, which each call of a rule gets afresh.

    def begin_rule(self) -> None:
        self._steps = self._next_poll = 0

    def spend(self, n_steps: int) -> bool:
        """False once the rule should give up."""
        self._steps += n_steps
        if self._steps >= self._next_poll:
            self._next_poll = self._steps + STEPS_PER_POLL
            self.poll()
        return self._steps <= self._allowance

    # Finding constraints.

    def of_kind(self, kind: type[_Kind]) -> Iterator[tuple[int, _Kind]]:
        """Those that are there now, but for any that go before their turn."""
        self._index()
        for place in self._by_kind.get(kind, [])[:]:
            if (constraint := self.constraints[place]) is not None:
                yield place, constraint

    def live(self) -> Iterator[Constraint]:
        return (constraint for constraint in self.constraints if constraint is not None)

    def places_of(self, x: Var) -> list[int]:
        self._index()
        constraints = self.constraints
        places = self._occurrences[number_of(x)]
        places[:] = [place for place in places if constraints[place] is not None]
        return places[:]

    def touched(self, rule: str, with_new: bool = True) -> list[int]:
        """The places of those whose domains have changed, or that have come, since the rule last asked."""
        n_constraints, n_changes = self._cursors.get(rule, (0, 0))
        self._cursors[rule] = len(self.constraints), len(self.domains.changes)
        places = set(range(n_constraints, len(self.constraints)) if with_new else ())
        for x in set(self.domains.changes[n_changes:]):
            places.update(self.places_of(x))
        return sorted(places)

    def _index(self) -> None:
        occurrences = self._occurrences
        if len(occurrences) < len(self.domains):
            occurrences += [[] for _ in range(len(self.domains) - len(occurrences))]
        for place in range(self._n_indexed, len(self.constraints)):
            if (constraint := self.constraints[place]) is not None:
                self._by_kind.setdefault(type(constraint), []).append(place)
                list_occurrences(constraint, place, occurrences)
            if place % STEPS_PER_POLL == 0:
                self.poll()
        self._n_indexed = len(self.constraints)

    # Changing them.

    def remove(self, *places: int) -> None:
        """What is added next comes from these."""
        self.origin = self.origins[places[0]] if len(places) == 1 else self.origin_of(places)
        for place in places:
            self.constraints[place] = None
        self.n_removed += len(places)

    def origin_of(self, places: Iterable[int]) -> Origin:
        return joined(*(self.origins[place] for place in places))

    def rewrite(self, place: int, add: Callable[[Any], object]) -> None:
        """Replaces a constraint by what `add` makes of it. If it was implied, so is that."""
        constraint, first = self.constraints[place], len(self.constraints)
        self.remove(place)
        if type(constraint) is not Implied:
            add(constraint)
            return
        add(constraint.constraint)
        self.constraints[first:] = map(Implied, self.constraints[first:])

    def unwrapped(self, place: int) -> Any:
        constraint = self.constraints[place]
        return constraint.constraint if type(constraint) is Implied else constraint

    def add_simplified(self, constraint: Constraint) -> None:
        """It may repeat variables, or have fixed ones."""
        if type(constraint) is Clause:
            self.clause(constraint.atoms)
        elif type(constraint) is Linear:
            xs, coefficients, operator, constant, guard, reified = constraint
            self.linear((summed(zip(xs, coefficients, strict=True)), operator, constant), guard, reified)
        elif type(constraint) is Or:
            self.disjunction(*constraint)
        elif type(constraint) is Parity:
            self.parity(constraint.flags)
        elif type(constraint) is AtMostOne:
            self.at_most_one(*constraint)
        elif type(constraint) is Apart and (constraint.are_tasks or constraint.x == constraint.y):
            self.apart(*constraint[:4])
        else:
            self.add(constraint)

    def at_most_one(self, flags: Sequence[Flag], exactly: bool) -> None:
        terms, n_on = sum_of_flags(flags)
        if len(terms) == len(flags) > 2 and not any(map(self.domains.is_fixed, flags)):
            self.add(AtMostOne(tuple(flags), exactly))
        else:
            self.linear((terms, "eq" if exactly else "le", 1 - n_on))

    def cost_variables(self) -> set[Var]:
        objective = self.model.objective
        return {variable_of(view) for view, _ in objective.parts} if objective else set()
