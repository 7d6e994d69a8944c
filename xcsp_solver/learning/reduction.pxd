cimport cython

from xcsp_solver.engine.clauses cimport Clauses
from xcsp_solver.engine.engine cimport Engine
from xcsp_solver.engine.types cimport Index, Value
from xcsp_solver.learning.subsumption cimport Subsumption


@cython.final
cdef class Reduction:
    cdef Engine engine
    cdef Clauses clauses
    cdef readonly Subsumption subsumption
    cdef object parameters
    cdef Index clause_limit
    cdef Value cell_limit  # of the arena
    cdef Index literal_limit

    cdef bint is_due(self) noexcept
    cdef int reduce(self, Index now) except -1
    cdef int _keep(self, Index now, Index most_clauses, Value most_cells) except -1
