cimport cython

from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.engine cimport Engine
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index, Value, Vector

cdef struct Premise:
    Atom atom
    Index level


@cython.final
cdef class Analysis:
    cdef Engine engine
    cdef Store store
    # The result: true atoms that cannot hold together. The first is alone on its level, and the
    # second is on the highest level among the others.
    cdef Vector[Premise] nogood
    cdef Index glue
    cdef Vector[Atom] involved  # every atom that took part
    cdef Index n_conflicts

    # By trail position.
    cdef Vector[char] marks
    cdef Vector[Atom] needed  # what the nogood needs of the entry, which may be less than it says
    cdef Vector[Index] touched
    cdef Index floor_position  # earlier entries count as facts
    cdef Vector[Index] level_stamps
    cdef Vector[Value] glue_stamps  # by level
    cdef Value n_uses  # of clauses whose glue was counted again
    cdef bint updates_glue
    cdef Vector[Value] strongest  # by view: the nogood's lower bound on it
    cdef Index budget  # how many more atoms minimisation may look at

    cdef bint analyse(self, Index floor) noexcept
    cdef void trace_to_decisions(self) noexcept
    cdef void _begin(self, Index floor) noexcept
    cdef void _end(self) noexcept
    cdef Index _absorb_reason(self, Index level_start) noexcept
    cdef Atom _needed_of(self, Index position) noexcept
    cdef void _note_use(self, Index cause, Index payload) noexcept
    cdef void _minimise(self, Index uip) noexcept
    cdef bint _is_implied(self, Index position, Atom atom, Index depth) noexcept
    cdef inline bint _is_covered(self, Atom atom, Index depth) noexcept
    cdef void _drop_weaker_atoms(self) noexcept
    cdef void _merge_met_bounds(self) noexcept
    cdef void _finish_nogood(self) noexcept
