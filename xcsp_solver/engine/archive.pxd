cimport cython
from libcpp.unordered_map cimport unordered_map

from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Keyed, Value, Vector, Word

ctypedef unordered_map[size_t, Value] ValuesByAddress


@cython.final
cdef class Archive:
    cdef readonly bint is_used
    # By variable number.
    cdef Vector[Value] root_sizes  # 0 if it has not changed
    cdef Vector[Vector[Word]] holes  # of a narrow domain, as its own bitset is laid out
    cdef Vector[Keyed] gaps  # the holes of wide domains: a value and its variable
    cdef ValuesByAddress root_values  # of the trailed numbers

    cdef void absorb_trail(self, Store store) noexcept
    cdef void restore_root(self, Store store) noexcept
