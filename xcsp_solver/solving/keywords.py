"""Options as the keywords of a Python call."""

import os
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, Literal, TypedDict

from xcsp_parser.messages import quoted, suggestion
from xcsp_solver.errors import OptionError
from xcsp_solver.solving.options import Options


class Keywords(TypedDict, total=False):
    """The fields of Options, for type checkers to see in `**keywords`."""

    time_limit: float | None
    mem_limit: int | None
    seed: int
    cores: int
    solutions: int | Literal["all"] | None
    count: bool
    search: str | None
    restarts: str | None
    restart_scale: int | None
    fail_limit: int | None
    var_order: str | None
    val_order: str | None
    nogoods: str | None
    shorten: str | None
    preset: str | None
    warm_start: str | os.PathLike[str] | Mapping[str, Any] | None
    known_solution: str | os.PathLike[str] | Mapping[str, Any] | None
    why_unsat: bool
    gap: float | None
    scheduler: str | None
    certificate: str | os.PathLike[str] | None
    set: Mapping[str, bool | int | float | str] | None


def overridden(options: Options | None, keywords: Keywords) -> Options:
    if not isinstance(options, Options | None):
        raise OptionError(f"the options must be an Options or keywords, not {options!r}")
    known = [field.name for field in fields(Options)]
    for name in keywords:
        if name not in known:
            raise OptionError(f"unknown option {quoted(name)}{suggestion(name, known)}")
    return replace(options or Options(), **keywords)
