cimport cython

from xcsp_solver.engine.types cimport Index, Value, Vector, Word
from xcsp_solver.local_search.cells cimport Cells, Link

cdef enum:  # the lines that a free cell lies on
    IN_ARRAY = 0
    IN_ROW = 1
    IN_COLUMN = 2
    N_LINES = 3

cdef struct Seat:
    Index line
    Index place


@cython.final
cdef class Moves:
    cdef Cells cells
    cdef Word random
    cdef Vector[Index] free
    cdef Vector[Vector[Value]] domains  # by cell, increasing; empty unless it is free
    cdef Vector[char] is_wide  # by cell: its domain is an interval, of which only the ends are listed
    cdef Vector[Vector[Index]] lines
    cdef Vector[Seat] seats  # N_LINES for each cell
    cdef Vector[Index] violated  # constraints; some may hold again by now
    cdef Vector[char] listed
    cdef Vector[Index] permutation_of  # by cell: which of the sets of cells that all differ it is in, or -1
    cdef Vector[Index] holders  # by a hash of such a set and a value: the cell that last took that value
    cdef Vector[char] is_led  # by cell: a route or a priority list sets it, by moves of its own
    cdef Value suggestion  # a value that would help, for the cell that was last picked; or INFINITE
    cdef Vector[Value] candidates

    cdef Index violated_constraint(self) noexcept
    cdef Index free_cell_behind(self, Index constraint) noexcept
    cdef bint has_value(self, Index cell, Value value) noexcept
    cdef bint allows(self, Index cell, Value value) noexcept
    cdef Value leap(self, Index cell) noexcept
    cdef void list_candidates(self, Index cell, Index most, Value violation) noexcept
    cdef bint swap(self, Index cell, Index partner) noexcept
    cdef bint rotate(self, Index cell, Index role) noexcept
    cdef bint reverse(self, Index cell, Index role) noexcept
    cdef bint relabel(self, Index cell, Value value) noexcept
    cdef bint swap_lines(self, Index cell, Index role) noexcept
    cdef Index partner(self, Index cell, Index role) noexcept
    cdef bint give(self, Index cell, Value value) noexcept
    cdef Index _slot(self, Index cell, Value value) noexcept
    cdef void keep(self) noexcept
    cdef void _note(self, Index constraint) noexcept
    cdef Link _input_to_change(self, Index number, Index direction) noexcept
    cdef Index _other_end(self, Seat seat) noexcept
