"""Bounds leave holes unseen, so an equation whose variables' values matter gets a second filter."""

from collections.abc import Sequence
from itertools import product
from math import prod
from operator import mul

from xcsp_parser.forms import Table
from xcsp_solver.model.model import Terms
from xcsp_solver.model.ranges import Ranges, members
from xcsp_solver.model.tables import table_of
from xcsp_solver.posting.poster import Poster
from xcsp_solver.propagators.arithmetic.linear_holes import LinearHoles


def pass_holes(poster: Poster) -> None:
    """Once every other constraint is posted."""
    sensitive = poster.value_sensitive
    sensitive.update([x for x, result in poster.absolutes if result in sensitive])
    for terms, constant in poster.equations:
        n_sensitive = sum(x in sensitive and poster.size(x) > 2 for x in terms)
        if sorted(terms.values()) == [-1, 1] or n_sensitive < (1 if len(terms) <= 3 else len(terms) - 1):
            continue
        if not (len(terms) <= 3 and n_sensitive > 1 and _tabulate(poster, terms, constant)):
            poster.post(LinearHoles(list(terms.items()), constant))


def _tabulate(poster: Poster, terms: Terms, constant: int) -> bool:
    *others, widest = sorted(terms, key=lambda x: (abs(terms[x]) == 1, poster.size(x)))
    sizes = list(map(poster.size, others))
    if abs(terms[widest]) != 1 or 1 in sizes or prod(sizes) > poster.parameters.largest_tabulated_equation:
        return False
    coefficients = tuple(-terms[x] * terms[widest] for x in others)
    domains = tuple(map(poster.store.ranges_of, others))
    from xcsp_solver.posting.tables import post_table

    post_table(poster, [*others, widest], poster.once(_sums, coefficients, constant * terms[widest], domains))
    return True


def _sums(coefficients: Sequence[int], constant: int, domains: Sequence[Ranges]) -> Table:
    rows = [(*row, constant + sum(map(mul, coefficients, row))) for row in product(*map(members, domains))]
    return table_of(rows, len(domains) + 1)
