cimport cython

from xcsp_solver.engine.engine cimport Engine
from xcsp_solver.engine.literals cimport Literal
from xcsp_solver.engine.types cimport Index, Keyed, Value, Vector
from xcsp_solver.learning.analysis cimport Analysis


@cython.final
cdef class Vivification:
    cdef Engine engine
    cdef Analysis analysis
    cdef Index highest_glue
    cdef Vector[Index] occurrences  # by literal, in the candidates
    cdef Vector[Keyed] candidates  # places of clauses
    cdef Vector[Keyed] ordered  # the literals of one
    cdef Vector[Literal] falsified  # by the decision of each level
    cdef Vector[Literal] kept  # what `shorten` has left

    cdef void gather(self) noexcept
    cdef bint shorten(self, Index place) except -1
    cdef void _order(self, Index place) noexcept
    cdef void _keep_levels(self) noexcept
