"""The arguments of pycsp3's `solve`, ACE's options among them, as our options."""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from contextlib import redirect_stdout
from typing import Any

from pycsp3.classes.auxiliary.enums import TypeSolver
from pycsp3.solvers.ace import Ace
from pycsp3.solvers.solver import process_options

from xcsp_parser.messages import quoted
from xcsp_solver.errors import OptionError
from xcsp_solver.solving.keywords import Keywords

_SECONDS = {"": 0.001, "ms": 0.001, "s": 1, "m": 60, "h": 3600}
_INTEGERS = {"-seed": "seed", "-r_c": "restart_scale", "-v": "verbose"}
_CHOICES = {
    "-varh": (
        "var_order",
        {
            "Dom": "dom",
            "DdegOnDom": "dom/ddeg",
            "WdegOnDom": "dom/wdeg",
            "Wdeg": "wdeg",
            "PickOnDom": "pick",
            "FrbaOnDom": "frba",
            "Lexico": "input",
        },
    ),
    "-valh": ("val_order", {"First": "min", "Last": "max", "Rand": "random", "Bivs": "objective"}),
}
_WITHOUT_EFFECT = ("-npc", "-ev", "-xe", "-xc", "-ea", "-rr")  # ACE's display, and what we do anyway
_ADVICE = {
    "-lb": "post the bound as a constraint, with satisfy()",
    "-ub": "post the bound as a constraint, with satisfy()",
    "-warm": "write warm_start= with a path, or with values by name",
    "-ng": "write nogoods='none', 'watched', 'full' or 'light'",
    "-r_n": "write fail_limit= or time_limit=",
    "-r_f": "write restarts='geometric', whose factor is fixed",
}
# What pycsp3 makes of the settings in `[ace,limit=2s]`, for those that we can follow.
_GENERAL_SETTINGS = (
    "limit_time", "limit_sols", "limit_runs", "nolimit", "varh", "valh", "seed", "verbose", "args",
    "lb", "ub", "restarts_type", "restarts_cutoff", "restarts_factor",
)  # fmt: skip


def settings_of(
    solver: object, options: object, sols: object, extraction: object, keywords: Mapping[str, Any]
) -> dict[str, Any]:
    """Keywords of `Options`, and `verbose` if ACE's options ask for it. Our own keywords win."""
    if not isinstance(options, str | None):
        raise OptionError(f"options= takes ACE's options as a text, such as '-t=2s', not {options!r}")
    settings, words = _general_settings(solver)
    for word in words + (options or "").split():
        settings |= _translated(word)
    settings |= keywords
    if sols is not None:
        settings["solutions"] = sols
    if extraction:
        settings["why_unsat"] = True
    return settings


def _general_settings(solver: object) -> tuple[dict[str, Any], list[str]]:
    """What `solver=` asks for, as our settings and as ACE's options."""
    text = solver.name if isinstance(solver, TypeSolver) else "ace" if solver is None else str(solver)
    try:
        name, given, simplified = process_options(text if text.startswith("[") else f"[{text}]")
    except (AssertionError, AttributeError, IndexError, ValueError):
        raise OptionError(
            f"solver= must be ACE or a text such as '[ace,limit=2s]', not {quoted(text)}"
        ) from None
    if name.lower() != "ace":
        raise OptionError(
            f"xcsp-solver stands in for ACE, not for {quoted(name)}: leave solver= out, "
            "or run that solver with solver(CHOCO).solve(compile())"
        )
    for setting, value in simplified.items():
        if setting not in _GENERAL_SETTINGS:
            raise OptionError(f"the setting {quoted(setting)} in solver= has no counterpart: leave it out")
        if setting != "args" and not isinstance(value, str | bool):
            raise OptionError(f"the setting {quoted(setting)} in solver= needs one value")
    if "limit" in given and not any("limit" in setting for setting in simplified):
        raise OptionError("limit in solver= is written as 2s, 5m, 1h, 10sols or no")
    settings = {"restarts": simplified.pop("restarts_type")} if "restarts_type" in simplified else {}
    with redirect_stdout(io.StringIO()) as complaint:
        words = Ace().parse_general_options(text, given, simplified)
    if complaint.getvalue():
        raise OptionError(f"in solver=, {complaint.getvalue().strip()}")
    return settings, f"{words} {given.get('args') or ''}".split()


def _translated(word: str) -> dict[str, Any]:
    flag, _, value = word.partition("=")
    if flag in _WITHOUT_EFFECT:
        return {}
    if flag == "-t":
        if not (duration := re.fullmatch(r"([0-9]+(?:\.[0-9]+)?)(ms|s|m|h|)", value)):
            raise OptionError(f"ACE's -t takes a time such as 2s, or milliseconds, not {quoted(value)}")
        return {"time_limit": float(duration[1]) * _SECONDS[duration[2]]}
    if flag == "-s":
        return {"solutions": "all" if value in ("all", "-1") else _integer(flag, value)}
    if flag == "-luby":
        return {"restarts": "geometric" if value == "false" else "luby"}
    if flag in _INTEGERS:
        return {_INTEGERS[flag]: _integer(flag, value)}
    if flag in _CHOICES:
        name, choices = _CHOICES[flag]
        for theirs, ours in choices.items():
            if theirs.lower() == value.lower():
                return {name: ours}
        raise OptionError(f"{quoted(word)} has no counterpart: write one of {', '.join(choices)}, or {name}=")
    if (keyword := flag.lstrip("-").replace("-", "_")) in Keywords.__annotations__:
        raise OptionError(f"options= is for ACE's options: give {quoted(word)} as the keyword {keyword}=")
    known = ", ".join(["-t", "-s", "-luby", *_INTEGERS, *_CHOICES])
    advice = _ADVICE.get(flag, f"leave it out; those that have one are {known}")
    raise OptionError(f"ACE's option {quoted(word)} has no counterpart: {advice}")


def _integer(flag: str, value: str) -> int:
    if not re.fullmatch(r"-?[0-9]{1,20}", value):
        raise OptionError(f"ACE's {flag} takes an integer, not {quoted(value)}")
    return int(value)
