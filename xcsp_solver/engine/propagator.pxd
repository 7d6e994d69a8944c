from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.store cimport Entry, Store
from xcsp_solver.engine.types cimport Index, Value, Var, Vector

ctypedef int Status
ctypedef int Event

cdef enum:  # what `propagate` and `notify` return. The first two are False and True
    FAILED = 0
    DONE = 1
    ENTAILED = 2  # `propagate`: sleep until the search backtracks
    WAKE = 3  # `notify`: queue a call of `propagate`

cdef enum:  # events
    ON_LOWER = 0  # the lower bound of the view rises
    ON_DOMAIN = 2
    ON_FIXED = 3

cdef enum:  # priorities: a propagator runs when all the cheaper ones are at their fixpoint
    CHEAP = 0
    LINEAR = 1
    COSTLY = 2
    LAST = 3
    N_PRIORITIES = 4

cdef enum:
    NO_TAG = -1

cdef struct Subscription:
    Var x
    Event event
    Index tag


cdef class Propagator:
    cdef Index number  # the place in the engine, and the cause of its trail entries
    cdef int priority
    cdef bint idempotent  # its own changes need not wake it
    cdef bint redundant  # other propagators enforce the constraint, so the engine may skip a call
    cdef bint pools_constraints  # it holds many constraints, so its scope says nothing of the problem's structure
    cdef Vector[Var] scope
    cdef Vector[Subscription] subscriptions
    cdef Value idle_calls  # recent calls that pruned nothing
    cdef Value next_call  # the time on the work clock until which it rests

    cdef void wake_on(self, Var x, Event event) noexcept
    cdef void wake_on_bounds(self, Var x) noexcept
    cdef void notify_on(self, Var x, Event event, Index tag) noexcept

    cdef void start(self, Store store) noexcept
    cdef Status notify(self, Store store, Index tag, Entry* entry) noexcept
    cdef Status propagate(self, Store store) noexcept
    cdef void explain(self, Store store, Atom atom, Index payload) noexcept
    cdef void blame(self, Store store, Index payload) noexcept
    cdef Value pace(self, Store store, Entry* entry, Value* paces) noexcept
    cdef Value periods_at_pace(self, Store store, Entry* entry, Value* paces) noexcept
    cdef void release(self) noexcept
