cimport cython

from xcsp_solver.engine.clauses cimport Clause, Clauses
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index, Keyed, Vector


@cython.final
cdef class Subsumption:
    cdef Store store
    cdef Clauses clauses
    cdef readonly Index n_subsumed
    cdef Vector[Keyed] by_length
    # By literal.
    cdef Vector[Index] occurrences
    cdef Vector[Index] marks  # the place of the last clause that was seen to have it
    cdef Vector[Vector[Index]] filed  # each clause is under its rarest literal

    cdef void discard_subsumed(self) noexcept
    cdef Clause* _subsumer(self, Index place) noexcept
