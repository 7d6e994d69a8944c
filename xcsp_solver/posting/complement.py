"""Turns a table of forbidden tuples, which may hold stars, into the table of the allowed ones."""

from array import array
from collections.abc import Sequence

from cython import address, cfunc, char, declare, exceptval, pointer, void
from cython.cimports.xcsp_solver.engine.types import Index, Value, Vector, as_bytes, first_at_least, values_in


def allowed_tuples(cells: array, star: Value, domains: Sequence[Sequence[int]]) -> array:
    """`cells` is not empty, and the product of the domains is small enough to have a byte for each tuple."""
    forbidden = values_in(cells)
    arity: Index = len(domains)
    values = declare(Vector[Vector[Value]])
    values.resize(arity)
    n_tuples: Value = 1
    for i in range(arity):
        for value in domains[i]:
            values[i].push_back(value)
        n_tuples *= values[i].size()
    banned = declare(Vector[char])
    banned.resize(n_tuples)
    for row in range(len(cells) // arity):
        ban(address(forbidden[row * arity]), star, address(values), 0, 0, banned.data())
    allowed = declare(Vector[Value])
    for code in range(n_tuples):
        if not banned[code]:
            allowed.resize(allowed.size() + arity)
            rest = code
            for i in range(arity - 1, -1, -1):
                allowed[allowed.size() - arity + i] = values[i][rest % values[i].size()]
                rest //= values[i].size()
    return array("q", as_bytes(allowed))


@cfunc
@exceptval(check=False)
def ban(
    row: pointer[Value],
    star: Value,
    values: pointer[Vector[Vector[Value]]],
    i: Index,
    code: Value,
    banned: pointer[char],
) -> void:
    """Marks the tuples that match the row from column i on, after the prefix that has this code."""
    if i == values.size():
        banned[code] = True
        return
    column = address(values[0][i])
    first = 0 if row[i] == star else first_at_least(column[0], row[i])
    for rank in range(first, column.size()):
        if row[i] != star and row[i] != column[0][rank]:
            break
        ban(row, star, values, i + 1, code * column.size() + rank, banned)
