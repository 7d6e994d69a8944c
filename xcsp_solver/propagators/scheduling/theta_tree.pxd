cimport cython

from xcsp_solver.engine.types cimport Index, Value, Vector


cdef struct ThetaNode:
    Value length  # of the white tasks below it
    Value finish  # no schedule of them ends sooner
    Value grey_length  # the same with the one grey task that adds most
    Value grey_finish


@cython.final
cdef class ThetaTree:
    cdef Vector[ThetaNode] nodes  # the root is 1
    cdef Index n_leaves

    cdef void reset(self, Index n_tasks) noexcept
    cdef void set_white(self, Index leaf, Value earliest, Value length) noexcept
    cdef void set_grey(self, Index leaf, Value earliest, Value length) noexcept
    cdef void remove(self, Index leaf) noexcept
    cdef Index grey_culprit(self) noexcept
    cdef void _set(self, Index leaf, ThetaNode node) noexcept


cdef inline Value finish_of(ThetaTree tree) noexcept:
    return tree.nodes[1].finish


cdef inline Value grey_finish_of(ThetaTree tree) noexcept:
    return tree.nodes[1].grey_finish
