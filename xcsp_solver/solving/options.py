"""The options of a solve. The command line and the Python API share them."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from xcsp_parser.messages import quoted, suggestion
from xcsp_solver.errors import OptionError
from xcsp_solver.parameters import Parameters
from xcsp_solver.solving.presets import PRESETS, preset_named

CHOICES = {
    "search": ("auto", "restarts", "learning"),
    "restarts": ("none", "luby", "geometric"),
    "var_order": ("dom/wdeg", "dom/ddeg", "dom", "input", "wdeg", "cacd", "pick", "frba"),
    "val_order": ("min", "max", "random", "objective"),
    "nogoods": ("none", "watched", "full", "light"),
    "shorten": ("none", "minimal", "increasing"),
    "preset": tuple(PRESETS),
}
_INTEGER_RANGES = {
    "mem_limit": (1, 2**40),
    "seed": (0, 2**32 - 1),
    "cores": (1, 256),
    "restart_scale": (1, 2**40),
    "fail_limit": (0, 2**60),
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is the command-line option of the same name. None leaves the choice to the solver."""

    time_limit: float | None = None
    mem_limit: int | None = None
    seed: int = 0
    cores: int = 1
    solutions: int | Literal["all"] | None = None
    count: bool = False
    search: str | None = None
    restarts: str | None = None
    restart_scale: int | None = None
    fail_limit: int | None = None
    var_order: str | None = None
    val_order: str | None = None
    nogoods: str | None = None
    shorten: str | None = None
    preset: str | None = None
    warm_start: str | os.PathLike[str] | Mapping[str, Any] | None = None
    known_solution: str | os.PathLike[str] | Mapping[str, Any] | None = None
    why_unsat: bool = False
    gap: float | None = None
    scheduler: str | None = None
    certificate: str | os.PathLike[str] | None = None
    set: Mapping[str, bool | int | float | str] | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, plain(value))
        _check_values(self)
        _check_combination(_setting(self, "search"), _setting(self, "nogoods"), self.restarts, self.shorten)
        if preset_named(self.preset).is_one_search and self.cores > 1:
            raise OptionError(f"--preset {self.preset} is one search, so it cannot use several --cores")
        if self.scheduler is not None and (self.cores > 1 or self.preset):
            other = "--cores" if self.cores > 1 else "--preset"
            raise OptionError(f"--scheduler leaves the search to the cluster, so it cannot go with {other}")


def _resolved(options: Options) -> Options:
    """The options with the defaults, or the preset, filled in."""
    return replace(
        options, **{name: _setting(options, name) for name in preset_named(options.preset).choices}
    )


def _parameters(options: Options) -> Parameters:
    return Parameters({**preset_named(options.preset).settings, **(options.set or {})})


def _setting(options: Options, name: str) -> Any:
    given = getattr(options, name)
    return preset_named(options.preset).choices.get(name) if given is None else given


def plain(value: Any) -> Any:
    """A NumPy scalar as Python's own type, and anything else as it is."""
    return value.item() if getattr(value, "shape", None) == () else value


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def _is_integer(value: object, low: int, high: int) -> bool:
    return isinstance(value, int) and not isinstance(value, bool) and low <= value <= high


def _is_amount(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < math.inf


def _check_values(options: Options) -> None:
    for name, choices in CHOICES.items():
        value = getattr(options, name)
        if value is not None and value not in choices:
            given = quoted(str(value)) + suggestion(str(value), choices)
            raise OptionError(f"{flag_of(name)} must be one of {', '.join(choices)}, not {given}")
    for name, (low, high) in _INTEGER_RANGES.items():
        value = getattr(options, name)
        if not _is_integer(value, low, high) and (value is not None or name in ("seed", "cores")):
            most = f" and at most {high}" if high < 2**40 else ""
            raise OptionError(f"{flag_of(name)} must be an integer of at least {low}{most}, not {value!r}")
    limit = options.time_limit
    if limit is not None and not (_is_amount(limit) and limit > 0):
        raise OptionError(f"--time-limit must be a positive number of seconds, not {limit!r}")
    if options.gap is not None and not _is_amount(options.gap):
        raise OptionError(f"--gap must be a percentage of at least 0, not {options.gap!r}")
    if options.scheduler is not None and not (isinstance(options.scheduler, str) and options.scheduler):
        raise OptionError(
            f"--scheduler must be an address such as tcp://host:8786, not {options.scheduler!r}"
        )
    if not isinstance(options.certificate, str | os.PathLike | None):
        raise OptionError(f"--certificate must be a path, not {options.certificate!r}")
    if options.solutions not in (None, "all") and not _is_integer(options.solutions, 1, 2**63):
        raise OptionError(f"--solutions must be a positive integer or all, not {options.solutions!r}")
    for name in ("count", "why_unsat"):
        if not isinstance(getattr(options, name), bool):
            raise OptionError(f"{flag_of(name)} must be True or False, not {getattr(options, name)!r}")
    if not isinstance(options.set, Mapping | None):
        raise OptionError(f"--set must be a mapping of parameters' names to values, not {options.set!r}")
    Parameters(options.set)
    for name in ("warm_start", "known_solution"):
        if not isinstance(getattr(options, name), str | os.PathLike | Mapping | None):
            raise OptionError(f"{flag_of(name)} must be a path or a mapping of names to values")


def _check_combination(search: str, nogoods: str, restarts: str | None, shorten: str | None) -> None:
    if shorten in (None, "none"):
        return
    for given in (f"--restarts {restarts}", f"--nogoods {nogoods}", f"--search {search}"):
        if given.endswith((" none", " learning")):
            raise OptionError(f"--shorten {shorten} has nothing to shorten: {given} records no nogoods")
    if shorten == "minimal" and nogoods != "watched":
        raise OptionError(
            f"--shorten minimal needs --nogoods watched: minimal nogoods are not increasing, "
            f"so --nogoods {nogoods} cannot filter them"
        )
