"""Gives a solve's answer its certificate."""

import os
from collections.abc import Iterator, Sequence

from xcsp_parser import Instance
from xcsp_parser.messages import printable
from xcsp_solver.errors import OptionError
from xcsp_solver.search.setup import Setup


def check_destination(path: str | os.PathLike[str]) -> None:
    """Before the search, whose result would otherwise have nowhere to go. Raises OptionError."""
    folder = os.path.dirname(os.path.abspath(path))
    if os.path.isdir(path):
        raise _refusal(path, "it is a folder")
    if not os.path.isdir(folder):
        raise _refusal(path, "its folder does not exist")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise _refusal(path, "permission denied")


def _refusal(path: str | os.PathLike[str], cause: str | None) -> OptionError:
    return OptionError(f"cannot write the certificate {printable(os.fsdecode(path))}: {cause}")


def certify(
    instance: Instance,
    values: Sequence[int] | None,
    optimum: int | None,
    setup: Setup,
    path: str | os.PathLike[str],
) -> Iterator[None]:
    """That no solution is better than these values, or that there is none. It pauses after each run."""
    from xcsp_solver.checker.certificates.premises import Premises
    from xcsp_solver.proof.refutation import Refutation
    from xcsp_solver.proof.writer import save

    refutation = Refutation(Premises(instance, optimum), setup)
    yield from refutation.steps()
    try:
        save(os.fsdecode(path), refutation, values, setup.poll)
    except OSError as error:
        raise _refusal(path, error.strerror) from None
