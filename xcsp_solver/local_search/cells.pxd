cimport cython

from xcsp_solver.engine.types cimport Index, Value, Vector

cdef enum:  # in the order of KINDS
    FREE = 0
    INDICATOR = 1
    REPEATS = 2
    MISMATCHES = 3
    PICKED = 4
    FIRST_NONZERO = 5
    LEAST = 6
    GREATEST = 7
    PRODUCT = 8
    QUOTIENT = 9
    REMAINDER = 10
    WEIGHTED_SUM = 11  # this kind and the later ones are functions of a weighted sum
    EXCESS = 12
    IS_POSITIVE = 13
    MAGNITUDE = 14
    IS_ZERO = 15
    LOOKED_UP = 16

cdef struct Cell:
    Value value
    Value total  # the weighted sum of the inputs plus a constant; for REPEATS and INDICATOR, the value
    double weight  # not 0 for a cell that measures how far a constraint is from holding
    Index depth  # above that of each input
    Index table  # a place in `tables`
    char kind
    char pending

cdef struct Link:  # to an input or to a reader
    Index cell
    Value coefficient

cdef struct Former:
    Index cell
    Value value
    Value total

cdef struct Recount:
    Value* lowered
    Value* raised


@cython.final
cdef class Cells:
    cdef Vector[Cell] cells
    cdef Vector[Value] lows
    cdef Vector[Value] highs
    cdef Vector[Vector[Link]] inputs
    cdef Vector[Vector[Link]] readers  # without the indicators
    cdef Vector[Vector[Index]] indicators  # by cell and by offset from its low: an indicator, or -1
    cdef Vector[Vector[Value]] tables  # constants; for REPEATS, a count for each bucket
    cdef Vector[Index] constraints
    cdef readonly Value violation  # the sum of the constraints' cells
    cdef readonly Value work
    # Since the last `keep` or `undo`.
    cdef double penalty  # the weighted change of the violation
    cdef Vector[Index] broken  # constraints that stopped holding at some time
    cdef Value kept_violation
    cdef Vector[Former] formers
    cdef Vector[Recount] recounts
    cdef Vector[Vector[Index]] queues  # cells to recompute, by depth
    cdef Index n_pending

    cdef void set_value(self, Index cell, Value value) noexcept
    cdef void update(self) noexcept
    cdef void undo(self) noexcept
    cdef void keep(self) noexcept
    cdef void _spread(self, Index number, Value value) noexcept
    cdef inline Cell* _queue(self, Index number) noexcept
    cdef inline void _indicate(self, Index source, Value value, Value truth) noexcept
    cdef inline void _tell(self, Link reader, Value old, Value value) noexcept
    cdef inline Value _compute(self, Index number) noexcept
    cdef Value _combine(self, Index number) noexcept
    cdef Value _mismatches(self, Index number) noexcept


cdef inline Value picked_place(Cells cells, Index picking) noexcept:
    cdef Value place = cells.cells[cells.inputs[picking][0].cell].value
    return min(max(place, 0), cells.inputs[picking].size() - 2)
