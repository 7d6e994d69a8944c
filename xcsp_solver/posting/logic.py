"""Clauses and their kin."""

from collections import deque
from collections.abc import Sequence
from itertools import combinations, product

from xcsp_solver.model import constraints as kinds
from xcsp_solver.model.atoms import Flag, flag_atom, negated, negated_if, negation
from xcsp_solver.posting.poster import Poster
from xcsp_solver.propagators.counting.at_most_one import AtMostOne

MOST_PAIRED_FLAGS = 4  # of an at-most-one, for a clause on each pair
LONGEST_CLAUSAL_PARITY = 4  # a longer one is cut into parts


def post_clause(poster: Poster, constraint: kinds.Clause) -> None:
    poster.clause(constraint.atoms)


def post_or(poster: Poster, constraint: kinds.Or) -> None:
    atoms, flag = constraint
    on = flag_atom(flag)
    poster.clause([negation(on), *atoms])
    for atom in atoms:
        poster.clause([on, negation(atom)])


def post_at_most_one(poster: Poster, constraint: kinds.AtMostOne) -> None:
    flags = constraint.flags
    if constraint.exactly:
        poster.clause(map(flag_atom, flags))
    if len(flags) > MOST_PAIRED_FLAGS:
        poster.post(AtMostOne(flags))
        return
    for pair in combinations(flags, 2):
        poster.clause([flag_atom(negated(flag)) for flag in pair])


def post_parity(poster: Poster, constraint: kinds.Parity) -> None:
    poster.parities.append(constraint.flags)
    flags = deque(constraint.flags)
    while len(flags) > LONGEST_CLAUSAL_PARITY:
        flags.append(poster.interval(0, 1))
        _post_odd(poster, [negated(flags[-1]), *(flags.popleft() for _ in range(LONGEST_CLAUSAL_PARITY - 1))])
    _post_odd(poster, flags)


def _post_odd(poster: Poster, flags: Sequence[Flag]) -> None:
    for truths in product((False, True), repeat=len(flags)):
        if sum(truths) % 2 == 0:
            poster.clause(map(flag_atom, map(negated_if, flags, truths)))
