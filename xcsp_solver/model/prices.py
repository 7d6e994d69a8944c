"""A variable's values by their price, where a list or a table gives each one a part of the cost."""

from array import array
from collections.abc import Iterable, Sequence

from xcsp_parser.forms import Table
from xcsp_solver.model.atoms import ALWAYS, Var
from xcsp_solver.model.constraints import Extension, Lookup
from xcsp_solver.model.memo import Memo
from xcsp_solver.model.model import Model

MOST_RANKED = 1000  # values of one variable


def cheapest_first(model: Model, directions: dict[Var, int]) -> dict[Var, "array[int]"]:
    """A direction is 1 for a variable that the cost rises with, and -1 for one that it falls with."""
    once, rankings = Memo(), {}
    for constraint in model.constraints if directions else ():
        if type(constraint) is Lookup:
            prices, x, first, price = constraint
            if price in directions and x not in directions:
                rankings[x] = once(_of_list, prices, first, directions[price])
        elif type(constraint) is Extension and len(constraint.xs) == 2:
            (x, price), table, flag = constraint
            if price in directions and x not in directions and flag == ALWAYS and not table.starred:
                rankings[x] = once(_of_table, table, directions[price])
    return rankings


def _of_list(prices: Sequence[int], first: int, direction: int) -> "array[int]":
    return _ranked(range(first, first + len(prices)), prices, direction)


def _of_table(table: Table, direction: int) -> "array[int]":
    return _ranked(table.cells[::2], table.cells[1::2], direction)


def _ranked(values: Iterable[int], prices: Iterable[int], direction: int) -> "array[int]":
    pairs = sorted(zip(prices, values, strict=True), reverse=direction < 0)
    return array("q", [value for _, value in pairs[:MOST_RANKED]])
