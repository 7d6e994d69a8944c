cimport cython

from xcsp_solver.engine.types cimport Index, Keyed, Value, Vector
from xcsp_solver.local_search.cells cimport Cells
from xcsp_solver.local_search.moves cimport Moves
from xcsp_solver.local_search.profile cimport Profile

cdef enum:
    NO_TASK = -1
    NO_CELL = -1

cdef struct Arc:  # from a task that starts at least `lag` before this one, if it is earlier in the list
    Index task
    Index lag  # a cell

cdef struct Use:  # of a profile. The others are cells
    Index profile
    Index length
    Index height  # of a box, its side across
    Index capacity  # NO_CELL for a box
    Index across  # the other origin of a box


@cython.final
cdef class PriorityList:
    cdef Moves moves
    cdef Cells cells
    cdef list owned  # keeps alive what `profiles` points at
    cdef Vector[void*] profiles
    cdef bint has_boxes
    cdef Vector[Index] task_of  # by cell, or NO_TASK
    # By task.
    cdef Vector[Index] starts  # cells
    cdef Vector[Vector[Arc]] arcs
    cdef Vector[Vector[Use]] uses
    cdef Vector[Vector[Index]] relatives  # the tasks that have to precede or to follow it
    cdef Vector[Index] places
    # By place. Tasks with a fixed start come first, and stay there.
    cdef Vector[Index] order
    cdef Vector[Index] kept_order
    cdef Index n_fixed
    cdef Index first_moved  # the tasks before this place keep their starts
    # Scratch.
    cdef Vector[Keyed] ranked
    cdef Vector[Value] latest  # by task

    cdef bint shift(self, Index cell, bint nearby) noexcept
    cdef bint swap(self, Index cell) noexcept
    cdef void justify(self) noexcept
    cdef void decode(self) noexcept
    cdef void keep(self) noexcept
    cdef void undo(self) noexcept
    cdef void _add_use(self, Index task, Use use)
    cdef Index _other_place(self, Index task, bint nearby) noexcept
    cdef bint _may_go(self, Index task, Index place) noexcept
    cdef inline void _put(self, Index task, Index place) noexcept
    cdef inline Value _value(self, Index cell) noexcept
    cdef Value _earliest(self, Index task) noexcept
    cdef Value _duration(self, Index task) noexcept
    cdef void _clear_profiles(self) noexcept
    cdef Value _fit(self, Index task, Value start, bint is_mirrored) noexcept
    cdef Value _drop(self, Use box) noexcept
    cdef void _occupy(self, Index task, Value start, bint is_mirrored) noexcept
