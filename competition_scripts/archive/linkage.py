"""Reads which libraries, and which versions of glibc's symbols, compiled files need."""

import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from competition_scripts.archive.tools import BuildError

_ELF_MAGIC = b"\x7fELF"
_PART_OF_GLIBC = re.compile(r"(ld-linux[\w-]*|lib(c|m|dl|rt|util|pthread|resolv))\.so\.\d+")
# These markers name a feature of the loader, and no number.
_MARKER_VERSIONS = {"ABI_DT_RELR": "2.36"}


class Needs(NamedTuple):
    """`libraries` are those beyond glibc. `glibc` is its highest symbol version, or empty."""

    libraries: frozenset[str]
    glibc: tuple[int, ...]


def needs_under(folder: Path, tools: Path) -> dict[Path, Needs]:
    return {path: _needs_of(path, tools) for path in sorted(folder.rglob("*")) if _is_compiled(path)}


def _is_compiled(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_ELF_MAGIC)) == _ELF_MAGIC


def _needs_of(path: Path, tools: Path) -> Needs:
    command = [tools / "bin/readelf", "--wide", "--dynamic", "--version-info", path]
    read = subprocess.run(list(map(str, command)), capture_output=True, text=True, env={"LC_ALL": "C"})
    if read.returncode:
        raise BuildError(f"cannot read {path.name}: {read.stderr.strip()}")
    libraries = re.findall(r"\(NEEDED\).*\[(.+)\]", read.stdout)
    needed_versions = read.stdout.partition("Version needs section")[2]
    versions = [_version(name, path) for name in re.findall(r"Name: GLIBC_(\S+)", needed_versions)]
    return Needs(
        frozenset(name for name in libraries if not _PART_OF_GLIBC.fullmatch(name)), max(versions, default=())
    )


def _version(name: str, path: Path) -> tuple[int, ...]:
    try:
        return tuple(map(int, _MARKER_VERSIONS.get(name, name).split(".")))
    except ValueError:
        raise BuildError(f"{path.name} needs GLIBC_{name}, which only some versions of glibc have") from None
