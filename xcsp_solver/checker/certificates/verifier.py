"""Checks a certificate line by line."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from xcsp_parser.errors import UnsupportedError
from xcsp_parser.instance import Instance
from xcsp_solver.checker import Checker
from xcsp_solver.checker.certificates.box import Atom, Box
from xcsp_solver.checker.certificates.inferences import Inferences, leaves_of, with_seen_through
from xcsp_solver.checker.certificates.premises import Premises
from xcsp_solver.checker.certificates.rules.linear import linear_form, sum_is_refuted
from xcsp_solver.checker.certificates.terms import Term

if TYPE_CHECKING:
    from xcsp_solver.checker.certificates.export import Export

HEADER, VERSION = "xcsp-certificate", 1


class RefusalError(Exception):
    """It says which line fails, and why."""


class Claim(NamedTuple):
    optimum: int | None  # None if it is that there is no solution


def verified_claim(instance: Instance, lines: Iterable[str], export: Export | None = None) -> Claim:
    """Raises RefusalError."""
    numbered = ((number, words) for number, line in enumerate(lines, 1) if (words := line.split()))
    number = 0

    def next_words() -> list[str]:
        nonlocal number
        number, words = next(numbered, (number + 1, []))
        _expect(bool(words), "the file ends too soon")
        return words

    try:
        claim = _read_claim(instance, next_words)
        steps = Steps(Premises(instance, claim.optimum), export)
        while (words := next_words()) != ["end"]:
            _expect(words[0] in steps.kinds, f"no step begins with {words[0][:20]!r}")
            steps.kinds[words[0]](words[1:])
        _expect(steps.is_refuted, "the steps have reached no contradiction")
        _expect(next(numbered, None) is None, "the file goes on after its end")
    except (ValueError, UnsupportedError) as error:
        raise RefusalError(f"line {number}: {str(error)[:300]}") from None
    except (LookupError, OverflowError, RecursionError):
        raise RefusalError(f"line {number}: it is incomplete, or names what is not there") from None
    return claim


def _expect(condition: bool, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def _read_claim(instance: Instance, next_words: Callable[[], list[str]]) -> Claim:
    words = next_words()
    _expect(words[0] == HEADER, "this is not a certificate")
    _expect(words[1:] == [str(VERSION)], f"this release reads only version {VERSION} of the format")
    sizes = ["instance", str(len(instance.variables)), str(len(instance.constraints))]
    _expect(next_words() == sizes, "the certificate is for another instance")
    words = next_words()
    if words == ["unsatisfiable"]:
        return Claim(None)
    _expect(words[0] == "optimum" and len(words) == 2, "a claim is `unsatisfiable` or `optimum N`")
    optimum, words = int(words[1]), next_words()
    _expect(words[0] == "solution", "an optimum needs a solution")
    values, checker = list(map(int, words[1:])), Checker(instance)
    for violation in checker.violations(values):
        raise ValueError(f"the solution is none: {violation}")
    _expect(checker.objective(values) == optimum, f"the solution's objective is not {optimum}")
    return Claim(optimum)


class Steps:
    """Each method takes the words of one kind of step, and raises ValueError unless it holds."""

    def __init__(self, premises: Premises, export: Export | None) -> None:
        self.is_refuted = False
        self.kinds: dict[str, Callable[[list[str]], None]] = {
            "t": self._term,
            "a": self._atom,
            "c": self._constraint,
            "i": self._inference,
            "s": self._sum,
            "n": self._nogood,
            "d": self._deletion,
        }
        self._premises, self._export = premises, export
        self._conjuncts = lru_cache(1)(lambda number: set(premises.of(number)))
        self._variables = {variable.name: variable for variable in premises.instance.variables}
        self._box = Box()
        self._inferences = Inferences(self._box, premises.tables)
        self._terms: dict[int, Term] = {}
        self._clauses: dict[int, list[int]] = {}

    def _term(self, words: list[str]) -> None:
        number, operator, terms = int(words[0]), words[1], self._premises.terms
        _expect(number not in self._terms, f"term {number} is there already")
        if operator == "const":
            term = terms.constant(int(words[2]))
        elif operator == "var":
            _expect(words[2] in self._variables, f"the instance has no variable {words[2]}")
            term = terms.variable(self._variables[words[2]])
        else:
            detail = int(words.pop(2)) if operator == "table" else None
            term = terms.make(operator, tuple([self._terms[int(word)] for word in words[2:]]), detail)
        self._terms[number] = term

    def _atom(self, words: list[str]) -> None:
        number, term, relation, value = words
        _expect(int(number) == len(self._box.atoms), "atoms are numbered in order, from 1")
        _expect(relation in (">=", "="), "an atom's relation is >= or =")
        self._box.atoms.append(Atom(self._terms[int(term)], relation == "=", int(value)))

    def _constraint(self, words: list[str]) -> None:
        number, term = int(words[0]), self._terms[int(words[1])]
        _expect(0 <= number <= len(self._premises.instance.constraints), f"there is no constraint {number}")
        _expect(term in self._conjuncts(number), f"constraint {number} does not say term {words[1]}")
        term, truth = (term.operands[0], 0) if term.operator == "not" else (term, 1)
        if self._export and not self.is_refuted:
            self._export.add_premise(term, truth)
        self.is_refuted |= not self._box.confine(term, truth, truth)
        self._box.commit()

    def _inference(self, words: list[str]) -> None:
        number, term_number, *clause = map(int, words)
        term, box = self._terms[term_number], self._box
        if box.falsify(clause) and not self.is_refuted:
            follows = self._inferences.is_refuted(term)
            _expect(follows, f"inference {number} does not follow from term {term_number} ({term.operator})")
        self._accept(number, clause, lambda: [term, *leaves_of(term)])

    def _sum(self, words: list[str]) -> None:
        number, *rest = map(int, words)
        clause, pairs = rest[: rest.index(0)], rest[rest.index(0) + 1 :]
        multiples = list(zip(pairs[::2], map(self._terms.__getitem__, pairs[1::2]), strict=True))
        if self._box.falsify(clause) and not self.is_refuted:
            _expect(sum_is_refuted(multiples), f"inference {number} does not follow from its sum")
        rows = [term for _, term in multiples]
        self._accept(
            number, clause, lambda: rows + with_seen_through([x for t in rows for x in linear_form(t)[0]])
        )

    def _nogood(self, words: list[str]) -> None:
        number, *rest = map(int, words)
        clause, hints = rest[: rest.index(0)], rest[rest.index(0) + 1 :]
        if self._box.falsify(clause) and not self.is_refuted:
            _expect(self._propagation_fails(hints), f"nogood {number} does not follow from its hints")
        self._accept(number, clause, None)

    def _propagation_fails(self, hints: list[int]) -> bool:
        open_literals, enforce, clauses = self._box.open_literals, self._box.enforce, self._clauses
        for hint in hints:
            literals = open_literals(clauses[hint])
            if not literals:
                return True
            if len(set(literals)) == 1:
                enforce(literals[0])
        return False

    def _accept(self, number: int, clause: list[int], terms_read: Callable[[], list[Term]] | None) -> None:
        """A clause of one literal holds from now on."""
        box = self._box
        box.undo_to(0)
        if self._export and not self.is_refuted:
            self._export.add_step(number, clause, box.atoms, terms_read and terms_read())
        self._clauses[number] = clause
        if len(clause) < 2:
            self.is_refuted |= not clause or not box.enforce(clause[0])
            box.commit()

    def _deletion(self, words: list[str]) -> None:
        for number in map(int, words):
            del self._clauses[number]
            if self._export:
                self._export.delete(number)
