from xcsp_solver.engine.types cimport Index, Value, Var, Vector, Word
from xcsp_solver.search.branching.brancher cimport Brancher

cdef enum:
    NO_VARIABLE = -1
    MOST_RELISTED = 64  # variables that one propagation or failure adds to the shortlist


cdef class ScoredBrancher(Brancher):
    cdef bint has_own_score  # or else the scan need not call it
    cdef bint follows_conflicts
    cdef double first_weight
    cdef Var last_conflict
    cdef Word random
    # The leading variables, then the others, which wait until those are fixed. In each part the
    # open ones come first, and their number is trailed.
    cdef Vector[Var] xs
    cdef Index n_leading
    cdef Value[2] n_open
    # By variable number.
    cdef Vector[char] parts  # 0 for a leading variable, 1 for another, NO_PART for one never branched on
    cdef Vector[double] weights
    cdef Vector[char] listed
    cdef Vector[Var] shortlist
    cdef Index shortlist_room
    cdef Index longest_scan

    cdef double score(self, Var x) noexcept
    cdef void reward(self, Var decided, bint at_once) noexcept
    cdef void relist(self, Var x) noexcept
    cdef Index gather_culprits(self) noexcept
