cimport cython

from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.clauses cimport Clauses
from xcsp_solver.engine.journal cimport Journal
from xcsp_solver.engine.store cimport Entry, Store
from xcsp_solver.engine.types cimport Index, Vector


@cython.final
cdef class Explainer:
    cdef Store store
    cdef Clauses clauses
    cdef Journal journal  # or None
    cdef Vector[void*]* propagators  # the engine's

    cdef void explain_entry(self, Index position, Atom atom) noexcept
    cdef void explain_failure(self) noexcept
    cdef void blame_failure(self) noexcept
    cdef void record_root_entries(self) noexcept
    cdef void record_root_failure(self) noexcept

    cdef Atom _stated(self, Entry* entry, Atom needed) noexcept
    cdef Index _recorded(self, Index cause, Index payload, Atom atom, Index reason_start) noexcept
    cdef void _record_fact(self, Index cause, Index payload, Atom atom) noexcept
