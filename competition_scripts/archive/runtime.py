"""A Python that can be moved anywhere, with the solver and the libraries that they need."""

import json
import shutil
from collections.abc import Iterable
from pathlib import Path

from competition_scripts.archive.linkage import Needs, needs_under
from competition_scripts.archive.tools import MACHINE, OLDEST_GLIBC, BuildError, create_environment, pip, run

# Conda writes its prefix into some files. It must not be a temporary folder, which anyone could make again.
_NOMINAL_PREFIX = "/opt/xcsp-solver/python"
_UNUSED_MODULES = (
    *(
        "site-packages/*",
        "config-*",
        "ensurepip",
        "idlelib",
        "lib2to3",
        "test",
        "*/test",
        "tkinter",
        "turtledemo",
    ),
    *("lib-dynload/_tkinter.*", "lib-dynload/_test*"),
)
# Kept even when no file names them: glibc opens the first when a thread exits.
_CXX_RUNTIME = ("libgcc_s.so.1", "libstdc++.so.6")


def build_runtime(prefix: Path, python: str, wheel: Path, tools: Path) -> dict[Path, Needs]:
    """Returns what each compiled file in it needs."""
    create_environment(prefix, [f"python={python}", "libstdcxx"], f"--relocate-prefix={_NOMINAL_PREFIX}")
    modules = prefix / "lib" / f"python{python}"
    _copy_licences(prefix)
    _keep_only(prefix, ["bin", "lib", "licenses"])
    _keep_only(prefix / "bin", ["python3", modules.name])
    _remove(path for pattern in _UNUSED_MODULES for path in modules.glob(pattern))
    _install(wheel, modules / "site-packages", tools)
    needs = drop_unused_libraries(prefix, modules, needs_under(prefix, tools))
    # Byte code cannot be cached in a read-only folder, and must outlive a copy that changes file dates.
    compile_all = ["-I", "-B", "-m", "compileall", "-qf", "--invalidation-mode=unchecked-hash", "-s"]
    run("compile the byte code", prefix / "bin/python3", *compile_all, prefix.parent, modules)
    return needs


def _copy_licences(prefix: Path) -> None:
    for record in prefix.glob("conda-meta/*.json"):
        package = json.loads(record.read_bytes())
        licences = Path(package["extracted_package_dir"], "info/licenses")
        if licences.is_dir():
            shutil.copytree(licences, prefix / "licenses" / package["name"])
    if (prefix / "share/licenses").is_dir():  # GCC's libraries keep theirs here
        shutil.copytree(prefix / "share/licenses", prefix / "licenses", dirs_exist_ok=True)


def _install(wheel: Path, site_packages: Path, tools: Path) -> None:
    """The wheel names its dependencies. Left alone, pip would pick their builds for the builder's glibc."""
    major, minor = OLDEST_GLIBC
    systems = [f"manylinux_{major}_{older}" for older in range(minor, 4, -1)]
    systems += ["manylinux2014", "manylinux2010", "manylinux1", "linux"]  # the last is for a given wheel
    options = ["--only-binary=:all:", *(f"--platform={system}_{MACHINE}" for system in systems)]
    options += ["--no-compile", "--root-user-action=ignore", f"--target={site_packages}"]
    run(f"install {wheel.name} and its dependencies", *pip(tools, "install"), *options, wheel.absolute())
    _remove(site_packages.glob("bin"))  # these scripts name the builder's Python
    _remove(site_packages.glob("*.dist-info/direct_url.json"))


def drop_unused_libraries(prefix: Path, modules: Path, needs: dict[Path, Needs]) -> dict[Path, Needs]:
    """Returns the needs of the files that stay. A library that none of them provides is an error."""
    shared = prefix / "lib"
    used = [path for path in needs if path.is_relative_to(modules) or path.is_relative_to(prefix / "bin")]
    in_wheels = {path.name for path in used}
    used += [(shared / name).resolve() for name in _CXX_RUNTIME]
    names = set(_CXX_RUNTIME)
    for path in used:
        for name in sorted(needs[path].libraries - in_wheels - names):
            if not (shared / name).exists():
                raise BuildError(f"{path.name} needs {name}, which is neither in the archive nor in glibc")
            names.add(name)
            used.append((shared / name).resolve())
    links = {link for name in names for link in _chain_of_links(shared / name)}
    _keep_only(shared, [modules.name, *links])
    return {path: needs[path] for path in used}


def _chain_of_links(path: Path) -> list[str]:
    return [path.name, *(_chain_of_links(path.parent / path.readlink()) if path.is_symlink() else [])]


def _keep_only(folder: Path, names: list[str]) -> None:
    _remove(path for path in folder.iterdir() if path.name not in names)


def _remove(paths: Iterable[Path]) -> None:
    for path in list(paths):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
