"""A network in which every clause and propagator has a source: what a verifier checks its inferences by."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from xcsp_solver.checker.certificates.terms import Term
from xcsp_solver.engine.propagator import Propagator
from xcsp_solver.model.atoms import Atom
from xcsp_solver.model.model import Model
from xcsp_solver.parameters import Parameters
from xcsp_solver.posting.poster import Poster

Multiples: TypeAlias = tuple[tuple[int, Term], ...]  # of comparisons, to be summed
Source: TypeAlias = Term | Multiples


class JustifiedPoster(Poster):
    def __init__(self, parameters: Parameters) -> None:
        super().__init__(Model(), parameters)
        self.engine.keep_journal()
        self.post, self.clause = self._post, self._clause
        self.sources: list[Source] = []
        self.clauses: list[tuple[int, list[Atom]]] = []  # each with its source
        self._source = 0

    def new_source(self, source: Source) -> int:
        self.sources.append(source)
        return len(self.sources) - 1

    @contextmanager
    def justified_by(self, source: Source) -> Iterator[None]:
        outer, self._source = self._source, self.new_source(source)
        try:
            yield
        finally:
            self._source = outer

    def _post(self, propagator: Propagator) -> None:
        self.engine.journal.set_source(self.engine.n_propagators, self._source)
        self.engine.post(propagator)

    def _clause(self, atoms: Iterable[Atom]) -> None:
        truths = {atom: self.store.truth_of(atom) for atom in atoms}
        if any(truths.values()) or self.engine.infeasible:
            return
        open_atoms = [atom for atom, truth in truths.items() if truth is None]
        if len(open_atoms) == 1:
            self._fact(open_atoms[0])
        elif open_atoms:
            self.engine.clauses.label = ~self._source
            n_clauses = self.engine.clauses.n_clauses
            self.engine.add_clause(open_atoms)
            self.clauses.append((self._source, open_atoms))
            if self.engine.clauses.n_clauses == n_clauses:  # on two values, they were all the same atom
                self.engine.journal.add_inference(self._source, open_atoms[:1])
        else:
            self.engine.journal.add_inference(self._source, [])
            self.engine.add_clause([])

    def _fact(self, atom: Atom) -> None:
        self.engine.journal.add_inference(self._source, [atom])
        self.engine.add_fact(atom)
