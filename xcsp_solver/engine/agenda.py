"""Subscriptions, the propagation queue, and the propagators that are asleep because they are entailed."""

from cython import address, cclass, cfunc, exceptval, final, void
from cython.cimports.xcsp_solver.engine.agenda import ASLEEP, IDLE, Sleeper, take_next
from cython.cimports.xcsp_solver.engine.propagator import N_PRIORITIES
from cython.cimports.xcsp_solver.engine.types import Index


@final
@cclass
class Agenda:
    def __init__(self) -> None:
        for priority in range(N_PRIORITIES):
            self.first[priority] = -1

    @cfunc
    @exceptval(check=False)
    def sleep(self, propagator: Index, level: Index) -> void:
        self.nodes[propagator].state = ASLEEP
        self.sleepers.push_back(Sleeper(propagator, level))

    @cfunc
    @exceptval(check=False)
    def undo_to(self, level: Index) -> void:
        """Empties the queue, and wakes those that fell asleep above the level."""
        while (propagator := take_next(self)) >= 0:
            self.nodes[propagator].state = IDLE
        while not self.sleepers.empty() and self.sleepers.back().level > level:
            self.nodes[self.sleepers.back().propagator].state = IDLE
            self.sleepers.pop_back()

    @cfunc
    @exceptval(check=False)
    def drop_root_sleepers(self) -> void:
        """At the root: unsubscribes those that will never wake."""
        self.sleepers.clear()
        for i in range(self.listeners.size()):
            listeners = address(self.listeners[i])
            kept: Index = 0
            for k in range(listeners.size()):
                if self.nodes[listeners[0][k].propagator].state != ASLEEP:
                    listeners[0][kept] = listeners[0][k]
                    kept += 1
            listeners.resize(kept)
