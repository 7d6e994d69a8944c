"""The propagation loop: it hands trail entries to their listeners and runs the queue to a fixpoint."""

from collections.abc import Iterable

import cython
from cython import address, bint, cast, cclass, cfunc, char, declare, exceptval, final, p_void, pointer, void
from cython.cimports.xcsp_solver.engine.agenda import (
    ASLEEP,
    IDLE,
    Agenda,
    Listener,
    QueueNode,
    schedule,
    take_next,
)
from cython.cimports.xcsp_solver.engine.archive import Archive
from cython.cimports.xcsp_solver.engine.atoms import Atom, atom_from_tuple, negation
from cython.cimports.xcsp_solver.engine.clauses import FROM_MODEL, FROM_RESTART, LEARNT, Clauses
from cython.cimports.xcsp_solver.engine.creep import Creep
from cython.cimports.xcsp_solver.engine.explainer import Explainer
from cython.cimports.xcsp_solver.engine.journal import Journal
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
    Status,
)
from cython.cimports.xcsp_solver.engine.store import BOUND, DECISION, FIXING, Entry, Store, enforce, must_stop
from cython.cimports.xcsp_solver.engine.types import Index, Value, Vector, sort_distinct
from cython.cimports.xcsp_solver.model.views import is_negated, negated_if, number_of, variable_of

from xcsp_solver.parameters import DEFAULTS, EngineParameters

MOST_ROOT_SLEEPERS = declare(Index, 500)  # before they are unsubscribed
LONGEST_ROOT_TRAIL = declare(Index, 1 << 16)  # entries that are kept there, for `Creep` to look at
SPARE_REDUNDANT_CALLS = declare(Value, 100)  # in one propagation,
REDUNDANT_CALLS_EACH = declare(Value, 6)  # and so many more for each propagator


