cimport cython


@cython.final
cdef class Domains:
    cdef readonly list lows  # by view
    cdef readonly list sizes  # by variable number
    cdef list all_ranges
    cdef readonly list changes  # the variable of each change so far

    cdef object truth(self, Py_ssize_t view, int kind, object value)
    cdef bint has(self, Py_ssize_t number, object value) except -1
    cdef bint _replace(self, Py_ssize_t number, tuple ranges) except -1
