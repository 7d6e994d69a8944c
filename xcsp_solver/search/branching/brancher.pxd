from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.engine cimport Engine
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index
from xcsp_solver.learning.analysis cimport Analysis
from xcsp_solver.search.branching.values cimport Values


cdef class Brancher:
    cdef Engine engine
    cdef Store store
    cdef Values values
    cdef Atom choice

    cdef void begin_run(self) noexcept
    cdef bint choose(self) except -1
    cdef void on_failure(self, Atom last_decision, bint at_once) noexcept
    cdef void on_learnt(self, Analysis analysis) noexcept
    cdef void before_undo(self, Index level) noexcept
    cdef bint would_repeat(self, Atom decision) noexcept
