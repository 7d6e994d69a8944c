#!/usr/bin/env python3
"""Builds the archive for a competition, and a manylinux wheel beside it.

Building needs micromamba, conda-forge and PyPI. The archive holds the compiled solver, its dependencies,
Python and the C++ runtime, so that a machine needs only glibc to run it.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from competition_scripts.archive.linkage import Needs
from competition_scripts.archive.runtime import build_runtime
from competition_scripts.archive.tools import (
    MACHINE,
    OLDEST_GLIBC,
    BuildError,
    dotted,
    install_tools,
    require_builder,
)
from competition_scripts.archive.wheel import build_wheel

SCRIPTS = Path(__file__).resolve().parent
PROJECT = SCRIPTS.parent
README = """\
xcsp-solver, with Python {python} and the C++ runtime. Their licences are in python/licenses.

It needs {system}, and /bin/sh. It needs no other Python, no compiler and
no network, and writes nothing outside TMPDIR. The command line is:

DIR/entry_point.py BENCHNAME --seed=RANDOMSEED --cpu-limit=TIMELIMIT --mem-limit=MEMLIMIT \
--cores=NBCORE --tmpdir=TMPDIR
"""


def main() -> None:
    given = parser().parse_args()
    try:
        require_builder()
        if given.wheel and not given.wheel.is_file():
            raise BuildError(f"there is no wheel {given.wheel}")
        if given.out.is_dir():
            raise BuildError(f"{given.out} is a folder: --out names the archive itself")
        given.out.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="xcsp-archive-") as scratch:
            python = given.python or default_python(given.wheel)
            build_archive(given.out, python, given.wheel, Path(scratch).resolve())
    except (BuildError, OSError) as error:
        sys.exit(f"build_archive.py: {error}")
    except KeyboardInterrupt:
        sys.exit("build_archive.py: interrupted")


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--out", type=Path, default=Path("dist/xcsp-solver.tar.gz"), help="default: %(default)s")
    add("--wheel", type=Path, help="pack this wheel instead of compiling the clone")
    add("--python", type=minor_version, metavar="3.N", help="default: that of the wheel, or else this one")
    return parser


def minor_version(text: str) -> str:
    if not re.fullmatch(r"3\.(1[1-9]|[2-9]\d)", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a minor version of Python, 3.11 or later")
    return text


def default_python(wheel: Path | None) -> str:
    tag = re.search(r"-cp3(\d+)-cp3", wheel.name) if wheel else None
    return f"3.{tag[1] if tag else sys.version_info.minor}"


def build_archive(archive: Path, python: str, given_wheel: Path | None, scratch: Path) -> None:
    tools, root = scratch / "tools", scratch / "xcsp-solver"
    install_tools(tools, python, with_compilers=given_wheel is None)
    wheel = given_wheel or build_wheel(PROJECT, tools, scratch, archive.parent)
    if given_wheel is None:
        print(f"{wheel}: for Python {python}", flush=True)
    needs = build_runtime(root / "python", python, wheel, tools)
    glibc = highest_glibc(needs, must_be_portable=given_wheel is None)
    system = f"Linux on {MACHINE} with glibc {dotted(max(glibc, OLDEST_GLIBC))} or later"
    shutil.copy(PROJECT / "LICENSE", root)
    (root / "README.txt").write_text(README.format(python=python, system=system), encoding="utf-8")
    write_entry_point(root / "entry_point.py")
    solve_examples(root / "entry_point.py")
    with tarfile.open(archive, "w:gz", compresslevel=6) as tar:
        tar.add(root, root.name, filter=readable_by_all)
    print(f"{archive}: needs {system}; its highest symbol is GLIBC_{dotted(glibc)}")


def highest_glibc(needs: dict[Path, Needs], must_be_portable: bool) -> tuple[int, ...]:
    """A wheel that was built elsewhere may need more than we promise, and is packed with a warning."""
    path = max(needs, key=lambda path: needs[path].glibc)
    glibc = needs[path].glibc
    if glibc > OLDEST_GLIBC:
        problem = f"{path.name} needs glibc {dotted(glibc)}, which is newer than {dotted(OLDEST_GLIBC)}"
        if must_be_portable:
            raise BuildError(problem)
        print(f"build_archive.py: warning: {problem}; build without --wheel to avoid that", file=sys.stderr)
    return glibc


def write_entry_point(path: Path) -> None:
    _, program = (SCRIPTS / "entry_point.py").read_bytes().split(b"\n", 1)
    path.write_bytes((SCRIPTS / "archive/start.sh").read_bytes() + program)
    path.chmod(0o755)


def solve_examples(entry_point: Path) -> None:
    for example in ("examples/rota.xml", "examples/queens.py"):  # a model imports far more
        command = [entry_point, PROJECT / example]
        if subprocess.run(command, env={"PATH": ""}, stdout=subprocess.DEVNULL).returncode:
            raise BuildError(f"the packed solver fails on {example}; the cause is above")


def readable_by_all(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    member.mode = 0o755 if member.mode & 0o100 else 0o644
    return member


if __name__ == "__main__":
    main()
