cimport cython

from xcsp_solver.engine.agenda cimport Agenda
from xcsp_solver.engine.archive cimport Archive
from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.clauses cimport Clauses
from xcsp_solver.engine.creep cimport Creep
from xcsp_solver.engine.explainer cimport Explainer
from xcsp_solver.engine.journal cimport Journal
from xcsp_solver.engine.literals cimport Literals
from xcsp_solver.engine.propagator cimport Propagator, Status
from xcsp_solver.engine.store cimport Entry, Store
from xcsp_solver.engine.types cimport Index, Value, Vector


@cython.final
cdef class Engine:
    cdef readonly Store store
    cdef readonly Literals literals
    cdef readonly Clauses clauses
    cdef readonly Journal journal  # None, unless a certificate is wanted
    cdef Explainer explainer
    cdef Agenda agenda
    cdef Archive archive
    cdef Creep creep
    cdef list owned  # keeps alive the propagators that `propagators` points at
    cdef Vector[void*] propagators
    cdef Index head  # the first trail entry that is not yet dispatched
    cdef readonly bint infeasible  # the root has failed
    cdef public bint throttling  # whether redundant propagators that stop pruning run less often
    cdef Index standing  # a propagator that every propagation runs, or -1
    cdef Value longest_trail
    cdef Value idle_calls_per_rest
    cdef Value most_idle_calls
    cdef Index entries_before_creep_check
    cdef Vector[Atom] scratch

    cdef bint propagate(self) except -1
    cdef bint decide(self, Atom atom) except -1
    cdef bint impose(self, Atom atom) except -1
    cdef void open_level(self) noexcept
    cdef void undo_to(self, Index level) noexcept
    cdef bint has_long_trail(self) noexcept
    cdef void archive_trail(self) noexcept
    cdef int check_clock(self) except -1

    cdef void _forget_root_entries(self) noexcept
    cdef bint _fixpoint(self) except -1
    cdef bint _dispatch(self, Index end) noexcept
    cdef inline bint _alert(self, Index event, Entry* entry) noexcept
    cdef bint _run(self, Index number) noexcept
    cdef void _set_rest(self, Propagator propagator, Status status, bint has_pruned, Value cost) noexcept
    cdef void _start(self, Propagator propagator) noexcept
    cdef void _drop_sleeping_subscribers(self) noexcept
