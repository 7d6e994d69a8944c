"""The other styles of output: `--quiet`, `--json`, and what `xcsp_solver.pycsp3` reads."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from xcsp_parser import Instance
from xcsp_solver.api import result_of
from xcsp_solver.cli import lines
from xcsp_solver.solving.assignments import by_name
from xcsp_solver.solving.result import Culprit
from xcsp_solver.solving.session import Session

_ALWAYS_GIVEN = ("status", "objective", "bound", "solution", "stopped_by", "statistics")


class QuietOutput(lines.Output):
    def write(self, kind: str, text: str, asked_for: bool = False) -> None:
        if asked_for or kind not in ("c", "d"):
            super().write(kind, text)

    def warn(self, message: str) -> None:
        lines.complain(message)


class _EndingInJson(lines.Output):
    def __init__(self) -> None:
        super().__init__()
        self._core: dict[str, Any] = {}

    def note_core(self, culprits: Sequence[Culprit], is_minimal: bool) -> None:
        self._core = {"core": list(map(asdict, culprits)), "core_is_minimal": is_minimal}

    def _fields(self, session: Session, status: str, stopped_by: str | None) -> dict[str, Any]:
        """Those of `Result`."""
        return vars(result_of(session, None)) | self._core | {"status": status, "stopped_by": stopped_by}


class JsonOutput(_EndingInJson, QuietOutput):
    def __init__(self) -> None:
        super().__init__()
        self._listed: list[dict[str, Any]] = []

    def write(self, kind: str, text: str, asked_for: bool = False) -> None:
        """It prints nothing before the end."""

    def note_listed(self, instance: Instance, values: Sequence[int]) -> None:
        self._listed.append(by_name(instance, values))

    def conclude(self, session: Session, status: str, stopped_by: str | None) -> None:
        fields, options = self._fields(session, status, stopped_by), session.options
        names = _ALWAYS_GIVEN + (("core", "core_is_minimal") if options.why_unsat else ())
        listed = (
            {"solutions": self._listed} if options.solutions not in (None, 1) and not options.count else {}
        )
        self.emit(json.dumps({name: fields[name] for name in names} | listed))


class HandoffOutput(_EndingInJson):
    """After the usual lines comes one that starts with `j`, and has the `Result` but for the solution."""

    def conclude(self, session: Session, status: str, stopped_by: str | None) -> None:
        self.emit("j " + json.dumps(self._fields(session, status, stopped_by) | {"solution": None}))
