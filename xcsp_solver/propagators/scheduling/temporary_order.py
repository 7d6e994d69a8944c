"""Precedences x + offset ≤ y that a neighbourhood lays down, and that are lifted again with it."""

from collections.abc import Sequence

import cython
from cython import NULL, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least
from cython.cimports.xcsp_solver.engine.history import because, because_flag
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, ON_LOWER, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Entry, Store, is_on, lb, note, set_lb
from cython.cimports.xcsp_solver.engine.types import Flag, Index, Value, Var, Vector
from cython.cimports.xcsp_solver.model.views import negated, variable_of

Link = cython.struct(offset=Value, target=Var)


@final
@cclass
class TemporaryOrder(Propagator):
    tags: dict  # by view
    views: Vector[Var]  # by tag
    links: Vector[Vector[Link]]
    switch = declare(Flag, visibility="readonly")

    def __init__(self, starts: Sequence[int], switch: Flag) -> None:
        """The precedences hold while the switch is on, which it may only be above the root."""
        self.tags = {}
        for start in starts:
            for view in (start, negated(start)):
                self.tags[view] = self.views.size()
                self.notify_on(view, ON_LOWER, self.views.size())
                self.views.push_back(view)
        self.links.resize(self.views.size())
        self.switch = switch
        self.wake_on(switch, ON_LOWER)
        self.pools_constraints = True

    def replace(self, precedences: Sequence[tuple[int, int, int]]) -> None:
        """Each is (x, offset, y)."""
        for tag in range(self.links.size()):
            self.links[tag].clear()
        for x, offset, y in precedences:
            self.links[self.tags[x]].push_back(Link(offset, y))
            self.links[self.tags[negated(y)]].push_back(Link(offset, negated(x)))

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        for tag in range(self.links.size()):
            if self.notify(store, tag, NULL) == FAILED:
                return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        if not is_on(store, self.switch):
            return DONE
        store.work += self.links[tag].size()
        for link in self.links[tag]:
            bound = lb(store, self.views[tag]) + link.offset
            if bound > lb(store, link.target) and not set_lb(
                store, link.target, bound, note(store, tag, link.offset, 0)
            ):
                return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        because_flag(store, self.switch)
        because(store, at_least(self.views[store.notes[payload]], atom.value - store.notes[payload + 1]))

    @cfunc
    @exceptval(check=False)
    def blame(self, store: Store, payload: Index) -> void:
        store.culprits.push_back(variable_of(self.views[store.notes[payload]]))
