"""The incNGs constraint: what its two filters share."""

from cython import bint, cclass, cfunc, declare, exceptval, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, atom_from_tuple, negation
from cython.cimports.xcsp_solver.engine.history import because
from cython.cimports.xcsp_solver.engine.propagator import Propagator
from cython.cimports.xcsp_solver.engine.store import Store, enforce, note
from cython.cimports.xcsp_solver.engine.types import Index

from xcsp_solver.nogoods.sequence import Branch

NO_STEP = declare(Index, -1)


@cclass
class CallCounter:
    """Counts the calls of all the filters of a search."""

    def __init__(self) -> None:
        self.wake_ups = 0


@cclass
class IncreasingNogoods(Propagator):
    def __init__(self, sequence: Branch, counter: CallCounter) -> None:
        self.steps.resize(len(sequence))
        for i, decision in enumerate(sequence):
            self.steps[i].atom = atom_from_tuple(decision.atom)
            self.steps[i].positive = decision.positive
        self.counter = counter
        self.pools_constraints = True

    @cfunc
    @exceptval(check=False)
    def satisfy(self, store: Store, negative: Index) -> bint:
        """Enforces a right-hand side whose left-hand side holds."""
        return enforce(store, self.steps[negative].atom, note(store, NO_STEP, negative, 0))

    @cfunc
    @exceptval(check=False)
    def falsify(self, store: Store, alpha: Index, negative: Index) -> bint:
        """Falsifies the only open decision on the left of a right-hand side that is false."""
        return enforce(store, negation(self.steps[alpha].atom), note(store, alpha, negative, 0))

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        alpha, negative = store.notes[payload], store.notes[payload + 1]
        for i in range(negative):
            if self.steps[i].positive and i != alpha:
                because(store, self.steps[i].atom)
        if alpha != NO_STEP:
            because(store, negation(self.steps[negative].atom))

    @cfunc
    @exceptval(check=False)
    def blame(self, store: Store, payload: Index) -> void:
        """As in the paper, a nogood's failure adds no weight."""
