"""What the Python API returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from xcsp_parser.messages import quoted, shortened

Status = Literal["SATISFIABLE", "UNSATISFIABLE", "OPTIMUM FOUND", "UNKNOWN"]

_LONGEST_NOTE_SHOWN = 200


class Solution(dict[str, Any]):
    """Values by declared name. An array is nested lists with None for a hole, and a symbol is its name."""

    objective: int | None = None


@dataclass(frozen=True, kw_only=True)
class Culprit:
    """A constraint of an unsatisfiable core. A row of a group has its own line and the group's labels.

    For a pycsp3 model, `text` is the constraint with its variables, and `line` is in `file`, or 0 if unknown.
    """

    tag: str
    line: int
    id: str
    note: str
    file: str = ""
    text: str = ""

    def __str__(self) -> str:
        name = f" {quoted(self.id)}" if self.id else ""
        note = f" ({shortened(self.note, _LONGEST_NOTE_SHOWN)})" if self.note else ""
        if self.text:
            return (f"line {self.line} of {self.file}: " if self.line else "") + self.text + note
        return f"line {self.line}: <{self.tag}>{name}{note}"


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer of `solve`."""

    status: Status
    objective: int | None
    bound: int | None  # no solution is better
    solution: Solution | None  # the best one, or the last
    n_solutions: int
    stopped_by: str | None  # the limit that ended the solve, if one did
    core: tuple[Culprit, ...] | None  # with `why_unsat`: constraints that cannot hold together
    core_is_minimal: bool
    statistics: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The answer of `check`. It is true when there are no violations."""

    violations: tuple[str, ...]
    objective: int | None  # of a valid solution

    def __bool__(self) -> bool:
        return not self.violations


@dataclass(frozen=True, kw_only=True)
class Verification:
    """The answer of `verify`. It is true when the certificate proves what it claims."""

    status: Literal["VERIFIED UNSATISFIABLE", "VERIFIED OPTIMUM", "NOT VERIFIED"]
    objective: int | None  # the optimum
    reason: str | None  # the first line that fails, and why

    def __bool__(self) -> bool:
        return self.reason is None
