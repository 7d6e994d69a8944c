"""The archive and its entry point, around a stand-in wheel that reports how it was started."""

import json
import os
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parents[2] / "competition_scripts"
WHEEL = {
    "xcsp_solver/__init__.py": "",
    "xcsp_solver/__main__.py": (
        "import json, os, sys, tempfile; print(json.dumps([os.getpid(), tempfile.gettempdir(), sys.argv]))"
    ),
    "stand_in-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: stand-in\nVersion: 1\n",
    "stand_in-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "stand_in-1.dist-info/RECORD": "",
}


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    pytest.importorskip("pip", reason="the archive is built with pip")
    folder = tmp_path_factory.mktemp("archive")
    wheel, out = folder / "stand_in-1-py3-none-any.whl", folder / "dist/solver.tar.gz"
    with zipfile.ZipFile(wheel, "w") as file:
        for name, text in WHEEL.items():
            file.writestr(name, text)
    subprocess.run([sys.executable, SCRIPTS / "build_archive.py", "--wheel", wheel, "--out", out], check=True)
    return out


@pytest.fixture
def home(archive, tmp_path):
    with tarfile.open(archive) as tar:
        tar.extractall(tmp_path / "with space", filter="data")
    return tmp_path / "with space/xcsp-solver"


def start(home, *arguments):
    environment = {"PATH": os.path.dirname(sys.executable)}
    command = [home / "entry_point.py", *arguments]
    return subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


def test_placeholders_become_options_of_the_packed_solver(home, tmp_path):
    files = sorted(home.rglob("*"))
    limits = ["--seed=4294967295", "--cpu-limit=2400", "--mem-limit=1000", "--cores=4"]
    process = start(home, "a b.xml", *limits, f"--tmpdir={tmp_path}", "--search", "restarts")
    pid, tmpdir, (program, *arguments) = json.loads(process.communicate()[0])
    assert pid == process.pid, "the solver must get the signals sent to the entry point"
    assert tmpdir == str(tmp_path)
    assert Path(program).is_relative_to(home)
    expected = "--cores=4 --seed=4294967295 --time-limit=2399.00 --mem-limit=950 --search restarts"
    assert arguments == ["solve", "a b.xml", *expected.split()]
    assert sorted(home.rglob("*")) == files


def test_a_missing_python_is_named(home):
    next((home / "lib").iterdir()).rename(home / "lib/python3.99")
    assert start(home, "a.xml").communicate() == (
        "s UNKNOWN\n",
        "This archive needs python3.99 on the PATH.\n",
    )


def test_a_placeholder_that_was_not_replaced_is_refused(home):
    process = start(home, "a.xml", "--cpu-limit=TIMELIMIT")
    assert "invalid positive value: 'TIMELIMIT'" in process.communicate()[1]
    assert process.returncode == 2
