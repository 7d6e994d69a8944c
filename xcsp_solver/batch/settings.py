"""How every instance of a batch is run. Results are comparable only under equal settings."""

import shlex
import sys
from dataclasses import dataclass

from xcsp_solver import __version__
from xcsp_solver.batch.limits import Limits

DEFAULT_TIME_LIMIT = 60.0
DEFAULT_MEM_LIMIT = 8192
WALL_SECONDS_PER_CPU_SECOND = 3
PLACEHOLDER = "{}"
CERTIFY = "--certify"  # among the options; the solver gets a file of its own instead
# A solver under tight limits may still answer on an instance that is slow or large to compile or check.
_LEAST_HELPER_SECONDS = 300
_LEAST_HELPER_MIB = 2048


def python_command(module: str) -> list[str]:
    # -P: a clone in the current folder must not shadow the installed package.
    return [sys.executable, "-P", "-m", module]


def certificate_of(instance: str) -> str:
    """Beside the unpacked instance, with which it is removed."""
    return f"{instance}.certificate"


@dataclass(frozen=True)
class Settings:
    """`solver` is the command of another solver; when it is empty, ours runs with `options`."""

    solver: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    time_limit: float | None = None
    cpu_limit: float | None = None
    mem_limit: int = DEFAULT_MEM_LIMIT
    stop_signal: str = "TERM"
    version: str = __version__

    @property
    def wall_limit(self) -> float:
        """Always finite, so that a solver that sleeps cannot hold up the batch."""
        if self.time_limit is None and self.cpu_limit is not None:
            return WALL_SECONDS_PER_CPU_SECOND * self.cpu_limit
        return self.time_limit or DEFAULT_TIME_LIMIT

    def helper_limits(self) -> Limits:
        """For compiling a model and for checking a solution."""
        return Limits(max(self.wall_limit, _LEAST_HELPER_SECONDS), max(self.mem_limit, _LEAST_HELPER_MIB))

    def command(self, instance: str) -> list[str]:
        if not self.solver:
            certificate = f"--certificate={certificate_of(instance)}"
            options = [certificate if word == CERTIFY else word for word in self.options]
            return [*python_command("xcsp_solver"), instance, f"--mem-limit={self.mem_limit}", *options]
        if not any(PLACEHOLDER in word for word in self.solver):
            return [*self.solver, instance]
        return [word.replace(PLACEHOLDER, instance) for word in self.solver]

    def describe_solver(self) -> str:
        return shlex.join(self.solver or ("xcsp-solver", self.version, *self.options))

    def describe_limits(self) -> str:
        cpu = f"{self.cpu_limit:g} s CPU, " if self.cpu_limit else ""
        return f"{cpu}{self.wall_limit:g} s wall clock, {self.mem_limit} MiB"
