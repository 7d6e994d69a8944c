"""What the translation of one instance keeps between its constraints."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from xcsp_solver.model.atoms import (
    FALSE,
    TRUE,
    Atom,
    Flag,
    Var,
    flag_atom,
    negated,
    negation,
    number_of,
    variable_of,
)
from xcsp_solver.model.constraints import Constraint, Linear, Lookup, Or, Parity
from xcsp_solver.model.editor import Editor
from xcsp_solver.model.memo import Memo
from xcsp_solver.model.model import Model, Origin
from xcsp_solver.model.ranges import Ranges, ranges_of
from xcsp_solver.model.relations import Relation, opposite, simplified
from xcsp_solver.parameters import TranslationParameters

Items: TypeAlias = tuple[tuple[Var, ...], tuple[int, ...]]  # variables and their weights


class Bins(NamedTuple):
    total: int  # the weight of all the items
    loads: dict[int, Var]  # by value
    origins: list[Origin]


class Builder(Editor):
    """An editor that defines nothing twice."""

    def __init__(self, parameters: TranslationParameters, poll: Callable[[], None]) -> None:
        super().__init__(Model(), poll)
        self.parameters = parameters
        self.bins: dict[Items, Bins] = {}  # loads wait, so that those of the same items can join
        self.n_declared = 0  # the variables with lower numbers are the instance's own
        self.bounds, self.size = self.domains.bounds, self.domains.size
        self.is_boolean, self.confine = self.domains.is_boolean, self.domains.confine
        self.fact, self.truth_of = self.domains.enforce, self.domains.truth_of
        self._disjunctions: dict[frozenset[Atom], Flag] = {}
        self._relations: dict[tuple[object, ...], Flag] = {}
        self.once = Memo()

    def forget(self) -> None:
        vars(self).clear()

    def result_within(self, low: int, high: int, given: Var | None) -> Var:
        """The given variable, or a new one, kept between the bounds."""
        if given is None:
            return self.interval(low, high)
        self.confine(given, low, high)
        return given

    def compute(self, x: Var, constraint: Constraint) -> Var:
        """Adds a constraint that makes x a function of its other variables."""
        self.note_computed(x, constraint)
        self.add(constraint)
        return x

    def note_computed(self, view: Var, constraint: Constraint) -> None:
        x = variable_of(view)
        if number_of(x) < self.n_declared:
            self.model.computed.add(x)
        else:
            self.model.definitions.setdefault(x, constraint)

    def any_of(self, atoms: Sequence[Atom], flag: Flag | None = None) -> Atom:
        """An atom that holds exactly when one of these does: the flag's, if one is given."""
        truths = list(map(self.truth_of, atoms))
        key = frozenset(
            [TRUE] if any(truths) else [a for a, truth in zip(atoms, truths, strict=True) if truth is None]
        )
        if flag is None and len(key) <= 1:
            return next(iter(key), FALSE)
        if flag is None and key in self._disjunctions:
            return flag_atom(self._disjunctions[key])
        flag = self._disjunctions[key] = self.boolean() if flag is None else flag
        ordered = tuple(sorted(key))
        self.note_computed(flag, Or(ordered, flag))
        self.disjunction(ordered, flag)
        return flag_atom(flag)

    def odd_count(self, atoms: Sequence[Atom], flag: Flag | None = None) -> Atom:
        """An atom that holds exactly when an odd number of these do."""
        flags = [*map(self.flag, atoms), negated(self.boolean() if flag is None else flag)]
        self.note_computed(flags[-1], Parity(tuple(flags)))
        self.parity(flags)
        return flag_atom(negated(flags[-1]))

    def reify(self, relation: Relation, flag: Flag | None = None) -> Atom:
        """An atom that holds exactly when the relation does. A given flag is used if one is needed."""
        simple = simplified(self.domains, relation)
        if isinstance(simple[0], int):
            atom: Atom = simple
            return atom
        terms, operator, constant = simple
        sign = 1 if terms[min(terms)] > 0 else -1
        if operator == "ne" or (operator == "le" and sign < 0):
            return negation(self.reify(opposite(simple), None if flag is None else negated(flag)))
        key = (operator, sign * constant, *sorted([(x, sign * a) for x, a in terms.items()]))
        if key not in self._relations:
            flag = self._relations[key] = self.boolean() if flag is None else flag
            self.note_computed(
                flag, Linear(tuple(terms), self.coefficients_of(terms), operator, constant, flag, True)
            )
            self.linear(simple, flag, True)
        return flag_atom(self._relations[key])

    def lookup(self, values: tuple[int, ...], x: Var, first: int, result: Var | None = None) -> Var:
        """result = values[x - first], where x is already within the list."""
        values, image = self.once(_with_image, values)
        if result is None:
            result = self.domains.add(image)
        else:
            self.domains.restrict(result, image)
        return self.compute(result, Lookup(values, x, first, result))


def _with_image(values: tuple[int, ...]) -> tuple[tuple[int, ...], Ranges]:
    """Equal lists come back as one object."""
    return values, ranges_of(values)
