"""Adds variables and constraints to a model, each in the simplest form that the domains allow."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import cython
from cython import cclass, cfunc, declare
from cython.cimports.xcsp_solver.model.domains import Domains
from cython.cimports.xcsp_solver.model.views import (
    ALWAYS,
    AT_LEAST,
    EQUAL,
    NEVER,
    UNEQUAL,
    is_negated,
    negated,
    negated_if,
    number_of,
    variable_of,
)

from xcsp_solver.model.atoms import FALSE, TRUE, flag_atom, negation
from xcsp_solver.model.constraints import Apart, Clause, Linear, Or, Parity
from xcsp_solver.model.model import OBJECTIVE, Model
from xcsp_solver.model.relations import as_clause, opposite, simplified

CONSTRAINTS_PER_POLL = declare(cython.int, 512)
_new_record = tuple.__new__  # several times as fast as a named tuple's own constructor


@cclass
class Editor:
    """Its methods raise InfeasibleError when they see that there is no solution."""

    model = declare(object, visibility="readonly")
    domains = declare(Domains, visibility="readonly")
    origin = declare(object, visibility="public")  # of what is being added
    constraints = declare(list, visibility="readonly")
    origins = declare(list, visibility="readonly")
    poll = declare(object, visibility="readonly")  # may raise, to stop the work
    _atoms: dict  # one object for each atom
    _coefficients: dict  # one object for each tuple of them
    _constants: dict
    _flags: dict  # by the atom that each stands for

    def __init__(self, model: Model, poll: Callable[[], None]) -> None:
        self.poll = poll
        self.model, self.domains = model, model.domains
        self.constraints, self.origins = model.constraints, model.origins
        self.origin = OBJECTIVE
        self._atoms, self._coefficients, self._flags, self._constants = {}, {}, {}, {1: ALWAYS}

    # Variables.

    def interval(self, low: Any, high: Any) -> int:
        return self.domains.add(((low, high),))

    def boolean(self) -> int:
        return self.domains.add(((0, 1),))

    def constant(self, value: Any) -> int:
        if value not in self._constants:
            self._constants[value] = self.interval(value, value)
        return self._constants[value]

    def flag(self, atom: tuple) -> int:
        """A flag that is on exactly when the atom holds."""
        truth = self.domains.truth_of(atom)
        if truth is not None:
            return ALWAYS if truth else NEVER
        view, kind, _ = atom = self._canonical(atom)
        if self.domains.is_boolean(view):
            return view
        if kind == UNEQUAL or is_negated(view):
            return negated(self.flag(negation(atom)))
        if atom not in self._flags:
            flag = self._flags[atom] = self.boolean()
            self.define(flag, Or((atom,), flag))
        return self._flags[atom]

    # Constraints.

    def add(self, constraint: Any) -> None:
        """As it is."""
        self.constraints.append(constraint)
        self.origins.append(self.origin)
        if len(self.constraints) % CONSTRAINTS_PER_POLL == 0:
            self.poll()

    def define(self, x: cython.int, constraint: Any) -> None:
        """Adds the constraint that gives a new variable its value."""
        self.model.definitions[x] = constraint
        self.add(constraint)

    def clause(self, atoms: Iterable[tuple]) -> None:
        kept = self._open_atoms(atoms)
        if kept is not None and len(kept) > 1:
            self.constraints.append(_new_record(Clause, (kept,)))
            self.origins.append(self.origin)
        elif kept is not None:
            self.domains.enforce(kept[0] if kept else FALSE)

    def disjunction(self, atoms: Sequence[tuple], flag: cython.int) -> None:
        """The flag is on exactly when some atom holds."""
        kept, on = self._open_atoms(atoms), self.domains.truth_of(flag_atom(flag))
        if not kept:
            self.domains.enforce(flag_atom(negated_if(flag, kept is not None)))
        elif on:
            self.clause(kept)
        elif on is not None:
            for atom in kept:
                self.domains.enforce(negation(atom))
        elif variable_of(flag) in [variable_of(atom[0]) for atom in kept]:
            self.clause([flag_atom(negated(flag)), *kept])
            for atom in kept:
                self.clause([flag_atom(flag), negation(atom)])
        else:
            self.add(Or(kept, flag))
            if len(kept) == 1:
                negative: cython.bint = kept[0][1] == UNEQUAL or is_negated(kept[0][0])
                self._flags.setdefault(negation(kept[0]) if negative else kept[0], negated_if(flag, negative))

    def parity(self, flags: Iterable[int]) -> None:
        """An odd number of the flags are on."""
        odd: cython.bint = True
        xs: dict = {}
        for flag in flags:
            x = variable_of(flag)
            odd ^= is_negated(flag)
            if self.domains.is_fixed(x):
                odd ^= self.domains.lows[x] == 1
            elif xs.pop(x, None) is None:
                xs[x] = x
        first, *others = xs or [NEVER]
        if others:
            self.add(Parity((negated_if(first, not odd), *others)))
        else:
            self.domains.enforce(flag_atom(negated_if(first, not odd)))

    def linear(self, relation: tuple, guard: cython.int = ALWAYS, reified: cython.bint = False) -> None:
        """guard ⇒ relation, and if `reified` the converse."""
        on = True if guard == ALWAYS else self.domains.truth_of(flag_atom(guard))
        if on is not None:
            if not (on or reified):
                return
            relation, guard, reified = relation if on else opposite(relation), ALWAYS, False
        simple = simplified(self.domains, relation)
        terms, operator, constant = simple
        atoms = (
            [simple]
            if type(terms) is not dict
            else as_clause(self.domains, terms, constant)
            if operator == "le"
            else None
        )
        if atoms is None:
            fields = tuple(terms), self.coefficients_of(terms), operator, constant, guard, reified
            self.add(_new_record(Linear, fields))
        elif reified:
            self.disjunction(atoms, guard)
        else:
            self.clause(atoms if guard == ALWAYS else [flag_atom(negated(guard)), *atoms])

    def coefficients_of(self, terms: dict) -> tuple:
        coefficients = tuple(terms.values())
        return self._coefficients.setdefault(coefficients, coefficients)

    def apart(self, x: cython.int, x_gap: Any, y: cython.int, y_gap: Any) -> None:
        """x + x_gap ≤ y or y + y_gap ≤ x."""
        if x > y:
            x, x_gap, y, y_gap = y, y_gap, x, x_gap
        (x_low, x_high), (y_low, y_high) = self.domains.bounds(x), self.domains.bounds(y)
        if x == y:
            self.clause([TRUE if min(x_gap, y_gap) <= 0 else FALSE])
        elif x_gap + y_gap <= 1 or x_high + x_gap <= y_low or y_high + y_gap <= x_low:
            return
        elif x_low + x_gap > y_high:
            self.linear(({y: 1, x: -1}, "le", -y_gap))
        elif y_low + y_gap > x_high:
            self.linear(({x: 1, y: -1}, "le", -x_gap))
        else:
            self.add(Apart(x, x_gap, y, y_gap))

    @cfunc
    def _open_atoms(self, atoms: object) -> tuple | None:
        """Those that are not false, each once. None if their disjunction holds anyway."""
        kept: dict = {}
        for given in atoms:
            atom: tuple = given
            truth = self.domains.truth(atom[0], atom[1], atom[2])
            if truth is None:
                kept[self._canonical(atom)] = None
            elif truth:
                return None
        for view, kind, value in kept:
            if kind == UNEQUAL and (view, EQUAL, value) in kept:
                return None
            if is_negated(view) and (negated(view), AT_LEAST, 1 - value) in kept:
                return None
        return tuple(kept)

    @cfunc
    def _canonical(self, atom: tuple) -> tuple:
        """Of an open atom. On a two-valued variable, all are one bound or its negation."""
        view: cython.int = atom[0]
        if self.domains.sizes[number_of(view)] == 2:
            kind: cython.int = atom[1]
            if kind != AT_LEAST:
                view = negated_if(view, (atom[2] == self.domains.lows[view]) == (kind == EQUAL))
            low = self.domains.lows[variable_of(view)]
            atom = (view, AT_LEAST, -low if is_negated(view) else low + 1)
        return self._atoms.setdefault(atom, atom)
