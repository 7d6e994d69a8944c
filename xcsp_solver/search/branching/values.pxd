cimport cython

from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.engine cimport Engine
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport INFINITE, Index, Value, Var, Vector, Word
from xcsp_solver.model.views cimport number_of

cdef struct TaskPair:  # the two tasks whose order a 0/1 variable decides; it is 1 when `first` is first
    Var first
    Var second
    Value first_length
    Value second_length


@cython.final
cdef class Values:
    cdef Engine engine
    cdef Store store
    cdef Var objective
    cdef Word random
    cdef public int order
    cdef public bint follows_guide
    cdef public bint follows_phases
    cdef public bint splits
    cdef public Value probes_until  # on the work clock
    # By variable number.
    cdef Vector[Value] guide  # the best solution, or a warm start; INFINITE where it has no value
    cdef public Index most_fixed  # the guide takes any consistent state with more fixed variables than this
    cdef Vector[Value] hints  # the relaxation's value, rounded; they come before the guide
    cdef public bint follows_hints
    cdef Vector[Value] phases  # the value that it last had
    cdef Vector[char] prefers_high
    cdef Vector[Vector[Value]] rankings  # its values, cheapest first, if they have prices; it may end early
    cdef Vector[char] numeric  # only its bounds matter to its constraints
    cdef Vector[TaskPair] orderings  # `first` is ALWAYS where there is none

    cdef void make_room(self) noexcept
    cdef Atom decision_on(self, Var x) except *
    cdef void save_phases(self, Index level) noexcept
    cdef void save_if_deepest(self) noexcept
    cdef Atom _towards(self, Var x, Value target) noexcept
    cdef Value _lowest_priced(self, Var x) noexcept
    cdef Value _random_member(self, Var x) noexcept
    cdef Value _cheapest_member(self, Var x) except? -1


cdef inline Value target_of(Values values, Var x) noexcept:
    """The value that the variable is to be given first, or INFINITE."""
    if values.follows_hints and values.hints[number_of(x)] != INFINITE:
        return values.hints[number_of(x)]
    return values.guide[number_of(x)] if values.follows_guide else INFINITE
