"""A window on the trail and its reasons, for tests and for debugging. The search does not use it.

The trail has to be written with `store.explaining` on. Atoms are the triples of `notation.py`.
"""

from cython import cfunc
from cython.cimports.xcsp_solver.engine.atoms import at_least, atom_as_tuple, atom_from_tuple, equal, unequal
from cython.cimports.xcsp_solver.engine.engine import Engine
from cython.cimports.xcsp_solver.engine.history import position_of
from cython.cimports.xcsp_solver.engine.store import BOUND, DECISION, HOLES, Store, is_true
from cython.cimports.xcsp_solver.engine.types import Index


def trail(engine: Engine) -> list[tuple[tuple, tuple, bool]]:
    """By position: the atom that an entry states, the weakest that it made true, and if it is a decision."""
    entries = []
    for entry in engine.store.trail:
        if entry.kind == BOUND:
            stated, weakest = at_least(entry.x, entry.value), at_least(entry.x, entry.old + 1)
        else:
            stated = unequal(entry.x, entry.value) if entry.kind == HOLES else equal(entry.x, entry.value)
            weakest = stated
        entries.append((atom_as_tuple(stated), atom_as_tuple(weakest), entry.cause == DECISION))
    return entries


def position(engine: Engine, atom: tuple) -> int:
    """The entry that made the atom true, or -1 for a root fact."""
    if not is_true(engine.store, atom_from_tuple(atom)):
        raise ValueError(f"the atom {atom} is not true")
    return position_of(engine.store, atom_from_tuple(atom))


def reason_for(engine: Engine, atom: tuple) -> list[tuple]:
    """Earlier atoms that imply one which an entry states, or a weaker bound that it made true."""
    place: Index = position(engine, atom)
    if place < 0 or engine.store.trail[place].cause == DECISION:
        raise ValueError(f"the atom {atom} is a root fact or a decision, and has no reason")
    engine.explainer.explain_entry(place, atom_from_tuple(atom))
    return _take_reason(engine.store)


def reason_for_failure(engine: Engine) -> list[tuple]:
    """Right after a propagator has failed: true atoms that cannot hold together."""
    if engine.store.cause == DECISION:
        raise ValueError("no propagator has failed")
    engine.explainer.explain_failure()
    return _take_reason(engine.store)


@cfunc
def _take_reason(store: Store) -> list:
    atoms = [atom_as_tuple(store.reason[k]) for k in range(store.reason.size())]
    store.reason.clear()
    return atoms
