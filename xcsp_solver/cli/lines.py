"""Competition output lines. Each is written whole, and no text can start a line of its own."""

from __future__ import annotations

import os
import select
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xcsp_parser import Instance
    from xcsp_solver.solving.result import Culprit
    from xcsp_solver.solving.session import Session


class OutputClosedError(Exception):
    """Standard output takes no more. There is a cause to tell, unless its reader has simply left."""


def encoded(text: str) -> bytes:
    return f"{' '.join(text.splitlines())}\n".encode(errors="backslashreplace")


def write_line(text: str) -> None:
    data = memoryview(encoded(text))
    while data:
        try:
            data = data[os.write(1, data) :]
        except BlockingIOError:
            select.select([], [1], [])
        except BrokenPipeError:
            raise OutputClosedError from None
        except OSError as error:
            raise OutputClosedError(f"cannot write to standard output: {error.strerror}") from None


def statistic(name: str, value: float) -> str:
    return f"{name.upper().replace('_', ' ')} {value if isinstance(value, int) else f'{value:.3f}'}"


def complain(message: str) -> None:
    if sys.stderr is not None:  # else `print` would turn to standard output
        with suppress(OSError, ValueError):
            print(f"xcsp-solver: {' '.join(message.splitlines())}", file=sys.stderr, flush=True)


class Output:
    """Prints every line of a solve. The other styles are in `xcsp_solver.cli.styles`."""

    def __init__(self) -> None:
        self.emit: Callable[[str], None] = write_line

    def rehearsed(self, writing: Callable[[], None]) -> bytes:
        """What would be printed."""
        texts: list[str] = []
        self.emit = texts.append
        try:
            writing()
        finally:
            self.emit = write_line
        return b"".join(map(encoded, texts))

    def write(self, kind: str, text: str, asked_for: bool = False) -> None:
        """`asked_for` marks a comment or a statistic that is part of the answer, as a count can be."""
        self.emit(f"{kind} {text}")

    def warn(self, message: str) -> None:
        self.emit(f"c {message}")

    def note_listed(self, instance: Instance, values: Sequence[int]) -> None:
        """Called for each solution that `--solutions` lists."""

    def note_core(self, culprits: Sequence[Culprit], is_minimal: bool) -> None:
        """Called once the lines of a core are written."""

    def conclude(self, session: Session, status: str, stopped_by: str | None) -> None:
        """Called after the last line. The session knows nothing of a signal or an error."""
