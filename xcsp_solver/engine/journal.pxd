cimport cython
from libcpp.unordered_map cimport unordered_map

from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index, Keyed, Value, Vector, Word

cdef enum:
    NOGOOD = -1  # in the place of a step's source


@cython.final
cdef class Journal:
    cdef Store store
    cdef Vector[Index] sources  # by propagator
    cdef Vector[Atom] atoms  # by number, from 1
    cdef Vector[unordered_map[Value, Index]] numbers  # by variable number, and then by value and kind
    # A step is its source, the length of its clause, the clause's literals, and the steps that it uses.
    cdef Vector[Index] cells
    cdef Vector[Index] starts
    cdef unordered_map[Word, Index] inferences  # by hash
    cdef Vector[Index] clause  # of the step that is being written
    cdef Vector[Keyed] hints  # steps, by the trail position that they explain

    cdef void add_literal(self, Atom atom) noexcept
    cdef void add_reason(self, Index start) noexcept
    cdef Index end_inference(self, Index source) noexcept
    cdef Index end_nogood(self) noexcept
    cdef Index _end_step(self, Index source) noexcept
