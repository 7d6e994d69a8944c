cimport cython

from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index, Keyed, Value, Vector
from xcsp_solver.lp.factor cimport Nonzero
from xcsp_solver.lp.simplex cimport Simplex

cdef enum:  # what a column stands for
    OF_VARIABLE = 0  # `atom.x`
    OF_ATOM = 1  # 1 when it is true
    OF_NOTHING = 2  # some 0/1 value that the engine does not know

cdef enum:
    DORMANT = -1


cdef struct Column:
    Atom atom
    int kind
    Value root_low
    Value root_high
    Value low  # as last read
    Value high
    double scale  # the simplex sees the column's value divided by this
    double value  # at the last solve


cdef struct Term:
    Index column
    Value coefficient


cdef struct Row:  # least ≤ Σ terms ≤ most
    Index start
    Index end
    Value least
    Value most
    double scale  # the simplex sees the row times this
    double norm
    double magnitude  # no partial sum, and no bound, is larger
    Index place  # in the simplex, or DORMANT
    Index n_idle_solves
    bint is_cut


@cython.final
cdef class Program:
    cdef Vector[Column] columns
    cdef Vector[Term] terms
    cdef Vector[Row] rows
    cdef Vector[Index] active  # by place in the simplex
    cdef Vector[Term] costs
    cdef double cost_scale  # the simplex sees the cost times this
    cdef readonly Simplex simplex
    cdef Index n_dropped  # columns that are fixed at the root, and that the simplex no longer sees
    cdef Value row_patience, cut_patience, spare_cut_terms
    cdef Index n_cut_terms
    cdef readonly bint is_contradictory  # some row cannot be met within the root's bounds
    # Scratch.
    cdef Vector[Nonzero] scaled
    cdef Vector[Keyed] violated

    cdef bint store_row(self, Vector[Term]* terms, Value least, Value most, bint is_cut) noexcept
    cdef void read_root(self, Store store) noexcept
    cdef bint read_bounds(self, Store store, Index number) noexcept
    cdef int solve(self, Value most_work, double cutoff) noexcept
    cdef double activity(self, Row* row) noexcept
    cdef Index activate_violated(self, Index most) noexcept

    cdef void _scale_columns(self) noexcept
    cdef double _scale_row(self, Row* row) noexcept
    cdef void _activate(self, Index number) noexcept
    cdef void _retire_idle_rows(self) noexcept
    cdef void _drop_fixed_columns(self) noexcept
    cdef void _forget_dormant_cuts(self) noexcept
