"""Clauses see one parity at a time, so those that share variables also get Gaussian elimination."""

from xcsp_solver.model.atoms import Var, variable_of
from xcsp_solver.model.constraints import Flags
from xcsp_solver.model.partition import Partition
from xcsp_solver.posting.poster import Poster
from xcsp_solver.propagators.arithmetic.parities import Parities


def join_parities(poster: Poster) -> None:
    """Once every other constraint is posted."""
    partition = Partition()
    for first, *others in poster.parities:
        for flag in others:
            partition.join(variable_of(first), variable_of(flag))
    systems: dict[Var, list[Flags]] = {}
    for flags in poster.parities:
        systems.setdefault(partition.leader(variable_of(flags[0])), []).append(flags)
    for rows in systems.values():
        n_variables = len({variable_of(flag) for flags in rows for flag in flags})
        # Unit propagation is complete on a tree of parities.
        has_cycle = sum(map(len, rows)) >= n_variables + len(rows)
        if has_cycle and n_variables * len(rows) <= poster.parameters.largest_parity_system:
            poster.post(Parities(rows))
