"""Cuts short bounds that creep round a cycle, as in x + p ≤ y, y ≤ x, or z = 2x = 2y + 1.

The end of the trail is one *period*, in which each view has risen by its *pace*. If each of those
inferences still holds with every view shifted by its pace, the period can be repeated, and the bounds
leap to where many periods would take them. That is most often a failure.
"""

from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, make_atom
from cython.cimports.xcsp_solver.engine.history import because, past_lb
from cython.cimports.xcsp_solver.engine.propagator import Propagator
from cython.cimports.xcsp_solver.engine.store import BOUND, Store, is_hole, lb, must_stop, note, set_lb, ub
from cython.cimports.xcsp_solver.engine.types import Index, Value
from cython.cimports.xcsp_solver.model.views import AT_LEAST, is_negated, variable_of

FEWEST_RAISES = declare(Index, 4)  # of one view in a period, for it to look like a creep
MOST_ROUNDS = declare(Index, 32)  # of slowing down


@final
@cclass
class Creep(Propagator):
    def __init__(self) -> None:
        self.pools_constraints = True

    @cfunc
    @exceptval(check=False)
    def cut_short(self, store: Store, start: Index) -> bint:
        """Looks at the trail from `start` on, which lies within one propagation. False on a failure."""
        self.start = start
        self.paces.resize(store.low.size())
        self.n_raises.resize(store.low.size())
        consistent: bint = not (self._measure(store) and self._slow_to_what_repeats(store)) or self._leap(
            store
        )
        for view in self.moving:
            self.paces[view] = self.n_raises[view] = 0
        self.moving.clear()
        return consistent

    @cfunc
    @exceptval(check=False)
    def _measure(self, store: Store) -> bint:
        """Gives a pace to each view that rose more than once. False if none rose often."""
        most_raises: Index = 0
        store.work += store.trail.size() - self.start
        for position in range(self.start, store.trail.size()):
            entry = address(store.trail[position])
            if entry.kind == BOUND:
                if self.n_raises[entry.x] == 0:
                    self.moving.push_back(entry.x)
                self.n_raises[entry.x] += 1
                self.paces[entry.x] += entry.value - entry.old
                most_raises = max(most_raises, self.n_raises[entry.x])
        for view in self.moving:
            if self.n_raises[view] == 1:
                self.paces[view] = 0
        return most_raises >= FEWEST_RAISES

    @cfunc
    @exceptval(check=False)
    def _slow_to_what_repeats(self, store: Store) -> bint:
        """Lowers the paces until every inference keeps up with that of its view. False if it gives up."""
        for _ in range(MOST_ROUNDS):
            slowed: bint = False
            for position in range(self.start, store.trail.size()):
                view = store.trail[position].x
                if store.trail[position].kind == BOUND and self.paces[view] > 0:
                    pace = self._repeatable_pace(store, position)
                    if pace < self.paces[view]:
                        self.paces[view], slowed = pace, True
                    if must_stop(store):
                        return False
            if not slowed:
                return True
        return False

    @cfunc
    @exceptval(check=False)
    def _repeatable_pace(self, store: Store, position: Index) -> Value:
        entry = address(store.trail[position])
        below = 1 - entry.value if is_negated(entry.x) else entry.value - 1
        # A bound that jumped a hole would not jump again.
        if entry.cause < 0 or entry.asked != AT_LEAST or is_hole(store, variable_of(entry.x), below):
            return 0
        store.at = position
        store.work += 4
        return cast(Propagator, self.propagators[0][entry.cause]).pace(store, entry, self.paces.data())

    @cfunc
    @exceptval(check=False)
    def _leap(self, store: Store) -> bint:
        fastest = self.moving[0]
        for view in self.moving:
            if self.paces[view] > self.paces[fastest]:
                fastest = view
        if self.paces[fastest] == 0:
            return True
        n_periods = (ub(store, fastest) - lb(store, fastest)) // self.paces[fastest] + 1
        for position in range(self.start, store.trail.size()):
            entry = address(store.trail[position])
            if entry.kind == BOUND and self.paces[entry.x] > 0:
                store.at = position
                cause = self.propagators[0][entry.cause]
                n_periods = min(
                    n_periods, cast(Propagator, cause).periods_at_pace(store, entry, self.paces.data())
                )
        payload = self._note_reason(store) if store.explaining else 0
        store.cause = self.number
        return set_lb(store, fastest, lb(store, fastest) + n_periods * self.paces[fastest], payload)

    @cfunc
    @exceptval(check=False)
    def _note_reason(self, store: Store) -> Index:
        """The bounds from which the moving views set out, and what else their inferences stood on."""
        payload = note(store, 0, 0, 0)
        store.at = self.start
        for view in self.moving:
            if self.paces[view] > 0:
                note(store, view, AT_LEAST, past_lb(store, view))
        for position in range(self.start, store.trail.size()):
            entry = store.trail[position]
            if entry.kind != BOUND or self.paces[entry.x] == 0:
                continue
            store.at = position
            store.reason.clear()
            cause = self.propagators[0][entry.cause]
            cast(Propagator, cause).explain(store, at_least(entry.x, entry.value), entry.payload)
            for atom in store.reason:
                if atom.kind != AT_LEAST:
                    note(store, atom.x, atom.kind, atom.value)
                elif self.paces[atom.x] == 0:  # the whole bound, which `periods_at_pace` may have read
                    note(store, atom.x, AT_LEAST, past_lb(store, atom.x))
        store.reason.clear()
        store.notes[payload] = store.notes.size()
        return payload

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        for k in range(payload + 3, store.notes[payload], 3):
            because(store, make_atom(store.notes[k], store.notes[k + 1], store.notes[k + 2]))
