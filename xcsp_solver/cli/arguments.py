"""The arguments of `xcsp-solver solve`.

They are not left to argparse, which is slow to start and takes a model's `-hybrid` for `-h`.
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from xcsp_parser.messages import quoted, suggestion
from xcsp_solver import __version__
from xcsp_solver.errors import OptionError
from xcsp_solver.solving.options import CHOICES, Options, flag_of

_INTRODUCTION = """\
usage: xcsp-solver [solve] INSTANCE [options]
       xcsp-solver MODEL.py [-data=DATA -variant=NAME] [options]
       xcsp-solver check INSTANCE|MODEL.py SOLUTION
       xcsp-solver verify INSTANCE|MODEL.py CERTIFICATE
       xcsp-solver batch FOLDER... --out DIR
       xcsp-solver report DIR...

Solves an XCSP3 instance (plain or compressed; - is standard input) or a pycsp3 model.

options:
  -h, --help                 show this help; the other commands have their own
  --version                  show the version
  --quiet                    print no comments or statistics that were not asked for
  --json                     print only one JSON object, with the answer and the statistics"""
_FLAG_WIDTH = 26
_STYLES = ("--quiet", "--json")

HANDED_OFF = ".compiled-pycsp3"  # the suffix of the file in which `xcsp_solver.pycsp3` passes a model


class Request(NamedTuple):
    path: str  # of an instance or a model
    model_arguments: list[str]
    given: dict[str, Any]  # the options that the command line sets
    styles: set[str]  # among _STYLES


class _Flag(NamedTuple):
    name: str
    placeholder: str  # empty for a switch
    convert: Callable[[str], Any]
    help: str


def _choice(name: str, text: str) -> _Flag:
    return _Flag(name, "|".join(CHOICES[name]), str, text)


_FLAGS = {
    flag_of(flag.name): flag
    for flag in (
        _Flag("time_limit", "S", float, "wall-clock seconds from the start, loading included"),
        _Flag("mem_limit", "MIB", int, "memory of all workers together"),
        _Flag("seed", "N", int, "from 0 (the default) to 4294967295"),
        _Flag("cores", "N", int, "searches to run side by side (default 1)"),
        _Flag("scheduler", "ADDRESS", str, "search on the workers of this Dask scheduler"),
        _Flag("gap", "PERCENT", float, "stop once the solution is provably this close to the optimum"),
        _Flag("solutions", "N|all", int, "print this many solutions; with an objective, improving ones"),
        _Flag("count", "", bool, "count the solutions, and print only one"),
        _Flag("warm_start", "SOLUTION", str, "start from a known solution, whole or partial"),
        _Flag("why_unsat", "", bool, "name a minimal set of constraints that cannot hold together"),
        _Flag("certificate", "FILE", str, "write a proof of UNSATISFIABLE or OPTIMUM FOUND, for verify"),
        _choice("search", "auto (the default) mixes the other two"),
        _choice("restarts", "the restart policy"),
        _Flag("restart_scale", "N", int, "the policy's unit, in failures"),
        _Flag("fail_limit", "N", int, "stop after this many failures"),
        _choice("var_order", "one variable order instead of several in turn"),
        _choice("val_order", "one value order instead of several in turn"),
        _choice("nogoods", "how restart nogoods are propagated (default light)"),
        _choice("shorten", "how restart nogoods are shortened (default none)"),
        _choice("preset", "the set-up of Lee, Schulte and Zhu (2016); other options override it"),
        _Flag("known_solution", "SOLUTION", str, "for debugging: fail as soon as this solution is excluded"),
        _Flag("set", "NAME=VALUE", str, "for experiments: change a tuning parameter; these may change or go"),
    )
}


def parse_solver_options(words: list[str]) -> Options:
    given, _, others = _parse(words, ())
    options = Options(**given)
    if others:
        raise OptionError(f"unexpected argument {quoted(others[0])}")
    return options


def parse_solve(words: list[str]) -> Request:
    if {"-h", "--help", "--version"} & set(words):
        print(f"xcsp-solver {__version__}" if "--version" in words else _help())
        sys.exit(0)
    given, styles, others = _parse(words, _STYLES)
    Options(**given)  # a bad value may explain a missing path, so it is told first
    paths = [word for word in others if word == "-" or not word.startswith("-")]
    if not paths:
        raise OptionError("give an instance to solve; see xcsp-solver --help")
    others.remove(paths[0])
    if others and not paths[0].endswith(".py"):
        if len(paths) > 1:
            hint = suggestion(paths[0], ["solve", "check", "verify", "batch", "report"])
        else:
            hint = suggestion(others[0].partition("=")[0], _FLAGS)
        raise OptionError(f"unexpected argument {quoted(others[0])} after {quoted(paths[0])}{hint}")
    return Request(paths[0], others, given, styles)


def _parse(words: list[str], known_styles: tuple[str, ...]) -> tuple[dict[str, Any], set[str], list[str]]:
    given: dict[str, Any] = {}
    styles = set()
    others = []
    remaining = iter(words)
    for word in remaining:
        if word == "--":
            others += [f"./{path}" if path.startswith("-") else path for path in remaining]
        elif word in known_styles:
            styles.add(word)
        elif word.startswith("--"):
            spelling, equals, value = word.partition("=")
            if spelling in known_styles:
                raise OptionError(f"{spelling} takes no value")
            if (flag := _FLAGS.get(spelling)) is None:
                hint = suggestion(spelling, [*_FLAGS, *known_styles])
                raise OptionError(f"unknown option {quoted(spelling)}{hint}")
            if flag.name == "set":
                name, _, setting = _value(flag, value if equals else next(remaining, "")).partition("=")
                given.setdefault("set", {})[name] = setting
            elif flag.placeholder:
                given[flag.name] = _value(flag, value if equals else next(remaining, ""))
            elif equals:
                raise OptionError(f"{spelling} takes no value")
            else:
                given[flag.name] = True
        else:
            others.append(word)
    return given, styles, others


def _value(flag: _Flag, word: str) -> Any:
    if not word or word.startswith("--"):
        raise OptionError(f"{flag_of(flag.name)} needs a value: {flag.placeholder}")
    try:
        return flag.convert(word)
    except ValueError:
        return word  # Options names what it expects


def _help() -> str:
    lines = [_INTRODUCTION]
    for spelling, flag in _FLAGS.items():
        usage = f"{spelling} {flag.placeholder}"
        if len(usage) > _FLAG_WIDTH:
            lines.append(f"  {usage}")
            usage = ""
        lines.append(f"  {usage:{_FLAG_WIDTH}} {flag.help}")
    return "\n".join(lines)
