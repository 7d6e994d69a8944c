"""The columns of the relaxation, and each variable and atom of the model as a sum of them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from xcsp_solver.model.atoms import (
    EQUAL,
    UNEQUAL,
    Atom,
    Flag,
    Var,
    at_least,
    equal,
    flag_atom,
    is_negated,
    negation,
    variable_of,
)
from xcsp_solver.model.domains import Domains

Expression: TypeAlias = tuple[dict[int, int], int]  # a coefficient for each column, and a constant
LARGEST_SPELT_OUT = 4  # values; such a variable has no column beside those of its values


def combined(parts: Iterable[tuple[Expression, int]], constant: int = 0) -> Expression:
    """Each part comes with a factor."""
    terms: dict[int, int] = {}
    for (inner, shift), factor in parts:
        constant += factor * shift
        for column, coefficient in inner.items():
            terms[column] = terms.get(column, 0) + factor * coefficient
    return terms, constant


def value_of(expression: Expression, values: Sequence[float]) -> float:
    terms, constant = expression
    return constant + sum([coefficient * values[column] for column, coefficient in terms.items()])


class Columns:
    def __init__(self, domains: Domains, encoded: set[Var], aliases: Mapping[Var, Atom]) -> None:
        """An `encoded` variable gets a column for each value. A flag in `aliases` stands for its atom."""
        self.domains, self.encoded, self.aliases = domains, encoded, aliases
        self.meanings: list[Var | Atom | None] = []  # by column
        self.is_binary: list[bool] = []
        self.rows: list[tuple[dict[int, int], int | None, int | None]] = []  # with their least and most
        self.n_terms = 0
        self._variables: dict[Var, Expression] = {}
        self._atoms: dict[Atom, Expression] = {}
        self._values: dict[Var, dict[int, Expression]] = {}

    def new(self, meaning: Var | Atom | None) -> Expression:
        self.meanings.append(meaning)
        self.is_binary.append(not isinstance(meaning, int) or self.domains.bounds(meaning) == (0, 1))
        return {len(self.meanings) - 1: 1}, 0

    def require(self, parts: Iterable[tuple[Expression, int]], least: int | None, most: int | None) -> None:
        terms, constant = combined(parts)
        self.rows.append(
            (terms, None if least is None else least - constant, None if most is None else most - constant)
        )
        self.n_terms += len(terms)

    def view(self, view: Var) -> Expression:
        x = variable_of(view)
        if x not in self._variables:
            self._variables[x] = self._variable(x)
        return combined([(self._variables[x], -1)]) if is_negated(view) else self._variables[x]

    def _variable(self, x: Var) -> Expression:
        low, high = self.domains.bounds(x)
        if low == high:
            return {}, low
        if x in self.aliases:
            return self.atom(self.aliases[x])
        if self.domains.size(x) == 2 and (low, high) != (0, 1):
            return combined([(self.new(at_least(x, low + 1)), high - low)], low)
        if x not in self.encoded or self.domains.size(x) == 2:
            return self.new(x)
        spelt_out = combined([(taken, value - low) for value, taken in self.values(x).items()], low)
        if self.domains.size(x) <= LARGEST_SPELT_OUT:
            return spelt_out
        column = self.new(x)
        self.require([(spelt_out, 1), (column, -1)], 0, 0)
        return column

    def has_values(self, x: Var) -> bool:
        return x in self.encoded or self.domains.size(x) <= 2

    def values(self, x: Var) -> dict[int, Expression]:
        """Of a variable that `has_values`: what is 1 when it takes each."""
        if x not in self._values:
            low, high = self.domains.bounds(x)
            if self.domains.size(x) > 2:
                self._values[x] = {value: self.new(equal(x, value)) for value in self.domains.values(x)}
                self.require([(taken, 1) for taken in self._values[x].values()], 1, 1)
            elif low == high:
                self._values[x] = {low: ({}, 1)}
            else:
                terms, constant = self.view(x)
                is_high = (
                    {column: a // (high - low) for column, a in terms.items()},
                    (constant - low) // (high - low),
                )
                self._values[x] = {low: combined([(is_high, -1)], 1), high: is_high}
        return self._values[x]

    def atom(self, atom: Atom) -> Expression:
        if atom not in self._atoms:
            self._atoms[atom] = self._atom(atom)
        return self._atoms[atom]

    def flag(self, flag: Flag) -> Expression:
        return self.atom(flag_atom(flag))

    def _atom(self, atom: Atom) -> Expression:
        view, kind, value = atom
        if (truth := self.domains.truth_of(atom)) is not None:
            return {}, int(truth)
        if kind == UNEQUAL or is_negated(view):
            return combined([(self.atom(negation(atom)), -1)], 1)
        if self.has_values(view):
            values = self.values(view)
            return (
                values[value]
                if kind == EQUAL
                else combined((taken, 1) for v, taken in values.items() if v >= value)
            )
        column, x, (low, high) = self.new(atom), self.view(view), self.domains.bounds(view)
        self.require([(x, 1), (column, low - value)], low, None)
        if kind == EQUAL:
            self.require([(x, 1), (column, high - value)], None, high)
        else:
            self.require([(x, 1), (column, value - 1 - high)], None, value - 1)
        return column
