"""Writes the clausal part of a certificate for another checker: its inferences as CNF, its nogoods as DRAT.

An inference gains the literals of what was proved before it about the terms that it reads, so each clause
of the CNF holds by itself. More clauses tie together the atoms on each term.
"""

import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import TextIO

from xcsp_solver.checker.certificates.box import Atom
from xcsp_solver.checker.certificates.terms import Term


class Export:
    def __init__(self) -> None:
        self._cnf, self._drat = (tempfile.TemporaryFile("w+") for _ in range(2))  # noqa: SIM115
        self._n_clauses = 0
        self._variables: dict[tuple[Term, bool, int], int] = {}  # by term, equality or bound, and value
        self._nogoods: dict[int, list[int]] = {}

    def _variable(self, term: Term, is_equality: bool, value: int) -> int:
        return self._variables.setdefault((term, is_equality, value), len(self._variables) + 1)

    def _add(self, literals: Iterable[int]) -> None:
        self._n_clauses += 1
        _write(self._cnf, literals)

    def add_premise(self, term: Term, truth: int) -> None:
        self._add([self._variable(term, False, 1) * (1 if truth else -1)])

    def add_step(
        self, number: int, clause: list[int], atoms: Sequence[Atom], read: list[Term] | None
    ) -> None:
        """`read` is None for a nogood."""
        cited = [atoms[abs(literal)] for literal in clause]
        literals = [
            self._variable(atom.term, atom.is_equality, atom.value) * (1 if literal > 0 else -1)
            for literal, atom in zip(clause, cited, strict=True)
        ]
        if read is not None:
            terms = dict.fromkeys([*read, *(atom.term for atom in cited)])
            self._add(literals + [-fact for term in terms for fact in self._facts(term)])
        else:
            _write(self._drat, literals)
            if len(literals) > 1:
                self._nogoods[number] = literals

    def _facts(self, term: Term) -> Iterator[int]:
        low, high = term.first_span()
        if term.low > low:
            yield self._variable(term, False, term.low)
        if term.high < high:
            yield -self._variable(term, False, term.high + 1)
        for value in term.holes:
            if term.low < value < term.high:
                yield -self._variable(term, True, value)

    def delete(self, number: int) -> None:
        if number in self._nogoods:
            self._drat.write("d ")
            _write(self._drat, self._nogoods.pop(number))

    def save(self, prefix: str) -> None:
        """Once the certificate is verified. Raises OSError."""
        self._tie_atoms()
        self._drat.write("0\n")
        for body, suffix in ((self._cnf, "cnf"), (self._drat, "drat")):
            with open(f"{prefix}.{suffix}", "w", encoding="ascii") as file:
                file.write(f"p cnf {len(self._variables)} {self._n_clauses}\n" if body is self._cnf else "")
                body.seek(0)
                shutil.copyfileobj(body, file)

    def _tie_atoms(self) -> None:
        for (term, is_equality, value), equal in list(self._variables.items()):
            if is_equality:
                reaches, passes = (self._variable(term, False, bound) for bound in (value, value + 1))
                for clause in ([-equal, reaches], [-equal, -passes], [equal, -reaches, passes]):
                    self._add(clause)
        bounds: dict[Term, list[tuple[int, int]]] = {}
        for (term, is_equality, value), variable in self._variables.items():
            if not is_equality:
                bounds.setdefault(term, []).append((value, variable))
        for term, steps in bounds.items():
            low, high = term.first_span()
            for value, variable in steps:
                if not low < value <= high:
                    self._add([variable if value <= low else -variable])
            for (first, weaker), (last, stronger) in pairwise(sorted(steps)):
                self._add([-stronger, weaker])
                if not any(start < last and first <= end for start, end in term.ranges):
                    self._add([-weaker, stronger])

    def close(self) -> None:
        self._cnf.close()
        self._drat.close()


def _write(file: TextIO, literals: Iterable[int]) -> None:
    file.write(" ".join(map(str, [*dict.fromkeys(literals), "0\n"])))
