"""Says why a trail entry holds or why propagation has failed, and records that if there is a journal.

Each reason is appended to `store.reason`.
"""

from cython import NULL, address, cast, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most, equal, negation, unequal
from cython.cimports.xcsp_solver.engine.clauses import Clauses
from cython.cimports.xcsp_solver.engine.history import because, because_holes
from cython.cimports.xcsp_solver.engine.propagator import Propagator
from cython.cimports.xcsp_solver.engine.store import (
    BOUND,
    DOMAIN,
    FROM_FIXING,
    JUMPED_HOLES,
    Entry,
    Store,
    lb,
)
from cython.cimports.xcsp_solver.engine.types import Index, Value, keyed
from cython.cimports.xcsp_solver.model.views import AT_LEAST, EQUAL, is_negated, number_of, variable_of

LONGEST_LISTED_JUMP = declare(Value, 16)  # values; a longer one is explained from the chain of holes


@final
@cclass
class Explainer:
    def __init__(self, store: Store, clauses: Clauses) -> None:
        self.store, self.clauses = store, clauses

    @cfunc
    @exceptval(check=False)
    def explain_entry(self, position: Index, atom: Atom) -> void:
        """Why the entry holds. For a bound, `atom` may be any weaker bound that it made true."""
        store = self.store
        entry = address(store.trail[position])
        x = variable_of(entry.x)
        store.at = position
        if entry.cause != DOMAIN:
            atom, start = self._stated(entry, atom), store.reason.size()
            cast(Propagator, self.propagators[0][entry.cause]).explain(store, atom, entry.payload)
            if self.journal is not None:
                self.journal.hints.push_back(
                    keyed(position, self._recorded(entry.cause, entry.payload, atom, start))
                )
        elif entry.payload == JUMPED_HOLES:
            because(store, at_least(entry.x, entry.old))
            first = 1 - atom.value if is_negated(entry.x) else entry.old
            n_jumped = atom.value - entry.old
            if n_jumped > LONGEST_LISTED_JUMP or store.domains[number_of(x)].removed_at == NULL:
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
    @exceptval(check=False)
    def explain_failure(self) -> void:
        """True atoms that cannot hold together."""
        store = self.store
        store.at = store.trail.size()
        cast(Propagator, self.propagators[0][store.cause]).explain(
            store, store.refused, store.refused_payload
        )
        if self.journal is not None:
            step = self._recorded(store.cause, store.refused_payload, store.refused, 0)
            self.journal.hints.push_back(keyed(store.at, step))
        because(store, negation(store.refused))

    @cfunc
    @exceptval(check=False)
    def _stated(self, entry: pointer[Entry], needed: Atom) -> Atom:
        """What its cause enforced. For a bound, the weaker one that is needed."""
        x = variable_of(entry.x)
        if entry.asked == AT_LEAST:
            return needed
        if entry.asked == EQUAL:
            return equal(x, lb(self.store, x))
        return unequal(
            x, entry.value if entry.kind != BOUND else -entry.old if is_negated(entry.x) else entry.old
        )

    @cfunc
    @exceptval(check=False)
    def blame_failure(self) -> void:
        """Sets `store.culprits` to the variables of the constraint that failed."""
        store = self.store
        store.culprits.clear()
        if store.cause >= 0:
            cast(Propagator, self.propagators[0][store.cause]).blame(store, store.refused_payload)

    # The journal.

    @cfunc
    @exceptval(check=False)
    def _recorded(self, cause: Index, payload: Index, atom: Atom, reason_start: Index) -> Index:
        """The step that says why the atom follows."""
        journal = self.journal
        label = self.clauses.label_of(payload) if cause == self.clauses.number else ~journal.sources[cause]
        if label >= 0:
            return label
        journal.add_literal(atom)
        journal.add_reason(reason_start)
        return journal.end_inference(~label)

    @cfunc
    @exceptval(check=False)
    def record_root_entries(self) -> void:
        for position in range(self.store.trail.size()):
            entry = address(self.store.trail[position])
            self._record_fact(entry.cause, entry.payload, self._stated(entry, at_least(entry.x, entry.value)))

    @cfunc
    @exceptval(check=False)
    def record_root_failure(self) -> void:
        self._record_fact(self.store.cause, self.store.refused_payload, self.store.refused)

    @cfunc
    @exceptval(check=False)
    def _record_fact(self, cause: Index, payload: Index, atom: Atom) -> void:
        """It needs no reason, as a verifier keeps the root's domains."""
        if cause < 0:
            return
        step = self._recorded(cause, payload, atom, self.store.reason.size())
        if cause == self.clauses.number and self.clauses.label_of(payload) >= 0:
            self.journal.hints.assign(1, keyed(0, step))
            self.journal.add_literal(atom)
            self.journal.end_nogood()
