# Who listens to which event, and the queue of propagators that have to run.

cimport cython

from xcsp_solver.engine.propagator cimport N_PRIORITIES
from xcsp_solver.engine.types cimport Index, Value, Vector

cdef enum:
    IDLE = 0
    QUEUED = 1
    ASLEEP = 2

cdef struct Listener:
    Index propagator
    Index tag

cdef struct QueueNode:
    Index next  # in the queue of its priority
    char priority
    char state

cdef struct Sleeper:
    Index propagator
    Index level


@cython.final
cdef class Agenda:
    cdef Vector[Vector[Listener]] listeners  # four lists a variable: lower, upper, domain, fixed
    cdef Vector[QueueNode] nodes  # by propagator
    cdef Index[N_PRIORITIES] first
    cdef Index[N_PRIORITIES] last
    cdef Vector[Sleeper] sleepers

    cdef void sleep(self, Index propagator, Index level) noexcept
    cdef void undo_to(self, Index level) noexcept
    cdef void drop_root_sleepers(self) noexcept


cdef inline void schedule(Agenda agenda, Index propagator) noexcept:
    cdef QueueNode* node = &agenda.nodes[propagator]
    if node.state != IDLE:
        return
    node.state = QUEUED
    node.next = -1
    if agenda.first[<int>node.priority] < 0:
        agenda.first[<int>node.priority] = propagator
    else:
        agenda.nodes[agenda.last[<int>node.priority]].next = propagator
    agenda.last[<int>node.priority] = propagator


cdef inline Index take_next(Agenda agenda) noexcept:
    """The next propagator to run, or -1. It stays marked as queued."""
    cdef int priority
    cdef Index propagator
    for priority in range(N_PRIORITIES):
        propagator = agenda.first[priority]
        if propagator >= 0:
            agenda.first[priority] = agenda.nodes[propagator].next
            return propagator
    return -1
