"""Gomory's cuts, from the rows of the tableau whose variable is fractional, and single rows rounded."""

from cython import address, bint, cfunc, declare, double, exceptval
from cython.cimports.libc.math import exp2, fabs, floor, llround, log2, sqrt
from cython.cimports.xcsp_solver.engine.types import Index, Keyed, Vector, keyed, sort_by_key
from cython.cimports.xcsp_solver.lp.cuts.cover import lift_cover
from cython.cimports.xcsp_solver.lp.cuts.rounding import Combination
from cython.cimports.xcsp_solver.lp.program import Term

LARGEST_SUM = declare(double, 2.0**58)
LARGEST_UNIT = declare(double, 2.0**40)
SMALLEST_UNIT = declare(double, 2.0**16)
LEAST_FRACTION = declare(double, 0.02)
TIGHT = declare(double, 1e-6)


def gomory_cuts(combination: Combination, most_rows: Index) -> int:
    """After an optimal solve at the root. Returns how many it has stored."""
    program, simplex = combination.program, combination.program.simplex
    ranked = declare(Vector[Keyed])
    for row in range(simplex.basic.size() if simplex.is_factorised else 0):
        if simplex.basic[row] < simplex.n_columns:
            value = program.columns[simplex.basic[row]].value
            fraction = value - floor(value)
            if LEAST_FRACTION < fraction < 1 - LEAST_FRACTION:
                # A short row of the inverse makes a sparse cut.
                score = fraction * (1 - fraction) / sqrt(simplex.variables[simplex.basic[row]].weight)
                ranked.push_back(keyed(-llround(1e9 * score), row))
    sort_by_key(ranked)
    n_cuts = 0
    for k in range(min(ranked.size(), most_rows)):
        n_cuts += _round_tableau_row(combination, ranked[k].item)
    return n_cuts


@cfunc
@exceptval(check=False)
def _round_tableau_row(combination: Combination, row: Index) -> bint:
    program, simplex = combination.program, combination.program.simplex
    simplex.invert_row(row)
    combination.work += 4 * program.active.size()
    scale = program.columns[simplex.basic[row]].scale
    magnitude: double = 1
    for place in range(program.active.size()):
        source = address(program.rows[program.active[place]])
        simplex.ray[place] *= source.scale * scale
        magnitude += 4 * fabs(simplex.ray[place]) * source.magnitude
    if not magnitude < LARGEST_SUM / SMALLEST_UNIT:
        return False
    unit = exp2(floor(log2(min(LARGEST_SUM / magnitude, LARGEST_UNIT))))
    combination.rows.clear()
    for place in range(program.active.size()):
        if fabs(simplex.ray[place]) > 1e-10 and (multiplier := llround(unit * simplex.ray[place])):
            combination.rows.push_back(Term(program.active[place], multiplier))
    combination.combine()
    return combination.round(llround(unit))


def single_row_cuts(combination: Combination) -> int:
    """From each tight row of the model: by rounding, and by a cover."""
    program = combination.program
    n_cuts = 0
    for place in range(program.active.size()):
        row = program.rows[program.active[place]]
        activity = program.activity(address(row))
        for sign in range(-1, 2, 2):
            if (
                not row.is_cut
                and (row.most - activity if sign > 0 else activity - row.least) < TIGHT * row.norm
            ):
                combination.rows.assign(1, Term(program.active[place], sign))
                combination.combine()
                n_cuts += combination.round(0)
                combination.combine()
                n_cuts += lift_cover(combination)
    return n_cuts
