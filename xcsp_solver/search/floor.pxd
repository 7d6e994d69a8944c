cimport cython

from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.engine cimport Engine
from xcsp_solver.engine.types cimport Index


@cython.final
cdef class Floor:
    cdef Engine engine
    cdef readonly Index level

    cdef void take_in_all_levels(self) noexcept
    cdef void take_up(self) noexcept
    cdef bint _fix(self, Atom atom) except -1
    cdef bint _fix_together(self, Atom* atoms, Index n_atoms) except -1
    cdef bint _keep_level(self, bint is_consistent) noexcept
