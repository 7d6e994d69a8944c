"""Compiles the solver into a manylinux wheel."""

import os
import shutil
from pathlib import Path

from competition_scripts.archive.tools import MACHINE, OLDEST_GLIBC, pip, run

PLATFORM_TAG = f"manylinux_{OLDEST_GLIBC[0]}_{OLDEST_GLIBC[1]}_{MACHINE}"
_SOURCE_FILES = ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "LICENSE")
_SOURCE_FOLDERS = ("xcsp_solver", "parsers")
_LINK_FLAGS = (
    "-pthread -shared -s"
    # An old system's C++ library lacks what a new compiler calls, so each module holds the little it uses.
    " -static-libstdc++ -Wl,--exclude-libs,ALL,--gc-sections"
    # Conda's own specs, like Python's link command, make a module look for libraries among the tools.
    " -specs=builtin.specs"
)


def build_wheel(project: Path, tools: Path, scratch: Path, out: Path) -> Path:
    """Returns the wheel, which is written to the folder `out`."""
    source, compiled, tagged = scratch / "source", scratch / "compiled", scratch / "tagged"
    _copy_sources(project, source)
    variables = _compiler_variables(tools)
    compile_into = [*pip(tools, "wheel"), "--no-deps", "--wheel-dir"]
    run("compile the solver", *compile_into, compiled, source, variables=variables)
    run("install auditwheel", *pip(tools, "install"), "--root-user-action=ignore", "auditwheel")
    repair = ["-P", "-m", "auditwheel", "repair", "--only-plat", "--plat", PLATFORM_TAG, "--wheel-dir"]
    (wheel,) = compiled.iterdir()
    run(f"make a {PLATFORM_TAG} wheel", tools / "bin/python", *repair, tagged, wheel, variables=variables)
    (wheel,) = tagged.iterdir()
    return Path(shutil.copy(wheel, out))


def _copy_sources(project: Path, source: Path) -> None:
    """In the clone itself, the build would reuse what the system's compiler has left there."""
    leftovers = shutil.ignore_patterns("*.so", "__pycache__", ".*")
    for name in _SOURCE_FOLDERS:
        shutil.copytree(project / name, source / name, ignore=leftovers)
    for name in _SOURCE_FILES:
        shutil.copy(project / name, source)


def _compiler_variables(tools: Path) -> dict[str, str]:
    c, cxx = (f"{MACHINE}-conda-linux-gnu-{name}" for name in ("gcc", "g++"))
    return {
        "PATH": f"{tools / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "CC": c,
        "CXX": cxx,
        "LDSHARED": f"{cxx} {_LINK_FLAGS}",
        "LDCXXSHARED": f"{cxx} {_LINK_FLAGS}",
    }
