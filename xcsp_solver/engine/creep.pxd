cimport cython

from xcsp_solver.engine.propagator cimport Propagator
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index, Value, Var, Vector


@cython.final
cdef class Creep(Propagator):
    cdef Vector[void*]* propagators  # the engine's
    cdef Index start  # the period is the trail from here on
    # By view; 0 between calls.
    cdef Vector[Value] paces
    cdef Vector[Index] n_raises
    cdef Vector[Var] moving

    cdef bint cut_short(self, Store store, Index start) noexcept
    cdef bint _measure(self, Store store) noexcept
    cdef bint _slow_to_what_repeats(self, Store store) noexcept
    cdef Value _repeatable_pace(self, Store store, Index position) noexcept
    cdef bint _leap(self, Store store) noexcept
    cdef Index _note_reason(self, Store store) noexcept
