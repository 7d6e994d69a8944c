"""All the constraints of the form guard ⇒ x + offset ≤ y, in one graph over views.

Bounds consistent. It filters inside `notify`, so the trail is its queue and a bound change costs one
pass over contiguous arcs. Each constraint is also held mirrored, as -y + offset ≤ -x.
"""

import cython
from cython import address, bint, cclass, cfunc, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most
from cython.cimports.xcsp_solver.engine.history import because, because_flag, past_ub
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, ON_LOWER, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Entry, Store, is_on, lb, set_lb, turn_on, ub
from cython.cimports.xcsp_solver.engine.types import (
    Flag,
    Index,
    Value,
    Var,
    Vector,
    packed,
    place_in,
    side_in,
)
from cython.cimports.xcsp_solver.model.views import NEVER, negated, variable_of

Arc = cython.struct(offset=Value, target=Var, guard=Flag)

# A payload packs the arc's place, and whether the arc turned its guard off.


@final
@cclass
class Differences(Propagator):
    arcs: Vector[Arc]  # grouped by source
    sources: Vector[Var]
    first_arc: Vector[Index]  # by view
    guarded: Vector[Index]  # places of arcs, grouped by guard
    first_guarded: Vector[Index]

    def __init__(self, store: Store, differences: list[tuple[int, int, int, int]]) -> None:
        """Each difference is (x, offset, y, guard)."""
        n_views = store.low.size()
        x: Var
        y: Var
        guard: Flag
        offset: Value
        self.first_arc.resize(n_views + 2)
        self.first_guarded.resize(n_views + 2)
        for x, _, y, guard in differences:
            self.first_arc[x + 2] += 1
            self.first_arc[negated(y) + 2] += 1
            self.first_guarded[guard + 2] += 2
        for view in range(n_views):
            if view > NEVER and (self.first_arc[view + 2] or self.first_guarded[view + 2]):
                self.notify_on(view, ON_LOWER, view)
            self.first_arc[view + 2] += self.first_arc[view + 1]
            self.first_guarded[view + 2] += self.first_guarded[view + 1]
        self.arcs.resize(2 * len(differences))
        self.sources.resize(2 * len(differences))
        self.guarded.resize(2 * len(differences))
        for x, offset, y, guard in differences:
            self._place(x, offset, y, guard)
            self._place(negated(y), offset, negated(x), guard)
        self.pools_constraints = True

    @cfunc
    @exceptval(check=False)
    def _place(self, source: Var, offset: Value, target: Var, guard: Flag) -> void:
        place = self.first_arc[source + 1]
        self.first_arc[source + 1] += 1
        self.arcs[place] = Arc(offset, target, guard)
        self.sources[place] = source
        self.guarded[self.first_guarded[guard + 1]] = place
        self.first_guarded[guard + 1] += 1

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        # Lower bounds forwards and upper bounds backwards settle a chain in declaration order at once.
        n_views = self.first_arc.size() - 2
        for view in range(0, n_views, 2):
            if not self._relax_from(store, view):
                return FAILED
        for view in range(n_views - 1, 0, -2):
            if not self._relax_from(store, view):
                return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        if entry.value < lb(store, tag):
            return DONE  # a later entry will do the work
        for k in range(self.first_guarded[tag], self.first_guarded[tag + 1]):
            place = self.guarded[k]
            bound = lb(store, self.sources[place]) + self.arcs[place].offset
            if bound > lb(store, self.arcs[place].target) and not self._raise(store, place, bound):
                return FAILED
        return self._relax_from(store, tag)

    @cfunc
    @exceptval(check=False)
    def _relax_from(self, store: Store, source: Var) -> bint:
        low = lb(store, source)
        first, end = self.first_arc[source], self.first_arc[source + 1]
        store.work += end - first
        for place in range(first, end):
            arc = address(self.arcs[place])
            bound = low + arc.offset
            if bound <= lb(store, arc.target):
                continue
            if is_on(store, arc.guard):
                if not self._raise(store, place, bound):
                    return False
            elif bound > ub(store, arc.target):
                turn_on(store, negated(arc.guard), packed(place, True))
        return True

    @cfunc
    @inline
    @exceptval(check=False)
    def _raise(self, store: Store, place: Index, bound: Value) -> bint:
        return set_lb(store, self.arcs[place].target, bound, packed(place, False))

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        arc, source = self.arcs[place_in(payload)], self.sources[place_in(payload)]
        if side_in(payload):
            ceiling = past_ub(store, arc.target)
            because(store, at_most(arc.target, ceiling))
            because(store, at_least(source, ceiling + 1 - arc.offset))
        else:
            because(store, at_least(source, atom.value - arc.offset))
            because_flag(store, arc.guard)

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        return 0 if side_in(entry.payload) else paces[self.sources[place_in(entry.payload)]]

    @cfunc
    @exceptval(check=False)
    def blame(self, store: Store, payload: Index) -> void:
        place = place_in(payload)
        store.culprits.push_back(variable_of(self.sources[place]))
        store.culprits.push_back(variable_of(self.arcs[place].target))
        store.culprits.push_back(variable_of(self.arcs[place].guard))
