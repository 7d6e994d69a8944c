"""Compiles the current model into what the solver's process reads."""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Mapping
from contextlib import redirect_stdout
from typing import Any

from pycsp3.classes.entities import VarEntities
from pycsp3.compiler import Compilation
from pycsp3.dashboard import options as pycsp3_options

from xcsp_solver.errors import MalformedError
from xcsp_solver.handoff.origins import origins_in_file_order
from xcsp_solver.solving.assignments import cells_of
from xcsp_solver.solving.options import Options


def compile_model(filename: str | os.PathLike[str] | None, is_final: bool) -> tuple[str, str]:
    """The XCSP3 text, and what pycsp3 had to say. Only `filename` or `-output` leaves a file.

    An empty `filename` is pycsp3's own choice. After a final compilation, nothing more can be posted.
    """
    if not VarEntities.items:
        raise MalformedError("the model declares no variables; does it need -variant or -data?")
    is_kept = filename is not None or pycsp3_options.output is not None
    displayed, pycsp3_options.display = pycsp3_options.display, not is_kept
    try:
        with redirect_stdout(io.StringIO()) as printed:
            written = Compilation.compile(
                os.fspath(filename or ""), disabling_opoverrider=is_final, verbose=0
            )
    finally:
        pycsp3_options.display = displayed
    if written is None:
        raise MalformedError("pycsp3 has reported an error in the model")
    if is_kept:
        with open(written[0]) as file:  # in the encoding of the locale, as pycsp3 wrote it
            return file.read(), printed.getvalue().strip()
    before, opening, rest = printed.getvalue().partition("<instance ")
    body, closing, after = rest.rpartition("</instance>")
    return opening + body + closing, (before + after).strip()


def packed(text: str, options: Options, remarks: list[str]) -> str:
    """A line of JSON, then the XCSP3 text. `xcsp_solver.cli.model` unpacks it."""
    defaults = vars(Options())
    header = {
        "model": sys.argv[0] if sys.argv[0].endswith(".py") else "the model",
        "origins": origins_in_file_order(),
        "options": {
            name: _storable(value) for name, value in vars(options).items() if value != defaults[name]
        },
        "remarks": remarks,
    }
    return f"{json.dumps(header, default=repr)}\n{text}"


def _storable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(cells_of(value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value
