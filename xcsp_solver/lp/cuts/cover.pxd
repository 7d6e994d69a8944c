from xcsp_solver.lp.cuts.rounding cimport Combination


cdef bint lift_cover(Combination combination) noexcept
