"""Values by name, as users give and get them, to and from values by variable."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from xcsp_parser import Instance, MalformedError, Solution, UnsupportedError, read_solution
from xcsp_parser.messages import quoted, shortened, suggestion
from xcsp_parser.source import Source
from xcsp_parser.terms import Variable
from xcsp_solver.solving.options import plain


def by_name(instance: Instance, values: Sequence[int]) -> dict[str, Any]:
    """`values` is by variable number. Arrays get their declared shape."""

    def value_of(cell: Variable) -> int | str:
        return instance.symbols[values[cell.number]] if cell.symbolic else values[cell.number]

    named = {}
    for declared in instance.declarations:
        items: list[Any] = [None if cell is None else value_of(cell) for cell in declared.cells]
        for size in reversed(declared.shape):
            items = [items[start : start + size] for start in range(0, len(items), size)]
        named[declared.name] = items[0]
    return named


def read_assignment(given: Source | Mapping[str, Any], instance: Instance) -> Solution:
    """From a file or a mapping. Values may be missing, or outside their domains."""
    if not isinstance(given, Mapping):
        try:
            return read_solution(given, instance)
        except UnsupportedError as error:  # which would read as a verdict on the instance
            raise MalformedError(error.cause, error.line, error.source) from None
    variables = {variable.name: variable for variable in instance.variables}
    symbols = {symbol: value for value, symbol in enumerate(instance.symbols)}
    values: dict[Variable, int] = {}
    for name, item in cells_of(given):
        if name not in variables:
            raise MalformedError(f"there is no variable {quoted(name)}{suggestion(name, variables)}")
        value = _encoded(variables[name], item, symbols)
        if values.setdefault(variables[name], value) != value:
            raise MalformedError(f"{name} gets two different values")
    return Solution(values)


def cells_of(named: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """`{"x": [None, 5]}` gives `("x[1]", 5)`."""
    for name, item in zip(named, map(plain, named.values()), strict=True):
        if isinstance(item, Iterable) and not isinstance(item, str):
            yield from cells_of({f"{name}[{index}]": part for index, part in enumerate(item)})
        elif item is not None:
            yield str(name), item


def _encoded(variable: Variable, item: Any, symbols: dict[str, int]) -> int:
    try:
        return symbols[item] if variable.symbolic else operator.index(item)
    except (KeyError, TypeError):
        expected = "one of the instance's symbols" if variable.symbolic else "an integer"
        raise MalformedError(f"{variable.name} must get {expected}, not {shortened(repr(item))}") from None
