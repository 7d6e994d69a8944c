"""Gaussian elimination modulo 2, on the equations, the parities, and the sum of each permutation.

It finds contradictions, and variables that have to be even or odd.
"""

from collections.abc import Iterator

from xcsp_solver.model.atoms import Var
from xcsp_solver.model.constraints import AllDifferent, AtMostOne, Linear, Parity
from xcsp_solver.model.domains import InfeasibleError
from xcsp_solver.model.memo import Memo
from xcsp_solver.model.model import Terms
from xcsp_solver.model.permutations import permutation_sum
from xcsp_solver.model.ranges import Ranges, ranges_of
from xcsp_solver.model.relations import sum_of_flags
from xcsp_solver.presolve.workspace import Workspace

LARGEST_HALVED_DOMAIN = 256
BITS_PER_STEP = 2048


def apply(workspace: Workspace) -> None:
    domains = workspace.domains
    bits: dict[Var, int] = {}  # the place of each variable in a row; place 0 is the constant
    pivots: dict[int, int] = {}  # rows, by their highest place
    once = Memo()
    for terms, constant in _equations(workspace):
        row = constant % 2
        for x, a in terms.items():
            if a % 2:
                known = once(_shared_parity, domains.ranges(x))
                row ^= 1 << bits.setdefault(x, len(bits) + 1) if known is None else known
        row = _reduced(workspace, row, pivots)
        if row == 1:
            raise InfeasibleError
        if row:
            pivots[row.bit_length()] = row
        if not workspace.spend(len(terms)):
            return
    for x, place in bits.items():
        if (
            domains.size(x) <= LARGEST_HALVED_DOMAIN
            and (rest := _reduced(workspace, 1 << place, pivots)) <= 1
        ):
            domains.restrict(x, ranges_of(value for value in domains.values(x) if value % 2 == rest))
        if not workspace.spend(1):
            return


def _reduced(workspace: Workspace, row: int, pivots: dict[int, int]) -> int:
    while row.bit_length() in pivots:
        workspace.spend(1 + row.bit_length() // BITS_PER_STEP)
        row ^= pivots[row.bit_length()]
    return row


def _shared_parity(ranges: Ranges) -> int | None:
    parities = {value % 2 for first, last in ranges for value in (first, min(first + 1, last))}
    return parities.pop() if len(parities) == 1 else None


def _equations(workspace: Workspace) -> Iterator[tuple[Terms, int]]:
    for place in range(len(workspace.constraints)):
        constraint = workspace.unwrapped(place)
        if type(constraint) is Linear and constraint.is_equation():
            yield constraint.terms(), constraint.constant
        elif type(constraint) is Parity or (type(constraint) is AtMostOne and constraint.exactly):
            terms, n_negated = sum_of_flags(constraint.flags)
            yield terms, 1 - n_negated
        elif type(constraint) is AllDifferent and (
            equation := permutation_sum(workspace.domains, constraint)
        ):
            yield equation
