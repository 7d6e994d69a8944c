"""The programs that build the archive. They come from conda-forge, so the builder's own do not matter."""

import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

OLDEST_GLIBC = (2, 28)  # that of Red Hat 8 and Debian 10
MACHINE = platform.machine()
CONDA_PLATFORMS = {"x86_64": "linux-64", "aarch64": "linux-aarch64"}
# These would bring the builder's packages, libraries or processor into the build.
_BUILDERS_VARIABLES = (
    *("PYTHONPATH", "PYTHONHOME", "XCSP_SOLVER_BUILD"),
    *("CFLAGS", "CXXFLAGS", "CPPFLAGS", "LDFLAGS", "CPATH", "LIBRARY_PATH", "LD_RUN_PATH"),
)


class BuildError(Exception):
    """The archive cannot be built."""


def dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def require_builder() -> None:
    if sys.platform != "linux" or MACHINE not in CONDA_PLATFORMS:
        raise BuildError(f"the archive is built on Linux, for {' or '.join(CONDA_PLATFORMS)}")
    if not shutil.which("micromamba"):
        raise BuildError("micromamba is not on the PATH; it fetches the archive's Python and compilers")


def run(purpose: str, *command: str | Path, variables: Mapping[str, str] | None = None) -> None:
    environment = {name: value for name, value in os.environ.items() if name not in _BUILDERS_VARIABLES}
    environment |= {"PYTHONNOUSERSITE": "1", **(variables or {})}
    if subprocess.run(command, env=environment, stdout=sys.stderr).returncode:
        raise BuildError(f"could not {purpose}; the cause is above")


def create_environment(prefix: Path, packages: list[str], *options: str) -> None:
    create = ["micromamba", "create", "--quiet", "--yes", "--no-pyc", "--prefix", str(prefix), *options]
    run(f"install {', '.join(packages)}", *create, "--override-channels", "--channel=conda-forge", *packages)


def install_tools(prefix: Path, python: str, with_compilers: bool) -> None:
    packages = [f"python={python}", "pip", "binutils"]
    if with_compilers:
        target = CONDA_PLATFORMS[MACHINE]
        packages += [f"gxx_{target}", f"sysroot_{target}={dotted(OLDEST_GLIBC)}", "patchelf"]
    create_environment(prefix, packages)


def pip(tools: Path, verb: str) -> list[str | Path]:
    return [tools / "bin/python", "-P", "-m", "pip", verb, "--quiet", "--disable-pip-version-check"]
