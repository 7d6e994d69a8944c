cimport cython

from xcsp_solver.engine.engine cimport Engine
from xcsp_solver.engine.types cimport Index, Value
from xcsp_solver.learning.analysis cimport Analysis
from xcsp_solver.learning.reduction cimport Reduction
from xcsp_solver.learning.vivification cimport Vivification


@cython.final
cdef class Learner:
    cdef Engine engine
    cdef Analysis analysis
    cdef readonly Reduction reduction
    cdef Vivification vivification
    cdef double vivification_share
    cdef Value learning_work  # of the runs since the last reduction
    cdef readonly Value n_shortened
    cdef readonly Value n_learnt
    cdef readonly double mean_glue
    cdef double recent_glue
    cdef double restart_margin
    cdef Value shortest_run
    cdef Value run_length  # failures since the last restart
    cdef public object outbox  # a list, if short clauses are to be shared
    cdef public object witness

    cdef bint analyse(self, Index floor) except -1
    cdef Index backjump_level(self, Index floor) noexcept
    cdef bint assert_clause(self) except -1
    cdef bint wants_restart(self) noexcept
    cdef bint tidy_up(self) except -1
    cdef bint _vivify(self) except -1
    cdef int _publish(self, Index glue) except -1
    cdef int _note_lasting_clause(self) except -1
