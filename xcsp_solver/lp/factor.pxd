cimport cython

from xcsp_solver.engine.types cimport Index, Value, Vector


cdef struct Nonzero:
    Index index
    double value


cdef struct Eta:  # a pivot, and its entries in some list
    Index row
    Index start
    Index end
    double value


cdef struct Triplet:
    Index row
    Index column
    double value


@cython.final
cdef class Factor:
    cdef Index n_rows
    cdef Value work
    cdef Vector[Index] pivot_rows  # by column of the kernel; -1 if it depends on the others
    # The factors. A basic column goes by the row of its pivot.
    cdef Vector[Eta] lower
    cdef Vector[Eta] upper_columns  # in pivot order, as is the next
    cdef Vector[Eta] upper_rows
    cdef Vector[Eta] updates
    cdef Vector[Nonzero] entries  # of all four
    cdef Index n_factor_entries
    # While it eliminates.
    cdef Vector[char] is_open  # by row
    cdef Vector[Vector[Nonzero]] rows
    cdef Vector[Vector[Index]] columns
    cdef Vector[Index] open_rows
    cdef Vector[Index] single_rows
    cdef Vector[Index] single_columns
    cdef Vector[Triplet] above  # the entries of U
    cdef Vector[Index] places

    cdef void begin(self, Index n_rows) noexcept
    cdef void add_unit_column(self, Index row) noexcept
    cdef void add_column(self, Vector[Nonzero]* column) noexcept
    cdef void eliminate(self) noexcept
    cdef void solve(self, double* x) noexcept
    cdef void solve_transposed(self, double* x) noexcept
    cdef void update(self, Index row, double* column) noexcept
    cdef bint is_worn(self) noexcept

    cdef Triplet _next_pivot(self) noexcept
    cdef Triplet _markowitz_pivot(self) noexcept
    cdef void _pivot(self, Triplet pivot) noexcept
    cdef void _subtract(self, Index target, Triplet pivot) noexcept
    cdef void _store_upper(self) noexcept
