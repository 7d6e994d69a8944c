"""A load's bounds move to sums that the items which can go there do reach."""

from xcsp_solver.model.constraints import Loads
from xcsp_solver.presolve.workspace import Workspace

HEAVIEST_LOAD = 1 << 20
BITS_PER_STEP = 1 << 13


def apply(workspace: Workspace) -> None:
    domains = workspace.domains
    for _, (xs, weights, values, loads) in workspace.of_kind(Loads):
        for value, load in (
            zip(values, loads, strict=True) if 1 < max(weights, default=0) <= HEAVIEST_LOAD else ()
        ):
            low, high = domains.bounds(load)
            if not 0 <= low <= high <= HEAVIEST_LOAD:
                continue
            if not workspace.spend(len(xs) * (1 + high // BITS_PER_STEP)):
                return
            sums, mask = 1, (2 << high) - 1  # bit s is set if some items weigh s
            for x, weight in zip(xs, weights, strict=True):
                if domains.contains(x, value):
                    sums = (sums << weight | (0 if domains.is_fixed(x) else sums)) & mask
            sums >>= low
            domains.confine(load, low + (sums & -sums).bit_length() - 1, low + sums.bit_length() - 1)
