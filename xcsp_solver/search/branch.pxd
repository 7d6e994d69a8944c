cimport cython

from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.types cimport Index, Value, Vector


cdef struct Move:
    Atom atom
    bint positive
    bint failed_at_once
    double log_share  # of the part of the search space that lies below it, roughly


@cython.final
cdef class Branch:
    cdef Vector[Move] moves  # while learning, only the decisions
    cdef Vector[Index] level_starts  # for each level above the floor, the place of its decision

    cdef void decide(self, Atom atom, Value n_alternatives) noexcept
    cdef void refute(self, Move decision, bint failed_at_once) noexcept
    cdef void cut_to(self, Index n_levels) noexcept


cdef inline Move last_decision(Branch branch) noexcept:
    return branch.moves[branch.level_starts.back()]