@final
@cclass
class Engine:
    def __init__(self, parameters: EngineParameters = DEFAULTS.engine) -> None:
        self.store = Store(parameters)
        self.literals = Literals(parameters)
        self.clauses = Clauses(self.literals, parameters)
        self.agenda = Agenda()
        self.archive = Archive()
        self.creep = Creep()
        self.creep.propagators = address(self.propagators)
        self.explainer = Explainer(self.store, self.clauses)
        self.explainer.propagators = address(self.propagators)
        self.owned = [self.clauses]
        self.post(self.creep)
        self.standing = -1
        self.throttling = parameters.rests_idle_filters
        self.idle_calls_per_rest = parameters.idle_calls_per_rest
        self.longest_trail = parameters.longest_trail
        self.most_idle_calls = parameters.most_idle_calls
        self.entries_before_creep_check = parameters.entries_before_creep_check

    # Building, at the root. A failure there is kept in `infeasible`.

    @property
    def n_propagators(self) -> int:
        return len(self.owned)

    def keep_journal(self) -> None:
        """Before anything is posted. From then on, whoever adds a fact or a clause has to record why."""
        self.journal = self.explainer.journal = Journal(self.store)
        self.store.explaining = self.clauses.keeps_labels = True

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
        if self.agenda.nodes[propagator.number].state != ASLEEP:
            self.agenda.sleep(propagator.number, 0)
        propagator.release()
        self.owned[propagator.number] = self.clauses  # any live object: a sleeper is never called
        self.propagators[propagator.number] = cast(p_void, self.clauses)

    def set_standing(self, propagator: Propagator | None) -> None:
        """A started propagator that is to run at every node below the root, whatever has changed."""
        self.standing = -1 if propagator is None else propagator.number

    def run_once(self, propagator: Propagator) -> bool:
        """`settle`, with a call of this started propagator."""
        schedule(self.agenda, propagator.number)
        return self.settle()

    def settle(self) -> bool:
        """Starts the new propagators and reaches the root's fixpoint. False if there is no solution."""
        self.agenda.listeners.resize(2 * self.store.low.size())
        self.literals.make_room(self.store)
        # New propagators read the domains as they are, so they must not hear of earlier changes.
        if self.propagators.empty():
            self._start(self.clauses)
            self._start(self.creep)
        if self.propagate() and self.propagators.size() < len(self.owned):
            for propagator in self.owned[self.propagators.size() :]:
                self._start(propagator)
                self.check_clock()
            self.propagate()
        if self.agenda.sleepers.size() > min(self.propagators.size() // 8, MOST_ROOT_SLEEPERS):
            self.agenda.drop_root_sleepers()
            self._drop_sleeping_subscribers()
        return not self.infeasible

    @cfunc
    @exceptval(check=False)
    def _drop_sleeping_subscribers(self) -> void:
        literals = self.literals
        former = declare(Vector[Subscriber])
        former.swap(literals.subscribers)
        for subscriber in former:
            literals.first_subscriber[subscriber.literal] = -1
        for subscriber in former:
            if self.agenda.nodes[subscriber.propagator].state != ASLEEP:
                literals.subscribe(subscriber.literal, subscriber.propagator, 0)

    @cfunc
    @exceptval(check=False)
    def _start(self, propagator: Propagator) -> void:
        self.propagators.push_back(cast(p_void, propagator))
        self.agenda.nodes.push_back(QueueNode(-1, propagator.priority, IDLE))
        for subscription in propagator.subscriptions:
            x = variable_of(subscription.x)
            event: Index = 2 * x + (
                is_negated(subscription.x) if subscription.event == ON_LOWER else subscription.event
            )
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
    @exceptval(check=False)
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
    @exceptval(check=False)
    def undo_to(self, level: Index) -> void:
        if level < self.store.level:
            self.store.undo_to(level)
            if level == 0 and self.archive.is_used:
                self.archive.restore_root(self.store)
            self.literals.undo_to(level)
            self.agenda.undo_to(level)
            self.head = self.store.trail.size()
            self.clauses.head = self.literals.marked.size()

    @cfunc
    @exceptval(check=False)
    def has_long_trail(self) -> bint:
        return self.store.trail.size() + self.store.saved.size() // 3 > self.longest_trail

    @cfunc
    @exceptval(check=False)
    def archive_trail(self) -> void:
        """At a fixpoint: the levels so far lose their reasons, and can only be undone all together."""
        self.archive.absorb_trail(self.store)
        self.head = 0

    # Propagation.

    @cfunc
    @exceptval(-1, check=False)
    def propagate(self) -> bint:
        if self.infeasible:
            return False
        if self.standing >= 0 and self.store.level > 0:
            schedule(self.agenda, self.standing)
        consistent = self._fixpoint()
        self.check_clock()  # an interrupted propagator may have returned anything
        if self.store.level == 0:
            self.infeasible = not consistent
            self._forget_root_entries()
            if not consistent and self.journal is not None:
                self.explainer.record_root_failure()
        return consistent

    @cfunc
    @exceptval(check=False)
    def _forget_root_entries(self) -> void:
        if self.journal is not None:
            self.explainer.record_root_entries()
        self.store.forget_root_entries()
        self.head = 0

    @cfunc
    @exceptval(-1, check=False)
    def check_clock(self) -> cython.int:
        if must_stop(self.store):
            raise self.store.interruption
        return 0

    @cfunc
    @exceptval(-1, check=False)
    def _fixpoint(self) -> bint:
        store = self.store
        start, length = self.head, self.entries_before_creep_check
        n_redundant_calls: Value = SPARE_REDUNDANT_CALLS + REDUNDANT_CALLS_EACH * self.propagators.size()
        while True:
            self.check_clock()
            if self.head >= start + length:
                if not self.creep.cut_short(store, store.trail.size() - length // 4):
                    return False
                length = 2 * (self.head - start)
            if self.head < store.trail.size() or self.clauses.head < self.literals.marked.size():
                if not self._dispatch(start + length):
                    return False
                continue
            number = take_next(self.agenda)
            if number < 0:
                return True
            if store.level == 0 and self.head > LONGEST_ROOT_TRAIL:
                self._forget_root_entries()
                start, length = 0, self.entries_before_creep_check
            # They have no pace, so a creep that passes through them ends only when they are left out.
            is_redundant: bint = cast(Propagator, self.propagators[number]).redundant
            n_redundant_calls -= is_redundant
            if is_redundant and n_redundant_calls < 0:
                self.agenda.nodes[number].state = IDLE
            elif not self._run(number):
                return False

    @cfunc
    @exceptval(check=False)
    def _dispatch(self, end: Index) -> bint:
        """Hands the trail entries before `end` to the clauses and the listeners, until a poll is due."""
        store = self.store
        least_observed: char = WHILE_LEARNING if store.explaining or store.level == 0 else AT_ALL_TIMES
        if self.clauses.head < self.literals.marked.size() and not self.clauses.visit_watches(
            store, self.agenda
        ):
            return False
        while self.head < min(end, store.trail.size()) and store.work < store.next_poll:
            entry = store.trail[self.head]  # a copy, as listeners may grow the trail
            self.head += 1
            store.work += 8
            if entry.kind == FIXING:
                continue
            interest = self.literals.interests[number_of(entry.x)]
            if interest.observed >= least_observed:
                if interest.only == NO_LITERAL:
                    self.literals.observe(store, address(entry))
                else:
                    mark(self.literals, negated_if(interest.only, is_negated(entry.x)))
                pending: bint = self.clauses.head < self.literals.marked.size()
                if pending and not self.clauses.visit_watches(store, self.agenda):
                    return False
            events = 2 * variable_of(entry.x)
            if entry.fixes and not self._alert(events + ON_FIXED, address(entry)):
                return False
            if entry.kind == BOUND and not self._alert(events + is_negated(entry.x), address(entry)):
                return False
            if not self._alert(events + ON_DOMAIN, address(entry)):
                return False
        return True

    @cfunc
    @cython.inline
    @exceptval(check=False)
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
            elif agenda.nodes[number].state != ASLEEP:
                store.cause = number
                status = cast(Propagator, self.propagators[number]).notify(store, tag, entry)
                if status == FAILED:
                    return False
                if status == WAKE:
                    schedule(agenda, number)
        return True

    @cfunc
    @exceptval(check=False)
    def _run(self, number: Index) -> bint:
        store = self.store
        propagator = cast(Propagator, self.propagators[number])
        throttled: bint = propagator.redundant and self.throttling and store.level > 0
        if throttled and store.work < propagator.next_call:
            self.agenda.nodes[number].state = IDLE
            return True
        n_entries, work = store.trail.size(), store.work
        store.cause = number
        store.work += 6
        status = propagator.propagate(store)
        if throttled:
            self._set_rest(propagator, status, store.trail.size() > n_entries, store.work - work)
        if status == ENTAILED:
            self.agenda.sleep(number, store.level)
            return True
        # Still marked as queued, an idempotent propagator is not woken by its own entries.
        consistent: bint = status != FAILED and (
            not propagator.idempotent or self._dispatch(store.trail.size())
        )
        self.agenda.nodes[number].state = IDLE
        if status == WAKE:
            schedule(self.agenda, number)
        return consistent

    @cfunc
    @exceptval(check=False)
    def _set_rest(self, propagator: Propagator, status: Status, has_pruned: bint, cost: Value) -> void:
        """A redundant propagator rests for a multiple of its cost, which grows while it achieves little."""
        if status == FAILED:
            propagator.idle_calls //= 2
        elif has_pruned:
            propagator.idle_calls = propagator.idle_calls * 7 // 8
        else:
            propagator.idle_calls = min(propagator.idle_calls + 1, self.most_idle_calls)
        propagator.next_call = self.store.work + cost * (propagator.idle_calls // self.idle_calls_per_rest)
