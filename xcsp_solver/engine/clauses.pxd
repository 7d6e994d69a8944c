cimport cython

from xcsp_solver.engine.agenda cimport Agenda
from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.literals cimport Literal, Literals
from xcsp_solver.engine.propagator cimport Propagator
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index, Vector

cdef extern from *:
    void prefetch "__builtin_prefetch"(void*)

cdef enum:  # a clause is these fields in the arena, then its literals
    LENGTH = 0
    ORIGIN = 1
    GLUE = 2  # the literal block distance
    LAST_USE = 3  # the conflict in which it last took part
    CURSOR = 4  # where the search for a new watch last stopped
    HEADER = 5

cdef enum:  # origins
    FROM_MODEL = 0
    FROM_RESTART = 1
    LEARNT = 2
    DISCARDED = 3

cdef enum:
    LASTING_GLUE = 3  # a learnt clause with more is local: only learning search and the root use it

cdef struct Watch:
    Literal blocker
    Index clause  # complemented for a binary clause, whose blocker is its other literal


@cython.final
cdef class Clauses(Propagator):
    cdef Literals literals
    cdef Vector[int] arena
    # Two lists for each literal whose truth falsifies a watched one: of lasting clauses, and of local ones.
    cdef Vector[Vector[Watch]] watches
    cdef Vector[char] occupied  # by list: 0 only if it is empty. Most are, and this stays in the cache
    cdef Index head  # the first marked literal whose watches are not yet visited
    cdef readonly Index n_learnt
    cdef Vector[Literal] draft  # the literals of the clause that `attach_draft` will store

    cdef bint add_at_root(self, Store store, Vector[Atom]* atoms, int origin, int glue) noexcept
    cdef Index attach_draft(self, int origin, int glue) noexcept
    cdef bint assert_first(self, Store store, Index clause) noexcept
    cdef bint visit_watches(self, Store store, Agenda agenda) noexcept
    cdef void truncate(self, Index end) noexcept
    cdef void compact(self) noexcept
    cdef inline bint _assert(self, Store store, Literal literal, Index clause) noexcept
    cdef inline void _add_watch(self, Index trigger, Literal blocker, Index reference) noexcept
    cdef void _watch(self, Index clause) noexcept
    cdef bint _visit(self, Store store, Literal literal, Index local) noexcept
    cdef inline Index _list_of(self, Index clause, Literal watched) noexcept
