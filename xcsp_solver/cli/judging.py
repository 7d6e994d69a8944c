"""What `check` and `verify` share: an instance or a model, a file to judge, and a few lines of verdict."""

import argparse
import re
from collections.abc import Iterable

from xcsp_solver.cli import lines
from xcsp_solver.errors import OptionError


def parser_for(verb: str, description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"xcsp-solver {verb}",
        description=description,
        epilog="A model gets the arguments that begin with one dash, such as -data=8.",
    )
    parser.add_argument(
        "instance", metavar="INSTANCE", help="an XCSP3 file, plain or compressed, or a pycsp3 model"
    )
    return parser


def parsed(
    parser: argparse.ArgumentParser, arguments: list[str], judged: str
) -> tuple[argparse.Namespace, list[str]]:
    """Also gives the model's arguments. They are kept from argparse, which would take -hybrid for -h."""
    for_model = [word for word in arguments if re.match(r"-[a-zA-Z]\w", word) and "--" not in arguments]
    given = parser.parse_args([word for word in arguments if word not in for_model])
    if for_model and not given.instance.endswith(".py"):
        parser.error(f"unrecognized arguments: {' '.join(for_model)}")
    if given.instance == getattr(given, judged) == "-":
        raise OptionError(f"only one of the instance and the {judged} can come from standard input")
    return given, for_model


def pronounce(verdict: Iterable[str], holds: bool) -> int:
    """Returns the exit code."""
    try:
        for line in verdict:
            lines.write_line(line)
    except lines.OutputClosedError as closed:
        if closed.args:
            lines.complain(str(closed))
            return 1
    return 0 if holds else 1
