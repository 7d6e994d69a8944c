"""A table on a few variables of two or three values, as the clauses on which unit propagation is complete.

They are its prime implicates (Quine, 1952), worked out by Shannon expansion on a truth table.
"""

from collections.abc import Callable, Sequence
from itertools import islice, product
from math import prod
from typing import TypeAlias

from xcsp_parser.forms import STAR, Table
from xcsp_solver.model.atoms import EQUAL, UNEQUAL, Atom, Var
from xcsp_solver.model.memo import Memo
from xcsp_solver.model.ranges import Ranges, members
from xcsp_solver.model.tables import rows_of

Cube: TypeAlias = tuple[int, ...]  # for each variable, a set of its values as bits
Implicate: TypeAlias = tuple[tuple[int, int, int], ...]  # atoms, with a column in place of each variable

LARGEST_DOMAIN = 3  # every proper subset of its values is then one atom
MOST_COMBINATIONS = 1024
MOST_ROWS = 256
CLAUSES_PER_COLUMN = 3


def as_clauses(
    once: Memo, xs: Sequence[Var], table: Table, supports: bool, ranges: Callable[[Var], Ranges]
) -> list[list[Atom]] | None:
    """None if the domains are too large, or the clauses too many."""
    if len(table.cells) > MOST_ROWS * table.arity or len(set(xs)) < len(xs):
        return None
    domains = []
    for x in xs:
        domains.append(tuple(islice(members(ranges(x)), LARGEST_DOMAIN + 1)))
        if len(domains[-1]) > LARGEST_DOMAIN:
            return None
    if prod(map(len, domains)) > MOST_COMBINATIONS:
        return None
    implicates = once(_prime_implicates, table, supports, tuple(domains))
    if len(implicates) > CLAUSES_PER_COLUMN * len(xs):
        return None
    return [[(xs[column], kind, value) for column, kind, value in implicate] for implicate in implicates]


def _prime_implicates(table: Table, supports: bool, domains: tuple[tuple[int, ...], ...]) -> list[Implicate]:
    listed = {
        combination
        for row in rows_of(table)
        for combination in product(
            *(domain if cell == STAR else [cell] for cell, domain in zip(row, domains, strict=True))
        )
    }
    forbidden = tuple((combination in listed) != supports for combination in product(*domains))
    return [
        _against(cube, domains)
        for cube in sorted(_largest_cubes(Memo(), forbidden, tuple(map(len, domains))))
    ]


def _largest_cubes(once: Memo, forbidden: tuple[bool, ...], sizes: tuple[int, ...]) -> set[Cube]:
    """Those that hold only forbidden combinations, and lie in no other such cube."""
    if not any(forbidden) or not sizes:
        return {()} if any(forbidden) else set()
    stride = len(forbidden) // sizes[0]
    cofactors = [forbidden[start : start + stride] for start in range(0, len(forbidden), stride)]
    inner = {}
    for subset in range(1, 1 << sizes[0]):
        chosen = [cofactor for place, cofactor in enumerate(cofactors) if subset >> place & 1]
        inner[subset] = once(_largest_cubes, once, tuple(map(all, zip(*chosen, strict=True))), sizes[1:])
    return {
        (subset, *cube)
        for subset, cubes in inner.items()
        for cube in cubes
        if not any(
            larger != subset and larger & subset == subset and cube in inner[larger] for larger in inner
        )
    }


def _against(cube: Cube, domains: Sequence[Sequence[int]]) -> Implicate:
    atoms = []
    for column, (subset, domain) in enumerate(zip(cube, domains, strict=True)):
        inside = [value for place, value in enumerate(domain) if subset >> place & 1]
        outside = [value for value in domain if value not in inside]
        if outside:
            atoms.append((column, EQUAL, outside[0]) if len(outside) == 1 else (column, UNEQUAL, inside[0]))
    return tuple(atoms)
