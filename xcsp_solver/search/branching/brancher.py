"""What the search loop asks of a branching heuristic."""

from cython import bint, cclass, cfunc, exceptval, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.types import Index
from cython.cimports.xcsp_solver.learning.analysis import Analysis
from cython.cimports.xcsp_solver.search.branching.values import Values


@cclass
class Brancher:
    def __init__(self, values: Values) -> None:
        self.engine = values.engine
        self.store = values.store
        self.values = values

    def reset(self, shuffled: bint) -> None:
        """Forgets what it has learnt of the variables."""

    @cfunc
    @exceptval(check=False)
    def begin_run(self) -> void:
        """The search starts from its floor, which may have moved since this brancher last ran."""

    @cfunc
    @exceptval(-1, check=False)
    def choose(self) -> bint:
        """Sets `choice` to an open atom. False when every variable is fixed."""
        raise NotImplementedError

    @cfunc
    @exceptval(check=False)
    def on_failure(self, last_decision: Atom, at_once: bint) -> void:
        """The engine is still in the failed state. `at_once`: propagating that decision failed."""

    @cfunc
    @exceptval(check=False)
    def on_learnt(self, analysis: Analysis) -> void:
        """The atoms of the new nogood have their literals."""

    @cfunc
    @exceptval(check=False)
    def before_undo(self, level: Index) -> void:
        """The search is about to return to this level."""

    @cfunc
    @exceptval(check=False)
    def would_repeat(self, decision: Atom) -> bint:
        """Whether it ranks above all that is open now (van der Tak, Ramos and Heule, JSAT 7, 2011)."""
        return False
