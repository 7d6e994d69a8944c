"""Writes the steps of a refutation that its contradiction needs, in the format of `docs/certificates.md`."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from importlib import import_module
from typing import TextIO

from xcsp_solver.checker.certificates.terms import Term
from xcsp_solver.checker.certificates.verifier import HEADER, VERSION
from xcsp_solver.model.atoms import ALWAYS, EQUAL
from xcsp_solver.proof.refutation import Refutation

STEPS_PER_POLL = 256
_PACKERS: dict[str, tuple[str, dict[str, int]]] = {
    ".gz": ("gzip", {"compresslevel": 3}),
    ".bz2": ("bz2", {}),
    ".xz": ("lzma", {"preset": 1}),
    ".lzma": ("lzma", {"preset": 1, "format": 2}),
}


def save(path: str, refutation: Refutation, solution: Sequence[int] | None, poll: Callable[[], None]) -> None:
    """The file is replaced whole, or not at all. Its suffix says how it is packed. Raises OSError."""
    is_special = os.path.exists(path) and not os.path.isfile(path)
    partial = path if is_special else f"{os.path.realpath(path)}.partial"
    try:
        with _opened(partial, os.path.splitext(path)[1]) as file:
            file.writelines(Writer(refutation, poll).lines(solution))
        if not is_special:
            os.replace(partial, os.path.realpath(path))
    finally:
        with suppress(OSError):
            if not is_special:
                os.remove(partial)


def _opened(path: str, suffix: str) -> TextIO:
    module, settings = _PACKERS.get(suffix, ("io", {}))
    file: TextIO = import_module(module).open(path, "wt", encoding="utf-8", **settings)
    return file


class Writer:
    def __init__(self, refutation: Refutation, poll: Callable[[], None]) -> None:
        self._refutation, self._journal, self._poll = refutation, refutation.poster.engine.journal, poll
        self._declared: set[Term] = set()
        self._literals: dict[int, int] = {}  # the certificate's, by the journal's
        self._terms = {ALWAYS: refutation.premises.terms.constant(1), **refutation.definitions.terms}

    def lines(self, solution: Sequence[int] | None) -> Iterator[str]:
        premises = self._refutation.premises
        yield _line(HEADER, VERSION)
        yield _line("instance", len(premises.instance.variables), len(premises.instance.constraints))
        if solution is None:
            yield _line("unsatisfiable")
        else:
            yield _line("optimum", premises.optimum) + _line("solution", *solution)
        last_uses = self._journal.last_uses()
        needed = [step for step, use in enumerate(last_uses) if use >= 0]
        yield from self._premises(needed)
        for count, step in enumerate(needed):
            if count % STEPS_PER_POLL == 0:
                self._poll()
            yield from self._step(step, last_uses)
        yield _line("end")

    def _premises(self, steps: list[int]) -> Iterator[str]:
        """Those that the steps cite, by constraint, so that a verifier expands each once."""
        refutation = self._refutation
        cited: set[Term] = set()
        for number in set(map(self._journal.source_of, steps)) - {None}:
            source = refutation.poster.sources[number]
            cited.update([source] if isinstance(source, Term) else [term for _, term in source])
        said = [pair for term in cited for pair in refutation.asserted.get(term, {}).items()]
        for whole, number in sorted(said, key=lambda pair: (pair[1], pair[0].number)):
            yield from self._declarations(whole)
            yield _line("c", number, whole.number)

    def _declarations(self, term: Term) -> Iterator[str]:
        missing, pending = set(), [term]
        while pending:
            if (inner := pending.pop()) not in self._declared:
                self._declared.add(inner)
                missing.add(inner)
                pending += inner.operands
        for inner in sorted(missing, key=lambda inner: inner.number):
            detail = [] if inner.detail is None else [inner.detail]
            yield _line(
                "t", inner.number, inner.operator, *detail, *[operand.number for operand in inner.operands]
            )

    def _step(self, step: int, last_uses: Sequence[int]) -> Iterator[str]:
        source_number, clause, hints = self._journal.step(step)
        literals = self._literals
        for literal in clause:
            if literal not in literals:
                yield from self._atom(abs(literal))
        clause = list(map(literals.__getitem__, clause))
        source = None if source_number is None else self._refutation.poster.sources[source_number]
        if source is None:
            yield _line("n", step, *clause, 0, *hints)
        elif isinstance(source, Term):
            if source not in self._declared:
                yield from self._declarations(source)
            yield _line("i", step, source.number, *clause)
        else:
            for _, term in source:
                yield from self._declarations(term)
            yield _line(
                "s", step, *clause, 0, *(item for factor, term in source for item in (factor, term.number))
            )
        if spent := [hint for hint in dict.fromkeys([*hints, step]) if last_uses[hint] == step]:
            yield _line("d", *spent)

    def _atom(self, number: int) -> Iterator[str]:
        x, kind, value = self._journal.atom(number)
        yield from self._declarations(self._terms[x])
        renumbered = len(self._literals) // 2 + 1
        self._literals[number], self._literals[-number] = renumbered, -renumbered
        yield _line("a", renumbered, self._terms[x].number, "=" if kind == EQUAL else ">=", value)


def _line(*words: object) -> str:
    return " ".join(map(str, words)) + "\n"
