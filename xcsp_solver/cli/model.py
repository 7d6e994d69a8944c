"""A pycsp3 model as XCSP3, compiled in a process of its own: importing pycsp3 patches built-in types."""

import io
import json
import os
import subprocess
from collections.abc import Callable, Mapping
from typing import Any

from xcsp_parser.instance import Constraint, Instance
from xcsp_parser.messages import printable
from xcsp_solver.cli.arguments import HANDED_OFF
from xcsp_solver.errors import MalformedError, OptionError
from xcsp_solver.solving.constraint_text import text_of
from xcsp_solver.solving.options import Options, flag_of
from xcsp_solver.solving.result import Culprit
from xcsp_solver.solving.subprocesses import python_environment, python_module


class CompiledModel(io.BytesIO):
    """A stream of XCSP3, with what the model asked of `solve` and where its constraints were written."""

    def __init__(self, packed: bytes) -> None:
        """`packed` is what `xcsp_solver.handoff.compilation` makes."""
        first_line, _, text = packed.partition(b"\n")
        super().__init__(text)
        header = json.loads(first_line)
        self.name = f"the XCSP3 form of {header['model']}"
        self._remarks: list[str] = header["remarks"]
        self._settings: dict[str, Any] = header["options"]
        self._origins: list[tuple[str, int] | None] = header["origins"]

    def options_under(self, given: Mapping[str, Any], elapsed: float) -> tuple[Options, list[str]]:
        """The model's options, but for those that the command line gives; and what to tell the user."""
        overruled = {*given, *(("solutions", "count") if given.keys() & {"solutions", "count"} else ())}
        kept = {name: value for name, value in self._settings.items() if name not in overruled}
        flags = " ".join(
            flag_of(name) + ("" if isinstance(value, bool | dict) else f"={value}")
            for name, value in kept.items()
        )
        if "time_limit" in kept:  # the model's runs from its call of solve
            kept["time_limit"] += elapsed
        try:
            options = Options(**kept, **given)
        except OptionError as error:
            raise OptionError(f"{error}; the model's solve() gives {flags}") from None
        return options, [f"from the model's solve(): {flags}"] * bool(kept) + self._remarks

    def describer(self, instance: Instance) -> Callable[[Constraint], Culprit]:
        """How to name a constraint of the instance that was read from this stream."""
        last_line = instance.objective.line if instance.objective else None
        lines = list(dict.fromkeys(c.line for c in instance.constraints if c.line != last_line))
        # With -recognize_slides there can be fewer lines than origins. Better none than a wrong one.
        origins = dict(zip(lines, self._origins, strict=True)) if len(lines) == len(self._origins) else {}

        def describe(constraint: Constraint) -> Culprit:
            file, line = origins.get(constraint.line) or ("", 0)
            text = text_of(constraint.form, instance.symbols)
            return Culprit(
                tag=constraint.tag, line=line, id=constraint.id, note=constraint.note, file=file, text=text
            )

        return describe


def compiled_model(path: str, arguments: list[str]) -> CompiledModel:
    if path.endswith(HANDED_OFF):
        with open(path, "rb") as file:
            return CompiledModel(file.read())
    command = [*python_module("xcsp_solver.cli.model_runner"), str(os.getpid()), path, *arguments]
    run = subprocess.run(command, stdout=subprocess.PIPE, env=python_environment(), check=False)
    if run.returncode != 0 or not run.stdout:
        cause = run.stdout.decode(errors="replace") or f"the model ended with code {run.returncode}"
        raise MalformedError(printable(cause), None, printable(path))
    return CompiledModel(run.stdout)
