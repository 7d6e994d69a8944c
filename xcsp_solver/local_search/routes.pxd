cimport cython

from xcsp_solver.engine.types cimport Index, Value, Vector
from xcsp_solver.local_search.cells cimport Cells
from xcsp_solver.local_search.moves cimport Moves

cdef struct Stop:
    Value label  # the value with which another stop names this one
    Value origin  # where label 0 of its route is, or would be, in `by_label`
    Index previous  # as last worked out; it may be out of date


@cython.final
cdef class Routes:
    cdef Moves moves
    cdef Cells cells
    cdef Vector[Stop] stops  # by cell
    cdef Vector[Index] by_label  # route after route
    cdef Vector[Vector[Value]] rankings  # by cell: its values, cheapest first; or none

    cdef bint shift(self, Index stop) noexcept
    cdef bint turn(self, Index stop) noexcept
    cdef bint drop(self, Index stop) noexcept
    cdef bint replace_next(self, Index stop) noexcept
    cdef inline Index _next(self, Index stop) noexcept
    cdef Index _previous(self, Index stop) noexcept
    cdef Index _neighbour(self, Index stop) noexcept
    cdef Index _stretch_length(self) noexcept
    cdef bint _link(self, Index stop, Index following) noexcept
