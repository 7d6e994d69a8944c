"""The domains of all the terms, which a step narrows by assuming atoms, and then restores.

An atom is term ≥ value or term = value. A literal is its number, negated for its negation.
"""

from typing import Any

from cython import Py_ssize_t, bint, ccall, cclass, cfunc, exceptval, final, void
from cython.cimports.xcsp_solver.checker.certificates.terms import Term


@final
@cclass
class Atom:
    def __init__(self, term: Term, is_equality: bint, value: Any) -> None:
        self.term, self.is_equality, self.value = term, is_equality, value


@final
@cclass
class Box:
    def __init__(self) -> None:
        self.atoms: list = [None]
        self.trail: list = []

    def mark(self) -> int:
        return len(self.trail)

    def commit(self) -> None:
        self.trail.clear()

    @ccall
    @exceptval(check=True)
    def undo_to(self, mark: Py_ssize_t) -> void:
        term: Term
        while len(self.trail) > mark:
            term, low, high, hole = self.trail.pop()
            term.low, term.high = low, high
            if hole is not None:
                term.holes.remove(hole)

    @ccall
    @exceptval(-1, check=False)
    def confine(self, term: Term, low: Any, high: Any) -> bint:
        """False if no value would be left, and then it changes nothing. So it is with `enforce`."""
        low, high = term.least_from(low), term.greatest_to(high)
        if low > high:
            return False
        if low > term.low or high < term.high:
            self.trail.append((term, term.low, term.high, None))
            term.low, term.high = low, high
        return True

    @cfunc
    def _atom_of(self, literal: Py_ssize_t) -> Atom:
        if not 0 < abs(literal) < len(self.atoms):
            raise ValueError(f"there is no atom {abs(literal)}")
        return self.atoms[abs(literal)]

    @ccall
    @exceptval(-1, check=False)
    def enforce(self, literal: Py_ssize_t) -> bint:
        atom = self._atom_of(literal)
        term, value = atom.term, atom.value
        if literal > 0:
            return self.confine(term, value, value if atom.is_equality else term.high)
        if not atom.is_equality or value == term.high:
            return self.confine(term, term.low, value - 1)
        if value == term.low:
            return self.confine(term, value + 1, term.high)
        if term.contains(value):
            self.trail.append((term, term.low, term.high, value))
            term.holes.add(value)
        return True

    @ccall
    @exceptval(-1, check=False)
    def is_false(self, literal: Py_ssize_t) -> bint:
        atom = self._atom_of(literal)
        term = atom.term
        if atom.is_equality:
            return not term.contains(atom.value) if literal > 0 else term.low == atom.value == term.high
        return term.high < atom.value if literal > 0 else term.low >= atom.value

    def falsify(self, clause: list) -> bool:
        """False if its literals cannot all be false."""
        literal: Py_ssize_t
        is_possible: bint = True
        for literal in clause:
            is_possible &= self.enforce(-literal)
        return is_possible

    def open_literals(self, clause: list) -> list:
        return [literal for literal in clause if not self.is_false(literal)]


@ccall
def span_of(term: Term) -> tuple:
    """Its bounds as an operand. A negation, and a comparison with a constant, are seen through."""
    if term.low == term.high or term.operator not in ("not", "le", "eq"):
        return term.low, term.high
    left: Term = term.operands[0]
    if term.operator == "not":
        low, high = span_of(left)
        return 1 - high, 1 - low
    right: Term = term.operands[1]
    if left.operator != "const" and right.operator != "const":
        return 0, 1
    if term.operator == "le":
        return int(left.high <= right.low), int(left.low <= right.high)
    if left.operator == "const":
        left, right = right, left
    return int(left.low == right.low == left.high), int(left.contains(right.low))
