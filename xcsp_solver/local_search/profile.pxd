cimport cython

from xcsp_solver.engine.types cimport Index, Value, Vector

cdef struct Step:  # the level from here to the next step
    Value first
    Value level


@cython.final
cdef class Profile:
    cdef Vector[Step] steps  # the first and the last are never merged away
    cdef Index cursor  # the step that was last looked for
    cdef Value work

    cdef void clear(self) noexcept
    cdef Value first_gap(self, Value earliest, Value length, Value most) noexcept
    cdef Value highest(self, Value first, Value length) noexcept
    cdef Value lowest_place(self, Value earliest, Value latest, Value length) noexcept
    cdef void lift(self, Value first, Value length, Value amount, Value least) noexcept
    cdef Index _step_at(self, Value point) noexcept
    cdef Index _cut(self, Value point) noexcept
