"""The archive and its entry point, around a tiny C++ stand-in that reports how it was started."""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[2]
STAND_IN = Path(__file__).with_name("stand_in")
needs_micromamba = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("micromamba"), reason="needs Linux and micromamba"
)


def build(project, *options, **environment):
    command = [sys.executable, project / "competition_scripts/build_archive.py", *options]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    """The real scripts, in a clone whose solver is the stand-in."""
    clone = shutil.copytree(STAND_IN, tmp_path_factory.mktemp("archive") / "clone")
    for name in ("competition_scripts", "examples"):
        shutil.copytree(PROJECT / name, clone / name)
    for name in ("LICENSE", "README.md", "MANIFEST.in"):
        shutil.copy(PROJECT / name, clone)
    (clone / "parsers").mkdir()
    built = build(clone, "--out", clone / "dist/solver.tar.gz", CXXFLAGS="--the-builders-own-flag")
    assert built.returncode == 0, built.stderr
    with tarfile.open(clone / "dist/solver.tar.gz") as tar:
        tar.extractall(clone / "dist/with space", filter="data")
    (clone / "dist/printed").write_text(built.stdout)
    return clone / "dist"


def started(*command, cwd=None, **environment):
    with subprocess.Popen(command, cwd=cwd, env={"PATH": "", **environment}, stdout=subprocess.PIPE) as run:
        report = json.loads(run.stdout.read())
    assert report["pid"] == run.pid, "the solver must get the signals sent to the entry point"
    return report


def wheel_around(library, folder):
    wheel = folder / "stand_in-1-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as file:
        file.write(library, f"xcsp_solver/{library.name}")
        file.writestr("xcsp_solver/__main__.py", "")
        file.writestr("stand_in-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: stand-in\nVersion: 1\n")
        file.writestr("stand_in-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        file.writestr("stand_in-1.dist-info/RECORD", "")
    return wheel


def library_that_needs(folder, name, version):
    """user.so, linked against a library `name` that has a function of this symbol version."""
    if not shutil.which("gcc"):
        pytest.skip("needs gcc")
    (folder / "versions").write_text(f"{version} {{ global: novelty; }};")
    (folder / "provider.c").write_text("void novelty(void) {}")
    (folder / "user.c").write_text("void novelty(void); void use(void) { novelty(); }")
    gcc = ["gcc", "-shared", "-fPIC", "-nostdlib", "-o"]
    provide = ["provider.so", "provider.c", f"-Wl,-soname,{name},--version-script,versions"]
    subprocess.run([*gcc, *provide], cwd=folder, check=True)
    subprocess.run([*gcc, "user.so", "user.c", "provider.so"], cwd=folder, check=True)
    return folder / "user.so"


@needs_micromamba
def test_the_archive_runs_on_its_own(dist, tmp_path):
    """One test, since each process of a parallel test run would build the archive again."""
    home = dist / "with space/xcsp-solver"
    entry_point, files = home / "entry_point.py", sorted(home.rglob("*"))
    (tmp_path / "json.py").write_text("raise SystemExit('a module of the machine was imported')")
    machines_own = {"PYTHONHOME": "/nowhere", "PYTHONPATH": str(tmp_path)}
    report = started(entry_point, "a b.xml", "--seed=1", f"--tmpdir={tmp_path}", **machines_own)
    assert report["arguments"] == ["solve", "a b.xml", "--cores=1", "--seed=1"]
    assert (report["tmpdir"], report["caught"]) == (str(tmp_path), "thrown in C++")
    foreign = {Path(path).name for path in report["mapped"] if not Path(path).is_relative_to(home)}
    assert {name for name in foreign if not re.match(r"ld-|lib(c|m|dl|rt|util|pthread)[.-]", name)} == set()
    assert any("libstdc++" in path for path in report["mapped"])
    assert sorted(home.rglob("*")) == files

    (tmp_path / "link").symlink_to(entry_point)
    for command in [tmp_path / "link"], ["/bin/sh", "entry_point.py"], [sys.executable, entry_point]:
        assert Path(started(*command, "a.xml", cwd=home)["python"]).is_relative_to(home)

    highest = re.search(r"highest symbol is GLIBC_2\.(\d+)", (dist / "printed").read_text())
    assert 17 <= int(highest[1]) <= 28
    assert (home / "python/licenses/python").is_dir()
    (wheel,) = dist.glob("stand_in-1-cp3*-manylinux_2_28_*.whl")
    with zipfile.ZipFile(wheel) as file:
        (module,) = (file.read(name) for name in file.namelist() if name.endswith(".so"))
    assert b"libstdc++.so" not in module
    assert b"xcsp-archive-" not in module


@needs_micromamba
def test_a_given_wheel_that_needs_a_newer_glibc_is_packed_with_a_warning(tmp_path):
    wheel = wheel_around(library_that_needs(tmp_path, "libm.so.6", "GLIBC_2.100"), tmp_path)
    built = build(PROJECT, "--wheel", wheel, "--out", tmp_path / "solver.tar.gz")
    assert "warning: user.so needs glibc 2.100, which is newer than 2.28" in built.stderr
    assert "with glibc 2.100 or later" in built.stdout
    assert tarfile.is_tarfile(tmp_path / "solver.tar.gz")


def test_a_library_that_the_archive_lacks_is_named(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(PROJECT)
    from competition_scripts.archive.runtime import BuildError, drop_unused_libraries, needs_under

    if not (readelf := shutil.which("readelf")):
        pytest.skip("needs readelf")
    library_that_needs(tmp_path, "librare.so.1", "RARE_1")
    needs = needs_under(tmp_path, tools=Path(readelf).parents[1])
    with pytest.raises(BuildError, match=r"user\.so needs librare\.so\.1, which is neither in the archive"):
        drop_unused_libraries(tmp_path, tmp_path, needs)


def test_our_own_build_may_not_need_a_newer_glibc(monkeypatch):
    monkeypatch.syspath_prepend(PROJECT)
    from competition_scripts.build_archive import BuildError, Needs, highest_glibc

    needs = {Path("old.so"): Needs(frozenset(), (2, 3, 4)), Path("new.so"): Needs(frozenset(), (2, 29))}
    with pytest.raises(BuildError, match=r"new\.so needs glibc 2\.29"):
        highest_glibc(needs, must_be_portable=True)


@pytest.mark.parametrize(
    ("options", "environment", "message"),
    [
        (["--python", "3.9"], {}, "3.11 or later"),
        pytest.param([], {"PATH": ""}, "micromamba is not on the PATH", marks=needs_micromamba),
        pytest.param(["--wheel", "absent.whl"], {}, "there is no wheel absent.whl", marks=needs_micromamba),
        pytest.param(["--out", "."], {}, "is a folder", marks=needs_micromamba),
    ],
)
def test_refusals(options, environment, message):
    built = build(PROJECT, *options, **environment)
    assert built.returncode != 0
    assert message in built.stderr.splitlines()[-1]
