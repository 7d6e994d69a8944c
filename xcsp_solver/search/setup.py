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
    emphasis: Mapping[str, float] = {}  # by strategy, a factor on its share of the work
