"""What the engine asks of a propagator. `docs/architecture.md` shows how to write one."""

from cython import cclass, cfunc, exceptval, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom
from cython.cimports.xcsp_solver.engine.history import because_domain
from cython.cimports.xcsp_solver.engine.propagator import (
    DONE,
    NO_TAG,
    ON_LOWER,
    WAKE,
    Event,
    Status,
    Subscription,
)
from cython.cimports.xcsp_solver.engine.store import Entry, Store
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value, Var
from cython.cimports.xcsp_solver.model.views import negated


@cclass
class Propagator:
    @cfunc
    @exceptval(check=False)
    def wake_on(self, x: Var, event: Event) -> void:
        """Queues `propagate` after the event. It also puts the variable in the scope."""
        self.notify_on(x, event, NO_TAG)

    @cfunc
    @exceptval(check=False)
    def wake_on_bounds(self, x: Var) -> void:
        self.wake_on(x, ON_LOWER)
        self.wake_on(negated(x), ON_LOWER)

    @cfunc
    @exceptval(check=False)
    def notify_on(self, x: Var, event: Event, tag: Index) -> void:
        """Calls `notify` with the tag for each trail entry that is such an event."""
        self.subscriptions.push_back(Subscription(x, event, tag))

    @cfunc
    @exceptval(check=False)
    def start(self, store: Store) -> void:
        """Sets incremental state from the root domains. Every later change is notified."""

    @cfunc
    @exceptval(check=False)
    def notify(self, store: Store, tag: Index, entry: pointer[Entry]) -> Status:
        """Updates incremental state, or filters at once. The store may be ahead of the entry."""
        return WAKE

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        """Filters. It is called once at the root, and then whenever it is woken.

        A loop that can be long adds to `store.work`, and leaves when `must_stop` says so.
        """
        return DONE

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """Gives atoms that were true before `store.at` and imply this one, which is false for `fail`.

        The atom may be a weaker bound than the one that was set. The default, the domains of the
        whole scope, is always sound.
        """
        for x in self.scope:
            because_domain(store, x)

    @cfunc
    @exceptval(check=False)
    def blame(self, store: Store, payload: Index) -> void:
        """Names the variables whose weight should rise after this propagator failed."""
        for x in self.scope:
            store.culprits.push_back(x)

    @cfunc
    @exceptval(check=False)
    def pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        """If each view had been higher by k times its pace, this bound would be by k times the result.

        It lets the engine cut short a creep round a cycle. The default, 0, is always sound.
        """
        return 0

    @cfunc
    @exceptval(check=False)
    def periods_at_pace(self, store: Store, entry: pointer[Entry], paces: pointer[Value]) -> Value:
        """The greatest k for which the bound keeps up with the pace of its own view."""
        return INFINITE

    @cfunc
    @exceptval(check=False)
    def release(self) -> void:
        """Gives back what it holds in the engine, before it is retired."""
