# The tasks that the cumulative propagators share.

from xcsp_solver.engine.types cimport Var

cdef struct Task:
    Var start
    Var length
    Var height
