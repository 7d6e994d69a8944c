"""pycsp3 models as instances. Each is compiled to XCSP3, so any solver can run it, and be checked."""

import math
import os
import re
import shutil
import signal
import sys
from itertools import product
from pathlib import Path

from xcsp_parser.errors import InputError, MalformedError
from xcsp_solver.batch.limits import run_limited
from xcsp_solver.batch.result import printable
from xcsp_solver.batch.settings import Settings, python_command

SUFFIX = ".py"
# Given several times, each of these makes several instances. They stand in a name in this order.
_VARYING = ("-variant=", "-data=")
_SEPARATORS = re.compile(r"[][(),=]")  # as in -data=[a.json,n=3]
_CANNOT_WRITE = 3  # the exit code for a fault of the machine, such as a full disk
_LONGEST_ALARM = 2**31 - 1


def is_model(path: Path) -> bool:
    return path.suffix == SUFFIX


def imports_pycsp3(path: Path) -> bool:
    """Tells a model from a script or a helper that lies beside it."""
    return bool(re.search(rb"(?m)^(\xef\xbb\xbf)?(from|import) pycsp3\b", path.read_bytes()))


def versions_of(name: str, arguments: list[str]) -> list[tuple[str, tuple[str, ...]]]:
    """A name and arguments for each variant and data. Like pycsp3's, a name is MODEL-VARIANT-DATA."""
    choices = [[word for word in dict.fromkeys(arguments) if word.startswith(flag)] for flag in _VARYING]
    common = [word for word in arguments if not word.startswith(_VARYING)]
    return [
        ("-".join([name.removesuffix(SUFFIX), *map(_label, chosen)]) + SUFFIX, (*chosen, *common))
        for chosen in product(*filter(None, choices))
    ]


def _label(argument: str) -> str:
    values = filter(None, _SEPARATORS.split(argument.partition("=")[2]))
    stems = (re.sub(r"\.[A-Za-z]\w*$", "", value.rpartition("/")[2]) for value in values)
    return printable("-".join(stems))


def files_named_in(arguments: tuple[str, ...]) -> list[str]:
    values = (value for word in arguments for value in _SEPARATORS.split(word)[1:])
    return [value for value in values if os.path.isfile(value)]


def compile_model(path: Path, arguments: tuple[str, ...], target: Path, settings: Settings) -> None:
    """In a limited process, so that a model that hangs costs one row. Raises MalformedError."""
    limits = settings.helper_limits()
    # The process stops itself a little later too, in case the batch has been killed.
    command = [*python_command("xcsp_solver.batch.models"), str(math.ceil(2 * limits.wall))]
    causes: list[bytes] = []
    ending = run_limited(
        [*command, str(target), str(path), *arguments],
        limits,
        on_output=lambda line, _: causes.append(line),
        on_error=lambda *_: None,  # what the model prints
    )
    if ending.exit_code == _CANNOT_WRITE:
        raise OSError(b" ".join(causes).decode(errors="replace"))
    if ending.failure:
        cause = b" ".join(causes).decode(errors="replace") or ending.failure
        raise MalformedError(f"cannot compile the model: {printable(cause)}")


def _compile(seconds: str, target: str, path: str, *arguments: str) -> int:
    from xcsp_solver.cli.model import compiled_model

    signal.alarm(min(int(seconds), _LONGEST_ALARM))
    try:
        document = compiled_model(path, list(arguments))
        with open(target, "wb") as file:
            shutil.copyfileobj(document, file)
    except InputError as error:
        print(error.cause)
        return 1
    except OSError as error:
        print(error.strerror)
        return _CANNOT_WRITE
    return 0


if __name__ == "__main__":
    sys.exit(_compile(*sys.argv[1:]))
