"""Zero-half cuts: half the sum of some rows, in which every fractional column is even and the limit is odd.

The rows are found by Gaussian elimination modulo 2 (Koster, Zymolka and Kutschka, Algorithmica 55, 2009).
"""

from typing import Any

from cython import address, cfunc, declare, double, exceptval
from cython.cimports.xcsp_solver.engine.types import Index
from cython.cimports.xcsp_solver.lp.cuts.rounding import Combination
from cython.cimports.xcsp_solver.lp.program import Program

INTERIOR = declare(double, 1e-4)
MOST_SLACK = 0.9  # of the rows and columns together; at 1 the cut is not violated
MOST_ROWS = 2000
MOST_CUTS = 40


class ParityRow:
    def __init__(self, odd_columns: int, is_odd: bool, slack: float, rows: set[int]) -> None:
        self.odd_columns = odd_columns  # bits, the column furthest from its bounds highest
        self.is_odd = is_odd
        self.slack = slack
        self.rows = rows


def zero_half_cuts(combination: Combination) -> int:
    """Returns how many it has stored."""
    program = combination.program
    interior = sorted(
        [
            (distance, k)
            for k in range(program.columns.size())
            if (distance := _distance(program, k)) > INTERIOR
        ]
    )
    bits = {column: 1 << place for place, (_, column) in enumerate(interior)}
    rows = [
        row
        for place in range(program.active.size())
        if (row := _parity_row(program, program.active[place], bits))
    ]
    rows.sort(key=_sparsest_tight_first)
    combination.work += 20 * program.columns.size() + 500 * len(rows)
    pivots: dict[int, ParityRow] = {}
    n_cuts = 0
    for row in rows[:MOST_ROWS]:
        while row.odd_columns.bit_length() in pivots and row.slack < MOST_SLACK:
            pivot = pivots[row.odd_columns.bit_length()]
            row = ParityRow(
                row.odd_columns ^ pivot.odd_columns,
                row.is_odd != pivot.is_odd,
                row.slack + pivot.slack,
                row.rows ^ pivot.rows,
            )
            combination.work += 300 + 10 * len(row.rows)
        if row.odd_columns and row.slack < MOST_SLACK:
            pivots[row.odd_columns.bit_length()] = row
        if row.is_odd and n_cuts < MOST_CUTS and _loss(row, interior) < MOST_SLACK:
            n_cuts += combination.round_sum(sorted(row.rows), 2)
    return n_cuts


def _sparsest_tight_first(row: ParityRow) -> tuple[float, int]:
    return round(row.slack, 3), row.odd_columns.bit_count()


def _loss(row: ParityRow, interior: list) -> float:
    loss, rest = row.slack, row.odd_columns
    while rest and loss < MOST_SLACK:
        loss += interior[rest.bit_length() - 1][0]
        rest ^= 1 << rest.bit_length() - 1
    return loss


@cfunc
@exceptval(check=False)
def _distance(program: Program, number: Index) -> double:
    column = address(program.columns[number])
    return min(column.value - column.root_low, column.root_high - column.value)


@cfunc
def _parity_row(program: Program, number: Index, bits: dict) -> object:
    """With every column measured from its nearer bound. None if it is too slack."""
    row = address(program.rows[number])
    activity = program.activity(row)
    slack = min(row.most - activity, activity - row.least)
    if slack >= MOST_SLACK:
        return None
    total = row.most if 2 * activity > row.least + row.most else row.least
    odd_columns: Any = 0
    for k in range(row.start, row.end):
        term, column = program.terms[k], address(program.columns[program.terms[k].column])
        if term.coefficient % 2:
            total += (
                column.root_high if 2 * column.value > column.root_low + column.root_high else column.root_low
            )
            if _distance(program, term.column) > INTERIOR:
                odd_columns ^= bits[term.column]
    return ParityRow(odd_columns, total % 2 != 0, max(slack, 0.0), {number})
