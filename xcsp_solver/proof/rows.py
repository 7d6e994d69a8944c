"""The comparisons that hold at the root, for a relaxation: the asserted ones, and some that link flags.

A row that is not asserted has to be proved: by cases on one variable, or from the clause that it restates.
"""

from collections.abc import Iterator, Sequence

from xcsp_solver.checker.certificates.terms import Term, Terms
from xcsp_solver.model.atoms import AT_LEAST, EQUAL, Atom, flag_atom, is_negated, negation
from xcsp_solver.proof.definitions import Definitions

LARGEST_LINKED_DOMAIN = 200
MOST_CLAUSE_ROWS = 30_000


class Rows:
    def __init__(self, definitions: Definitions, terms: Terms) -> None:
        self._definitions, self._poster, self._terms = definitions, definitions.poster, terms

    def _at_most(self, parts: Sequence[tuple[int, Term]], limit: int) -> Term:
        terms = self._terms
        products = tuple([terms.make("mul", (terms.constant(a), term)) for a, term in parts])
        return terms.make("le", (terms.make("add", products), terms.constant(limit)))

    def links(self) -> Iterator[Term]:
        """Between a variable and the flags that compare it with constants."""
        flags: dict[Term, list[Term]] = {}
        for term in self._definitions.variables:
            if (subject := term.subject()) is not None and not subject.is_linear():
                flags.setdefault(subject, []).append(term)
        for subject, compared in flags.items():
            low, high = self._poster.bounds(self._definitions.variables[subject])
            if 0 < high - low <= LARGEST_LINKED_DOMAIN:
                for row in self._links_of(subject, compared, low, high):
                    if row.operator == "le":
                        with self._poster.justified_by(row):
                            self._poster.clause([flag_atom(self._definitions.bare_flag(row))])
                        yield row

    def _links_of(self, x: Term, compared: list[Term], low: int, high: int) -> Iterator[Term]:
        def constant_of(term: Term) -> int:
            value: int = term.operands[term.operands[0] is x].detail
            return value

        takes = {constant_of(term): term for term in compared if term.operator == "eq"}
        takes = {value: term for value, term in takes.items() if low <= value <= high}
        if takes:
            yield self._at_most([(-1, x), *((value - low, term) for value, term in takes.items())], -low)
            yield self._at_most([(1, x), *((high - value, term) for value, term in takes.items())], high)
            yield self._at_most([(1, term) for term in takes.values()], 1)
        others = [
            value
            for value in self._poster.store.values_of(self._definitions.variables[x])
            if value not in takes
        ]
        if takes and not others:
            yield self._at_most([(-1, term) for term in takes.values()], -1)
        for sign, nearest in ((-1, min(others)), (1, max(others))) if takes and others else ():
            gains = [(sign * (nearest - value), term) for value, term in takes.items()]
            yield self._at_most([(sign, x), *gains], sign * nearest)
        for term in compared:
            if term.operator == "le":
                is_ceiling = term.operands[0] is x
                above, step = (
                    self._terms.make("not", (term,)) if is_ceiling else term,
                    constant_of(term) + is_ceiling,
                )
                if low < step <= high:
                    yield self._at_most([(-1, x), (step - low, above)], -low)
                    yield self._at_most([(1, x), (step - 1 - high, above)], step - 1)

    def of_clauses(self) -> Iterator[Term]:
        """Of those that have been posted so far. Each is a nogood: its denial would falsify the clause."""
        poster, clauses = self._poster, self._poster.clauses
        poster.clauses = []
        for source, atoms in clauses if len(clauses) <= MOST_CLAUSE_ROWS else ():
            open_atoms = [atom for atom in atoms if poster.store.truth_of(atom) is None]
            if len(open_atoms) > 1 and not any(map(poster.store.truth_of, atoms)):
                row = self._at_most([(-1, self._term_of(atom)) for atom in open_atoms], -1)
                if row.operator == "le":
                    self._prove(row, source, open_atoms)
                    yield row

    def _term_of(self, atom: Atom) -> Term:
        view, kind, value = atom
        if kind != EQUAL and (kind != AT_LEAST or is_negated(view)):
            return self._terms.make("not", (self._term_of(negation(atom)),))
        x, constant = self._definitions.terms[view], self._terms.constant(value)
        if x.is_boolean():
            return x if value == 1 else self._terms.make("not", (x,))
        term = (
            self._terms.make("eq", (x, constant)) if kind == EQUAL else self._terms.make("le", (constant, x))
        )
        self._definitions.variable(term)
        return term

    def _prove(self, row: Term, source: int, atoms: list[Atom]) -> None:
        poster, journal = self._poster, self._poster.engine.journal
        holds, by_row = flag_atom(self._definitions.bare_flag(row)), poster.new_source(row)
        hints = [journal.add_inference(by_row, [holds, negation(atom)]) for atom in atoms]
        journal.add_nogood([holds], [*hints, journal.add_inference(source, atoms)])
        poster.engine.add_fact(holds)
