"""pycsp3 models in a batch."""

import shlex
import sys

import pytest
from batch_support import write_instance

from xcsp_parser.errors import MalformedError
from xcsp_solver.batch.errors import BatchError
from xcsp_solver.batch.folder import read_run
from xcsp_solver.batch.settings import Settings
from xcsp_solver.batch.sources import Source, find_sources
from xcsp_solver.cli import batch

MODEL = """from pycsp3 import *
x = Var(range(100))
satisfy(x >= data * (2 if variant("double") else 1))
minimize(x)
"""


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "least.py").write_text(MODEL)
    (tmp_path / "seven.json").write_text('{"n": 7}')
    return tmp_path / "least.py"


def results_of(model, *arguments):
    assert batch.main([model.name, "--out", "out", *arguments]) == 0
    return read_run(model.with_name("out")).results


def test_each_data_is_an_instance_and_no_file_is_left(model, tmp_path):
    results = results_of(model, "-data=3", "-data=./seven.json", "-variant=double", "--seed", "1")
    answers = {name: (r.goal, r.status, r.objective, r.checker) for name, r in results.items()}
    assert answers == {
        "least-double-3.py": ("min", "OPTIMUM", 6, "ok"),
        "least-double-seven.py": ("min", "OPTIMUM", 14, "ok"),
    }
    assert sorted(path.name for path in tmp_path.iterdir()) == ["least.py", "out", "seven.json"]


def test_another_solver_gets_xml(model):
    program = "import sys; print('d START', open(sys.argv[1]).read(9), sys.argv[1][-4:])"
    results = results_of(model, "-data=3", "--solver", shlex.join([sys.executable, "-c", program]))
    assert results["least-3.py"].statistics == {"START <instance": ".xml"}


def test_a_batch_resumes_unless_the_data_has_changed(model, tmp_path):
    first = results_of(model, "-data=seven.json")
    assert results_of(model, f"-data={tmp_path}/seven.json") == first
    (tmp_path / "seven.json").write_text('{"n": 8}')
    with pytest.raises(BatchError, match=r"least\.py -data=seven\.json is not the file"):
        results_of(model, "-data=seven.json")


def test_a_model_that_fails_is_a_row_with_its_cause(model):
    model.write_text(MODEL + "1 / 0\n")
    result = results_of(model, "-data=3")["least-3.py"]
    assert result.status == "ERROR"
    assert "line 5" in result.cause and "ZeroDivisionError" in result.cause


def test_a_model_that_hangs_is_stopped(model, tmp_path, monkeypatch):
    monkeypatch.setattr("xcsp_solver.batch.settings._LEAST_HELPER_SECONDS", 1)
    model.write_text("while True: pass")
    with pytest.raises(MalformedError, match=r"cannot compile the model: time limit"):
        Source(model).write_xml(tmp_path, Settings(time_limit=1))


def test_a_folder_gives_its_models_only_when_it_has_no_xml(tmp_path):
    (tmp_path / "cleanup.py").write_text("import shutil")
    assert list(find_sources([tmp_path], [])) == ["least.py"]
    write_instance(tmp_path / "a.xml")
    assert list(find_sources([tmp_path], [])) == ["a.xml"]


def test_names(model):
    arguments = ["-data=[n=3,../seven.json]", "-data=2.5", "-data=2.5", "-hybrid"]
    assert list(find_sources([model], arguments)) == ["least-n-3-seven.py", "least-2.5.py"]
    with pytest.raises(BatchError, match=r"would both be named least-a\.py"):
        find_sources([model], ["-data=x/a.json", "-data=y/a.json"])


def test_a_models_argument_without_a_model_is_refused(tmp_path):
    with pytest.raises(BatchError, match=r"-hybrid is an argument for a \.py model"):
        batch.main([str(write_instance(tmp_path / "a.xml")), "--out", "out", "-hybrid"])
