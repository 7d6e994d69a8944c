cimport cython

from xcsp_solver.checker.certificates.terms cimport Term


@cython.final
cdef class Atom:
    cdef readonly Term term
    cdef readonly bint is_equality
    cdef readonly object value


@cython.final
cdef class Box:
    cdef readonly list atoms  # by number, from 1
    cdef list trail

    cpdef bint confine(self, Term term, low, high) except -1
    cpdef bint enforce(self, Py_ssize_t literal) except -1
    cpdef bint is_false(self, Py_ssize_t literal) except -1
    cpdef void undo_to(self, Py_ssize_t mark) except *
    cdef Atom _atom_of(self, Py_ssize_t literal)


cpdef tuple span_of(Term term)
