from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.propagator cimport Propagator
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index, Value, Vector

cdef struct Step:
    Atom atom
    bint positive


cdef class CallCounter:
    cdef readonly Value wake_ups


cdef class IncreasingNogoods(Propagator):
    cdef Vector[Step] steps  # Σ
    cdef CallCounter counter

    cdef bint satisfy(self, Store store, Index negative) noexcept
    cdef bint falsify(self, Store store, Index alpha, Index negative) noexcept
