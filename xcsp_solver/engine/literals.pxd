cimport cython

from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.store cimport Entry, Store
from xcsp_solver.engine.types cimport Index, Value, Vector
from xcsp_solver.model.views cimport negated, number_of

ctypedef int Literal  # `negated(literal)` is its negation

cdef enum:
    NO_LITERAL = -1

cdef enum:
    IS_FALSE = -1
    IS_OPEN = 0
    IS_TRUE = 1

cdef struct Slot:  # the literals on one value of one variable
    Value value
    Literal at_least
    Literal equal

cdef struct Interest:  # in one variable
    Literal only  # if it was two-valued when it got its literal: that it has the higher value
    char observed

cdef enum:  # when a variable's literals have to follow its domain
    UNOBSERVED = 0
    WHILE_LEARNING = 1  # only local clauses use them
    AT_ALL_TIMES = 2

cdef struct LateLiteral:
    Literal literal
    Index level

cdef struct Subscriber:
    Index propagator
    Literal literal
    Index next
    Index level


@cython.final
cdef class Literals:
    cdef Vector[Atom] atoms  # by literal
    cdef Vector[signed char] truth
    cdef Vector[Index] first_subscriber
    cdef Vector[Index] pinned  # by the number of a literal: how many propagators hold it
    cdef Vector[Vector[Slot]] slots  # by variable number, in increasing order of value
    cdef Vector[Interest] interests
    cdef Vector[Literal] marked  # in the order in which they became true
    cdef Vector[Index] level_starts
    cdef Vector[LateLiteral] late_literals  # already true when they were created
    cdef Vector[Subscriber] subscribers
    cdef Vector[Literal] recycled
    cdef Value widest_dense

    cdef Literal intern(self, Store store, Atom atom) noexcept
    cdef Literal find(self, Store store, Atom atom) noexcept
    cdef void make_room(self, Store store) noexcept
    cdef void observe(self, Store store, Entry* entry) noexcept
    cdef void subscribe(self, Literal literal, Index propagator, Index level) noexcept
    cdef void undo_to(self, Index level) noexcept
    cdef void recycle(self, Vector[char]* in_use) noexcept
    cdef inline void _mark_equal(self, Vector[Slot]* slots, Value value, bint holds) noexcept
    cdef Literal _create(self, Store store, Atom atom) noexcept
    cdef Literal _keep_or_free(self, Literal literal, Vector[char]* in_use) noexcept


cdef inline void mark(Literals literals, Literal literal) noexcept:
    if literals.truth[literal] == IS_OPEN:
        literals.truth[literal] = IS_TRUE
        literals.truth[negated(literal)] = IS_FALSE
        literals.marked.push_back(literal)


cdef inline void keep_observed(Literals literals, Literal literal) noexcept:
    literals.interests[number_of(literals.atoms[literal].x)].observed = AT_ALL_TIMES
