"""At most one of the flags is on. Domain consistent on distinct variables, filtered inside `notify`."""

from collections.abc import Sequence

from cython import NULL, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because_flag
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, ON_LOWER, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Entry, Store, is_on, turn_on
from cython.cimports.xcsp_solver.engine.types import Flag, Index, Vector
from cython.cimports.xcsp_solver.model.views import negated


@final
@cclass
class AtMostOne(Propagator):
    flags: Vector[Flag]

    def __init__(self, flags: Sequence[int]) -> None:
        for flag in flags:
            self.notify_on(flag, ON_LOWER, self.flags.size())
            self.flags.push_back(flag)

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        for i in range(self.flags.size()):
            if is_on(store, self.flags[i]):
                return self.notify(store, i, NULL)
        return DONE

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        store.work += self.flags.size()
        for i in range(self.flags.size()):
            if i != tag and not turn_on(store, negated(self.flags[i]), tag):
                return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        because_flag(store, self.flags[payload])
