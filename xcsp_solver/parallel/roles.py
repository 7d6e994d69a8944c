"""The line-up of a portfolio. A role favours some strategies, and falls back on the others."""

from collections.abc import Mapping
from typing import NamedTuple

from xcsp_solver.parameters import Parameters, Setting
from xcsp_solver.search.setup import Setup


class Role(NamedTuple):
    emphasis: Mapping[str, float]  # by strategy, a factor on its share
    settings: Mapping[str, Setting] = {}


_BOUNDS = {"cores": 1.0, "cost-probing": 1.0}
_NEIGHBOURHOODS = {"lns": 1.0, "sub-models": 1.0}
_LOCAL = {"annealing": 1.0, "tabu": 1.0, "repair": 1.0}
_STRUCTURE = {"probing": 1.0, "components": 1.0, "unbroken": 1.0}

PROVING = Role({"learning": 1.0, "lp": 1.0, **_BOUNDS})
IMPROVING = Role({"restarts": 1.0, **_NEIGHBOURHOODS, **_LOCAL, **_STRUCTURE})
LEARNING = Role({"learning": 1.0})
FOCUSED = Role({"learning": 1.0}, {"learning.focused_share": 1.0})
STABLE = Role({"learning": 1.0}, {"learning.focused_share": 0.0})
RESTARTS = Role({"restarts": 1.0, "splitting": 0.5, **_STRUCTURE})
BOUNDS = Role({"lp": 1.0, **_BOUNDS})
LP = Role({"lp": 5.0})
CORES = Role(_BOUNDS)
SOLUTIONS = Role({**_NEIGHBOURHOODS, **_LOCAL})
LNS = Role(_NEIGHBOURHOODS)
SUB_MODELS = Role({"sub-models": 10.0})
LOCAL = Role(_LOCAL)
SPLITTING = Role({"splitting": 5.0})

_LINE_UPS = (
    (PROVING, IMPROVING),
    (PROVING, RESTARTS, SOLUTIONS),
    (LEARNING, RESTARTS, SOLUTIONS, BOUNDS),
    (FOCUSED, RESTARTS, SOLUTIONS, BOUNDS, STABLE, SPLITTING),
    (FOCUSED, RESTARTS, LNS, LP, STABLE, SPLITTING, LOCAL, CORES),
)
_FURTHER = (SPLITTING, SUB_MODELS, SPLITTING, LEARNING, SPLITTING, SOLUTIONS)


def role_of(number: int, n_workers: int) -> Role:
    line_up = next((roles for roles in _LINE_UPS if len(roles) >= n_workers), _LINE_UPS[-1])
    return line_up[number] if number < len(line_up) else _FURTHER[(number - len(line_up)) % len(_FURTHER)]


def setup_of(setup: Setup, number: int, n_workers: int) -> Setup:
    """The set-up of one worker. A lone one does what a search on one core does."""
    setup = setup._replace(seed=setup.seed + (number << 32))
    if n_workers == 1:
        return setup._replace(emphasis={"splitting": setup.parameters.parallel.background})
    role = role_of(number, n_workers)
    return setup._replace(
        parameters=Parameters({**setup.parameters.as_settings(), **role.settings}),
        emphasis=role.emphasis,
        background=setup.parameters.parallel.background,
    )
