"""result = f(operands), for any f that can bound its result from the operands' bounds. It calls Python."""

from collections.abc import Callable, Sequence

from cython import cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because_bounds
from cython.cimports.xcsp_solver.engine.propagator import COSTLY, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Store, lb, set_lb, set_ub, ub
from cython.cimports.xcsp_solver.engine.types import Index, Value, Var, Vector

from xcsp_solver.model.atoms import LARGEST

WORK_PER_CALL = declare(Index, 300)


@final
@cclass
class Evaluated(Propagator):
    operands: Vector[Var]
    result: Var
    span_of: Callable[..., tuple[int, int]]

    def __init__(self, span_of: Callable[..., tuple[int, int]], operands: Sequence[int], result: Var) -> None:
        self.span_of, self.result = span_of, result
        for x in operands:
            self.operands.push_back(x)
            self.wake_on_bounds(x)
        self.priority = COSTLY

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        store.work += WORK_PER_CALL
        least, most = self.span_of(*[(lb(store, x), ub(store, x)) for x in self.operands])
        low: Value = min(max(least, -LARGEST), LARGEST + 1)
        high: Value = max(min(most, LARGEST), -LARGEST - 1)
        return set_lb(store, self.result, low, 0) and set_ub(store, self.result, high, 0)

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        for x in self.operands:
            because_bounds(store, x)
