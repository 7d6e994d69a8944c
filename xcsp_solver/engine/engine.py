"""The propagation loop: it hands trail entries to their listeners and runs the queue to a fixpoint."""

from collections.abc import Callable, Iterable

import cython
from cython import (
    NULL,
    address,
    bint,
    cast,
    cclass,
    cfunc,
    char,
    declare,
    exceptval,
    final,
    p_void,
    pointer,
    void,
)
from cython.cimports.xcsp_solver.engine.agenda import (
    ASLEEP,
    IDLE,
    Agenda,
    Listener,
    Ticket,
    schedule,
    take_next,
)
from cython.cimports.xcsp_solver.engine.atoms import (
    AT_LEAST,
    EQUAL,
    Atom,
    at_least,
    at_most,
    atom_from_tuple,
    equal,
    negation,
    unequal,
)
from cython.cimports.xcsp_solver.engine.clauses import (
    FROM_MODEL,
    FROM_RESTART,
    HEADER,
    LEARNT,
    LENGTH,
    ORIGIN,
    Clauses,
)
from cython.cimports.xcsp_solver.engine.history import because, because_holes
from cython.cimports.xcsp_solver.engine.literals import (
    AT_ALL_TIMES,
    NO_LITERAL,
    WHILE_LEARNING,
    Literals,
    Subscriber,
    mark,
)
from cython.cimports.xcsp_solver.engine.propagator import (
    ENTAILED,
    FAILED,
    NO_TAG,
    ON_DOMAIN,
    ON_FIXED,
    ON_LOWER,
    WAKE,
    Propagator,
)
from cython.cimports.xcsp_solver.engine.store import (
    BOUND,
    DECISION,
    DOMAIN,
    FIXING,
    FROM_FIXING,
    JUMPED_HOLES,
    Entry,
    Store,
    enforce,
    lb,
)
from cython.cimports.xcsp_solver.engine.types import Index, Value, Vector, sort_distinct

WORK_BETWEEN_POLLS = declare(Value, 1_000_000)
ALL_ENTRIES = declare(Index, 2**31 - 1)
MOST_ROOT_SLEEPERS = declare(Index, 500)  # before they are unsubscribed
LONGEST_LISTED_JUMP = declare(Value, 16)  # values; a longer one is explained from the chain of holes
IDLE_CALLS_PER_REST = declare(Value, 3)
MOST_IDLE_CALLS = declare(Value, 600)


