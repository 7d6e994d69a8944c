"""Runs the solver in a process of its own, as pycsp3 runs ACE.

In this one, pycsp3 has replaced the `in` and `*` of built-in types with Python callbacks, which are slow
and lose a Ctrl-C.
"""

from __future__ import annotations

import os
import signal
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress

from xcsp_solver.cli.arguments import HANDED_OFF
from xcsp_solver.errors import InternalError, MalformedError, OptionError, UnsupportedError, XcspError
from xcsp_solver.solving.subprocesses import python_environment, python_module


def run_solver(packed_model: str, on_line: Callable[[str], None]) -> list[str]:
    """The solver's output lines. As with ACE, Ctrl-C ends the search and keeps what it has found."""
    with tempfile.TemporaryDirectory(prefix="xcsp-solver-") as folder:
        path = os.path.join(folder, f"model{HANDED_OFF}")
        with open(path, "w", encoding="utf-8", errors="backslashreplace") as file:
            file.write(packed_model)
        return _run(path, on_line)


def _run(path: str, on_line: Callable[[str], None]) -> list[str]:
    output: list[str] = []
    with subprocess.Popen(
        [*python_module("xcsp_solver"), "solve", path],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=python_environment(),
        encoding="utf-8",
        errors="replace",
    ) as process:
        assert process.stdout is not None and process.stderr is not None
        try:
            with suppress(KeyboardInterrupt):
                for line in process.stdout:
                    output.append(line)
                    on_line(line)
                process.wait()
            if interrupted := process.poll() is None:
                process.send_signal(signal.SIGINT)
            for line in process.stdout:
                output.append(line)
                on_line(line)
            complaint = process.stderr.read()
            process.wait()
        finally:
            process.kill()
    if process.returncode != 0 and not (interrupted and process.returncode == -signal.SIGINT):
        raise _error(process.returncode, output, complaint.strip().removeprefix("xcsp-solver: "))
    return output


def _error(code: int, output: list[str], complaint: str) -> XcspError:
    if code < 0:
        return InternalError(f"the solver was killed by signal {-code}")
    if code == 2:
        return OptionError(complaint)
    if complaint.startswith("internal error"):
        return InternalError(complaint.removeprefix("internal error: "))
    return UnsupportedError(complaint) if "s UNSUPPORTED\n" in output else MalformedError(complaint)
