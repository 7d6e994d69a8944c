cimport cython

from xcsp_solver.engine.types cimport Index, Value, Vector
from xcsp_solver.lp.factor cimport Factor, Nonzero

cdef enum:  # how a solve ends
    OPTIMAL = 0
    INFEASIBLE = 1  # `ray` combines the rows into one that cannot be met
    CUT_OFF = 2
    UNFINISHED = 3

cdef enum:
    NONBASIC = -1


cdef struct LpVariable:
    double lower
    double upper
    double cost
    double reduced_cost
    double value
    double weight  # while it is basic: the squared norm of its row of the inverse
    Index row  # of its pivot, or NONBASIC


cdef struct Candidate:  # for entering
    Index variable
    double slope  # positive
    double room  # its reduced cost, away from 0


@cython.final
cdef class Simplex:
    # The variables are the columns, and then a slack for each row: A·x + s = 0.
    cdef Index n_columns
    cdef Vector[LpVariable] variables
    cdef Vector[Vector[Nonzero]] rows
    cdef Vector[Vector[Nonzero]] columns
    cdef Vector[Index] basic  # by row
    cdef Factor factor
    cdef bint is_factorised
    cdef readonly double objective
    cdef readonly Value n_pivots
    cdef Value work
    # Scratch, by row.
    cdef Vector[double] ray  # the leaving row of the inverse
    cdef Vector[double] entering
    cdef Vector[double] other
    # Scratch, by variable.
    cdef Vector[double] slopes  # the leaving row of the tableau
    cdef Vector[Index] sloped
    cdef Vector[Candidate] candidates
    cdef Vector[Index] flipped

    cdef void add_row(self, Vector[Nonzero]* row, double least, double most) noexcept
    cdef void keep_rows(self, Vector[char]* kept) noexcept
    cdef void rebuild_columns(self) noexcept
    cdef int solve(self, Value most_work, double cutoff) noexcept
    cdef void invert_row(self, Index row) noexcept

    cdef void _factorise(self) noexcept
    cdef bint _try_factorising(self) noexcept
    cdef void _price(self) noexcept
    cdef void _place_variables(self) noexcept
    cdef void _add_column_to(self, double* x, Index variable, double factor) noexcept
    cdef Index _leaving_row(self) noexcept
    cdef void _find_slopes(self) noexcept
    cdef Index _ratio_test(self, double direction, double excess) noexcept
    cdef Index _keep_nearest(self, double excess) noexcept
    cdef void _flip(self) noexcept
    cdef bint _pivot(self, Index row, Index entering, double target) noexcept
