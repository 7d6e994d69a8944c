cimport cython

from xcsp_solver.engine.atoms cimport Atom
from xcsp_solver.engine.journal cimport Journal
from xcsp_solver.engine.propagator cimport Propagator
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index, Keyed, Value, Var, Vector
from xcsp_solver.lp.program cimport Program


cdef struct Ground:  # a bound that an inequality stands on
    Atom atom
    Value coefficient  # 0 if the atom cannot be weakened
    Value gain  # over the root's bound


@cython.final
cdef class Relaxation(Propagator):
    cdef readonly Program program
    cdef Var cost  # ALWAYS if there is none
    cdef Value cost_constant  # the cost is at least this, plus the program's
    cdef Vector[Index] first_columns  # by variable number: a chain through `next_columns`
    cdef Vector[Index] next_columns
    cdef public Value node_work  # for one solve
    cdef public Value root_work
    cdef Value next_scan  # of the dormant rows, on the simplex's clock
    cdef readonly bint is_optimal
    cdef readonly double objective  # at the last solve
    cdef readonly Value n_solves
    cdef readonly Value n_failures
    cdef Journal journal
    cdef object source_of  # gives the journal a source for the multipliers of the cost and of the rows
    cdef Index source  # of the last inequality that has pruned
    # Trailed.
    cdef Value solve_above  # the last solve on this branch
    cdef Value n_entries_read
    cdef Value n_grounds
    cdef Vector[Ground] grounds  # of the inequalities that have pruned
    # Scratch: the inequality Σ coefficient·column + cost_weight·(-cost) ≤ limit.
    cdef Vector[double] multipliers
    cdef Vector[Keyed] used_rows  # each with its multiplier
    cdef Vector[Value] coefficients
    cdef Value cost_weight
    cdef Value limit
    cdef Value cost_ceiling  # that the last inequality knew of
    cdef Vector[Keyed] ranked

    cdef bint _optimum_stands(self, Store store) noexcept
    cdef int _solve(self, Store store) noexcept
    cdef bint _sum_rows(self, Store store, int status) noexcept
    cdef bint _filter(self, Store store) noexcept
    cdef void _name_source(self) noexcept
    cdef Index _keep_grounds(self, Store store, Value slack) noexcept
