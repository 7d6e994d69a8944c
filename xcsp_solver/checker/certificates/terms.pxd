cimport cython


@cython.final
cdef class Term:
    cdef readonly str operator
    cdef readonly tuple operands
    cdef readonly object detail  # a constant's value, a variable of the instance, or a table's number
    cdef readonly Py_ssize_t number
    cdef readonly Py_ssize_t depth
    # Its domain: what lies between the two bounds, and in the ranges if it has any, and is no hole.
    cdef readonly object low
    cdef readonly object high
    cdef readonly tuple ranges
    cdef readonly set holes
    cdef public object index  # what its rule has worked out once

    cpdef bint contains(self, value) except -1
    cpdef object least_from(self, value)
    cpdef object greatest_to(self, value)
