cimport cython

from xcsp_solver.engine.types cimport Index, Value, Vector
from xcsp_solver.lp.program cimport Program, Term


cdef struct Shifted:  # a column, or a row's activity, measured from its nearer bound
    Index source  # a column, or the complement of a row
    bint from_top
    Value bound
    Value width
    Value coefficient
    double value


@cython.final
cdef class Combination:
    cdef Program program
    cdef Index longest_cut
    cdef readonly Value work
    cdef Vector[Term] rows  # with their multipliers
    cdef Vector[Shifted] parts  # Σ parts ≤ limit
    cdef Value limit
    # Scratch.
    cdef Vector[Value] dense  # by column; 0 between calls
    cdef Vector[Index] used
    cdef Vector[Value] divisors
    cdef Vector[Term] cut

    cdef void combine(self) noexcept
    cdef bint round(self, Value unit) noexcept
    cdef bint emit(self) noexcept

    cdef void _add_row(self, Index row, Value multiplier) noexcept
    cdef void _add_part(self, Index source, Value coefficient, Value low, Value high, double value) noexcept
    cdef void _snap(self, Value unit) noexcept
    cdef double _efficacy(self, Value divisor) noexcept
