"""How a search is to be made: what the user has chosen, and what it shares with the other searches."""

from collections.abc import Callable, Mapping
from math import inf
from typing import NamedTuple

from xcsp_solver.parameters import Parameters
from xcsp_solver.search.counters import Counters


class Setup(NamedTuple):
    """A choice of None is left to the strategies."""

    parameters: Parameters
    counters: Counters
    poll: Callable[[], None]
    seed: int = 0
    search: str = "auto"
    restarts: str | None = None
    restart_scale: int | None = None
    var_order: str | None = None
    val_order: str | None = None
    nogoods: str = "light"
    shorten: str = "none"
    mem_limit: float = inf  # MiB, for this search
    resident_mib: Callable[[], float] = float  # what it holds now
    is_final: bool = True  # or else a search of the presolved model may soon take over
    lists: bool = False  # more than one solution is wanted, and there is no objective
    only_counts: bool = False
    enumerates: bool = True  # or else it goes on blocking solutions, and others will enumerate
    emphasis: Mapping[str, float] = {}  # by strategy, a factor on its share of the work,
    background: float = 1.0  # and that of the others

    def most_blocked(self) -> int:
        """Solutions that a clause each keeps from coming again, before the rest are enumerated."""
        return 0 if self.restarts == "none" else self.parameters.search.most_blocked
