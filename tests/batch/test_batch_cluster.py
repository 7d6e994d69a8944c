"""A real Dask scheduler and workers, on loopback."""

import os
import signal
import subprocess
from pathlib import Path

import psutil
import pytest
from batch_support import (
    BATCH_PROCESS,
    SATISFIES,
    batch_arguments,
    is_gone,
    pids_in,
    run_scripted,
    wait_until,
    write_instance,
)

from xcsp_solver.batch.errors import BatchError
from xcsp_solver.batch.folder import read_run
from xcsp_solver.batch.runner import run_batch
from xcsp_solver.batch.settings import Settings

distributed = pytest.importorskip("distributed", reason="needs the extra [cluster]")


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=str(tmp_path_factory.mktemp("workers")),
    ) as cluster:
        yield cluster.scheduler_address


@pytest.mark.parametrize("victim", ["worker", "supervisor"])
def test_a_run_that_is_killed_midway_runs_again(tmp_path, scheduler, victim):
    pid_file = tmp_path / "pids"
    write_instance(tmp_path / "in/a.xml", f"Path('{pid_file}').exists() or hang('{pid_file}'); {SATISFIES}")
    for name in ["b.xml", "sub/c.xml"]:
        write_instance(tmp_path / "in" / name)
    with subprocess.Popen([*BATCH_PROCESS, *batch_arguments(tmp_path, "--scheduler", scheduler)]) as process:
        pids = pids_in(pid_file)
        supervisor = psutil.Process(pids[0]).parent()
        if victim == "worker":
            supervisor.parent().kill()
        else:
            supervisor.terminate()
    assert process.returncode == 0
    results = read_run(tmp_path / "out").results
    assert [(result.status, result.checker) for result in results.values()] == [("SAT", "ok")] * 3
    assert "s SATISFIABLE" in (tmp_path / "out/logs/sub/c.xml.log").read_text()
    assert (tmp_path / "out/solutions/a.xml.sol").exists()
    assert all(map(is_gone, pids))


def test_workers_do_not_read_the_original_files(tmp_path, scheduler):
    write_instance(tmp_path / "in/a.xml", f"os.rename('{tmp_path}/in', '{tmp_path}/gone'); {SATISFIES}")
    result = run_scripted(tmp_path, "--scheduler", scheduler)["a.xml"]
    assert result.checker == "ok"
    assert result.digest


def test_a_solver_that_workers_lack_is_reported(tmp_path, scheduler):
    write_instance(tmp_path / "in/a.xml")
    with pytest.raises(BatchError, match="cannot start the solver no-such-solver"):
        run_scripted(tmp_path, "--scheduler", scheduler, "--solver", "no-such-solver")


def test_a_killed_batch_leaves_no_solver_on_the_workers(tmp_path, scheduler):
    write_instance(tmp_path / "in/a.xml", f"hang('{tmp_path}/pids')")
    arguments = batch_arguments(tmp_path, "--scheduler", scheduler, "--time-limit", "600")
    with subprocess.Popen([*BATCH_PROCESS, *arguments]) as process:
        pids = pids_in(tmp_path / "pids")
        os.kill(process.pid, signal.SIGKILL)
    wait_until(lambda: all(map(is_gone, pids)))
    assert not read_run(tmp_path / "out").results


def test_a_bad_address_is_reported(tmp_path):
    write_instance(tmp_path / "in/a.xml")
    with pytest.raises(BatchError, match="the cluster at nonsense://x failed"):
        run_scripted(tmp_path, "--scheduler", "nonsense://x")


def test_a_model_is_compiled_before_it_is_sent_and_resumes_without_the_cluster(tmp_path, scheduler):
    queens, broken = Path(__file__).parents[2] / "examples/queens.py", tmp_path / "broken.py"
    broken.write_text("1 / 0")
    batch = [queens, broken], tmp_path / "out", Settings()
    results = run_batch(*batch, scheduler=scheduler, model_arguments=["-data=5"])
    assert (results["queens-5.py"].status, results["queens-5.py"].checker) == ("SAT", "ok")
    assert "ZeroDivisionError" in results["broken-5.py"].cause
    assert run_batch(*batch, model_arguments=["-data=5"]) == results


def test_the_wait_for_a_worker_is_logged(tmp_path):
    write_instance(tmp_path / "in/a.xml")
    places = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=0, threads_per_worker=1, **places) as cluster:
        command = [*BATCH_PROCESS, *batch_arguments(tmp_path, "--scheduler", cluster.scheduler_address)]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            assert any("waiting for a worker" in line for line in process.stderr)
            cluster.scale(1)
            assert "1/1 a.xml: SAT" in process.stderr.read()
