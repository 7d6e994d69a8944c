cimport cython

from xcsp_solver.engine.agenda cimport Agenda
from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.literals cimport Literal, Literals
from xcsp_solver.engine.propagator cimport Propagator
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index, Vector

cdef extern from *:
    void prefetch "__builtin_prefetch"(void*)

cdef enum:  # origins
    FROM_MODEL = 0
    FROM_RESTART = 1
    LEARNT = 2
    DISCARDED = 3

cdef enum:
    HEADER = 4  # the size of a Clause, in cells of the arena
    HIGHEST_GLUE = 255
    NO_FLOOR = -1


cdef struct Clause:  # its literals follow it in the arena, and a clause is known by its place there
    Index length
    Index cursor  # where the search for a new watch last stopped
    Index last_use  # the conflict in which it last took part
    unsigned char glue  # the literal block distance
    char origin
    char is_local  # only learning search and the root use it
    char is_vivified


cdef struct Watch:
    Literal blocker
    Index clause  # complemented for a binary clause, whose blocker is its other literal


@cython.final
cdef class Clauses(Propagator):
    cdef Literals literals
    cdef Vector[int] arena
    cdef Vector[Index] places  # of all the clauses, in order
    cdef bint keeps_labels
    cdef Vector[Index] labels  # beside `places`: a step of the journal, or the complement of a source
    cdef public Index label  # of the clauses that come now
    cdef Index first_on_floor  # in `places`: from here on, they hold only above the floor
    # Two lists for each literal whose truth falsifies a watched one: of lasting clauses, and of local ones.
    cdef Vector[Vector[Watch]] watches
    cdef Vector[char] occupied  # by list: 0 only if it is empty. Most are, and this stays in the cache
    cdef Index head  # the first marked literal whose watches are not yet visited
    cdef Index lasting_glue
    cdef readonly Index n_learnt
    cdef Vector[Literal] draft  # the literals of the clause that `attach_draft` will store

    cdef bint add_at_root(self, Store store, Vector[Atom]* atoms, int origin, int glue) noexcept
    cdef Index attach_draft(self, int origin, int glue) noexcept
    cdef bint assert_first(self, Store store, Index clause) noexcept
    cdef bint visit_watches(self, Store store, Agenda agenda) noexcept
    cdef Index label_of(self, Index place) noexcept
    cdef void lay_floor(self) noexcept
    cdef void take_up_floor(self) noexcept
    cdef int compact(self) except -1

    cdef inline bint _assert(self, Store store, Literal literal, Index clause) noexcept
    cdef inline void _add_watch(self, Index trigger, Literal blocker, Index reference) noexcept
    cdef void _watch(self, Index place) noexcept
    cdef bint _visit(self, Store store, Literal literal, bint local) noexcept
    cdef bint _drop_false_literals(self, Clause* clause) noexcept


cdef inline Clause* clause_at(Clauses clauses, Index place) noexcept:
    return <Clause*>(clauses.arena.data() + place)


cdef inline Literal* members_of(Clause* clause) noexcept:
    return <Literal*>clause + <Index>HEADER