@final
@cclass
class Engine:
    def __init__(self) -> None:
        self.store = Store()
        self.literals = Literals()
        self.clauses = Clauses(self.literals)
        self.agenda = Agenda()
        self.owned = [self.clauses]
        self.throttling = True
        self.poll: Callable[[], None] | None = None

    # Building, at the root. A failure there is kept in `infeasible`.

    @property
    def n_propagators(self) -> int:
        return len(self.owned)

    def post(self, propagator: Propagator) -> None:
        """Adds a propagator. It starts at the next `settle`."""
        propagator.number = len(self.owned)
        self.owned.append(propagator)

    def add_clause(self, atoms: Iterable[tuple], glue: cython.int = 0) -> None:
        """Adds a disjunction. With a glue it counts as learnt, and may be forgotten."""
        self.scratch.clear()
        for atom in atoms:
            self.scratch.push_back(atom_from_tuple(atom))
        if not self.clauses.add_at_root(
            self.store, address(self.scratch), LEARNT if glue else FROM_MODEL, glue
        ):
            self.infeasible = True

    def add_nogood(self, atoms: Iterable[tuple]) -> None:
        """Forbids a conjunction, as a clause whose failures add no weight."""
        self.scratch.clear()
        for atom in atoms:
            self.scratch.push_back(negation(atom_from_tuple(atom)))
        if not self.clauses.add_at_root(self.store, address(self.scratch), FROM_RESTART, 0):
            self.infeasible = True

    def add_fact(self, atom: tuple) -> None:
        self.store.cause = DECISION  # or the propagator that ran last would take the change for its own
        if not enforce(self.store, atom_from_tuple(atom), 0):
            self.infeasible = True

    def retire(self, propagator: Propagator) -> None:
        """Drops a started propagator that only says what the others imply."""
        if self.agenda.tickets[propagator.number].state != ASLEEP:
            self.agenda.sleep(propagator.number, 0)
        propagator.release()
        self.owned[propagator.number] = self.clauses  # any live object: a sleeper is never called
        self.propagators[propagator.number] = cast(p_void, self.clauses)

    def settle(self) -> bool:
        """Starts the new propagators and reaches the root's fixpoint. False if there is no solution."""
        self.agenda.listeners.resize(2 * self.store.low.size())
        self.literals.make_room(self.store)
        # New propagators read the domains as they are, so they must not hear of earlier changes.
        if self.propagators.empty():
            self._start(self.clauses)
        if self.propagate() and self.propagators.size() < len(self.owned):
            for propagator in self.owned[self.propagators.size() :]:
                self._start(propagator)
            self.propagate()
        if self.agenda.sleepers.size() > min(self.propagators.size() // 8, MOST_ROOT_SLEEPERS):
            self.agenda.drop_root_sleepers()
            self._drop_sleeping_subscribers()
        return not self.infeasible

    @cfunc
    def _drop_sleeping_subscribers(self) -> void:
        literals = self.literals
        former = declare(Vector[Subscriber])
        former.swap(literals.subscribers)
        for subscriber in former:
            literals.first_subscriber[subscriber.literal] = -1
        for subscriber in former:
            if self.agenda.tickets[subscriber.propagator].state != ASLEEP:
                literals.subscribe(subscriber.literal, subscriber.propagator, 0)

    @cfunc
    def _start(self, propagator: Propagator) -> void:
        self.propagators.push_back(cast(p_void, propagator))
        self.agenda.tickets.push_back(Ticket(-1, propagator.priority, IDLE))
        for subscription in propagator.subscriptions:
            x = subscription.x & ~1
            event = 2 * x + (subscription.x & 1 if subscription.event == ON_LOWER else subscription.event)
            self.agenda.listeners[event].push_back(Listener(propagator.number, subscription.tag))
            propagator.scope.push_back(x)
        sort_distinct(propagator.scope)
        propagator.subscriptions.clear()
        propagator.subscriptions.shrink_to_fit()
        propagator.start(self.store)
        schedule(self.agenda, propagator.number)

    # Moving through the search tree. After a failure, undo the level before anything else.

    def push(self, atom: tuple) -> bool:
        """Opens a level, enforces the atom and propagates. False on a failure."""
        return self.decide(atom_from_tuple(atom))

    def pop_to(self, level: Index) -> None:
        self.undo_to(level)

    @cfunc
    def open_level(self) -> void:
        self.store.open_level()
        self.literals.level_starts.push_back(self.literals.marked.size())

    @cfunc
    @exceptval(-1, check=False)
    def decide(self, atom: Atom) -> bint:
        self.open_level()
        return self.impose(atom)

    @cfunc
    @exceptval(-1, check=False)
    def impose(self, atom: Atom) -> bint:
        """Enforces an atom that has no reason, at the current level, and propagates."""
        self.store.cause = DECISION
        if enforce(self.store, atom, 0):
            return self.propagate()
        self.infeasible |= self.store.level == 0
        return False

    @cfunc
    def undo_to(self, level: Index) -> void:
        if level < self.store.level:
            self.store.undo_to(level)
            self.literals.undo_to(level)
            self.agenda.undo_to(level)
            self.head = self.store.trail.size()
            self.clauses.head = self.literals.marked.size()

    # Propagation.

    @cfunc
    @exceptval(-1, check=False)
    def propagate(self) -> bint:
        if self.infeasible:
            return False
        consistent = self._fixpoint()
        if self.store.level == 0:
            self.infeasible = not consistent
            self.store.forget_root_entries()
            self.head = 0
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def check_clock(self) -> cython.int:
        if self.store.work >= self.next_poll:
            self.next_poll = self.store.work + WORK_BETWEEN_POLLS
            if self.poll is not None:
                self.poll()
        return 0

    @cfunc
    @exceptval(-1, check=False)
    def _fixpoint(self) -> bint:
        store = self.store
        while True:
            self.check_clock()
            if self.head < store.trail.size() or self.clauses.head < self.literals.marked.size():
                if not self._dispatch(ALL_ENTRIES):
                    return False
                continue
            number = take_next(self.agenda)
            if number < 0:
                return True
            if store.level == 0:
                store.forget_root_entries()
                self.head = 0
            if not self._run(number):
                return False

    @cfunc
    def _dispatch(self, end: Index) -> bint:
        """Hands the trail entries before `end` to the clauses and the listeners, until a poll is due."""
        store = self.store
        least_observed: char = WHILE_LEARNING if store.explaining or store.level == 0 else AT_ALL_TIMES
        if self.clauses.head < self.literals.marked.size() and not self.clauses.visit_watches(
            store, self.agenda
        ):
            return False
        while self.head < min(end, store.trail.size()) and store.work < self.next_poll:
            entry = store.trail[self.head]  # a copy, as listeners may grow the trail
            self.head += 1
            store.work += 8
            if entry.kind == FIXING:
                continue
            interest = self.literals.interests[entry.x >> 1]
            if interest.observed >= least_observed:
                if interest.only == NO_LITERAL:
                    self.literals.observe(store, address(entry))
                else:
                    mark(self.literals, interest.only ^ (entry.x & 1))
                pending: bint = self.clauses.head < self.literals.marked.size()
                if pending and not self.clauses.visit_watches(store, self.agenda):
                    return False
            events = 2 * (entry.x & ~1)
            if entry.fixes and not self._alert(events + ON_FIXED, address(entry)):
                return False
            if entry.kind == BOUND and not self._alert(events + (entry.x & 1), address(entry)):
                return False
            if not self._alert(events + ON_DOMAIN, address(entry)):
                return False
        return True

    @cfunc
    @cython.inline
    def _alert(self, event: Index, entry: pointer[Entry]) -> bint:
        listeners = self.agenda.listeners[event].data()
        n_listeners = self.agenda.listeners[event].size()
        if n_listeners == 0:
            return True
        store, agenda = self.store, self.agenda
        store.work += 2 * n_listeners
        for i in range(n_listeners):
            number, tag = listeners[i].propagator, listeners[i].tag
            if tag == NO_TAG:
                schedule(agenda, number)
            elif agenda.tickets[number].state != ASLEEP:
                store.cause = number
                status = cast(Propagator, self.propagators[number]).notify(store, tag, entry)
                if status == FAILED:
                    return False
                if status == WAKE:
                    schedule(agenda, number)
        return True

    @cfunc
    def _run(self, number: Index) -> bint:
        store = self.store
        propagator = cast(Propagator, self.propagators[number])
        throttled: bint = propagator.redundant and self.throttling and store.level > 0
        if propagator.redundant and store.explaining and not propagator.sharp:
            self.agenda.tickets[number].state = IDLE
            return True
        if throttled and store.work < propagator.next_call:
            self.agenda.tickets[number].state = IDLE
            return True
        n_entries, work = store.trail.size(), store.work
        store.cause = number
        store.work += 6
        status = propagator.propagate(store)
        if throttled:
            # It rests for a multiple of its own cost, which grows while it achieves little.
            idle = propagator.idle_calls
            idle = (
                idle // 2
                if status == FAILED
                else idle * 7 // 8
                if store.trail.size() > n_entries
                else idle + 1
            )
            propagator.idle_calls = min(idle, MOST_IDLE_CALLS)
            propagator.next_call = store.work + (store.work - work) * (idle // IDLE_CALLS_PER_REST)
        if status == ENTAILED:
            self.agenda.sleep(number, store.level)
            return True
        # Still marked as queued, an idempotent propagator is not woken by its own entries.
        consistent: bint = status != FAILED and (
            not propagator.idempotent or self._dispatch(store.trail.size())
        )
        self.agenda.tickets[number].state = IDLE
        if status == WAKE:
            schedule(self.agenda, number)
        return consistent

    def scopes(self, widest: Index) -> list[list[int]]:
        """The variables of the model's clauses and constraints, up to a width."""
        propagator: Propagator
        scopes = []
        for propagator in self.owned:
            if not (propagator.manifold or propagator.redundant) and 0 < propagator.scope.size() <= widest:
                scopes.append([propagator.scope[i] for i in range(propagator.scope.size())])
        clause: Index = 0
        while clause < self.clauses.arena.size():
            header = self.clauses.arena.data() + clause
            if header[ORIGIN] == FROM_MODEL and header[LENGTH] <= widest:
                scopes.append([self.literals.atoms[header[HEADER + i]].x & ~1 for i in range(header[LENGTH])])
            clause += HEADER + header[LENGTH]
        return scopes

    # Reasons. Each is appended to `store.reason`.

    @cfunc
    def explain_entry(self, position: Index, atom: Atom) -> void:
        """Why the entry holds. For a bound, `atom` may be any weaker bound that it made true."""
        store = self.store
        entry = address(store.trail[position])
        x = entry.x & ~1
        store.at = position
        if entry.cause != DOMAIN:
            if entry.asked == EQUAL:
                atom = equal(x, lb(store, x))
            elif entry.asked != AT_LEAST:
                lost = entry.value if entry.kind != BOUND else -entry.old if entry.x & 1 else entry.old
                atom = unequal(x, lost)
            cast(Propagator, self.propagators[entry.cause]).explain(store, atom, entry.payload)
        elif entry.payload == JUMPED_HOLES:
            because(store, at_least(entry.x, entry.old))
            first = 1 - atom.value if entry.x & 1 else entry.old
            n_jumped = atom.value - entry.old
            if n_jumped > LONGEST_LISTED_JUMP or store.domains[x >> 1].removed_at == NULL:
                because_holes(store, x, first, first + n_jumped - 1)
                return
            for value in range(first, first + n_jumped):
                because(store, unequal(x, value))
        elif entry.payload == FROM_FIXING:
            because(store, equal(x, lb(store, x)))
        else:
            because(store, at_least(x, entry.value))
            because(store, at_most(x, entry.value))

    @cfunc
    def explain_failure(self) -> void:
        """True atoms that cannot hold together."""
        store = self.store
        store.at = store.trail.size()
        cast(Propagator, self.propagators[store.cause]).explain(store, store.refused, store.refused_payload)
        because(store, negation(store.refused))

    @cfunc
    def blame_failure(self) -> void:
        """Sets `store.culprits` to the variables of the constraint that failed."""
        store = self.store
        store.culprits.clear()
        if store.cause >= 0:
            cast(Propagator, self.propagators[store.cause]).blame(store, store.refused_payload)
