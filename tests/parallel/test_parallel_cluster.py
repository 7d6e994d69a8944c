"""One instance on a real scheduler and workers, on loopback."""

import json
import socket
import subprocess
import sys
import time

import pytest
from command_support import COMMAND, PATIENCE, Output
from hunt_settings import AT_ONCE, SPLITTING
from instances_for_tests import golomb, pigeons, queens

import xcsp_solver

distributed = pytest.importorskip("distributed", reason="needs the extra `cluster`")


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        file = folder / "scheduler.json"
        self._start(
            "scheduler", "--port", "0", "--scheduler-file", file, "--dashboard-address", "127.0.0.1:0"
        )
        wait_until(lambda: file.exists() and file.stat().st_size)
        self.address = json.loads(file.read_text())["address"]
        self.client = distributed.Client(self.address, set_as_default=False)

    def _start(self, *words):
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        self.processes.append(subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL))
        return self.processes[-1]

    def add_worker(self):
        return self._start("worker", self.address, "--no-nanny", "--nthreads", "1")

    def n_busy(self):
        return sum(map(bool, self.client.processing().values()))


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        for _ in range(2):
            cluster.add_worker()
        cluster.client.wait_for_workers(2, timeout=PATIENCE)
        yield cluster
    finally:
        cluster.client.close()
        for process in cluster.processes:
            process.kill()
            process.wait()


def started(cluster, tmp_path, text, *options):
    (tmp_path / "instance.xml").write_text(text)
    command = [*COMMAND, tmp_path / "instance.xml", "--scheduler", cluster.address, *options]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def output_of(process):
    said, complaint = process.communicate(timeout=4 * PATIENCE)
    return Output(said, process.returncode, complaint), said


@pytest.mark.parametrize(
    "settings", [AT_ONCE, AT_ONCE | SPLITTING | {"parallel.part_run": 50}], ids=["portfolio", "splitting"]
)
def test_the_cluster_gives_the_same_answers(cluster, settings):
    def solved(text, **options):
        return xcsp_solver.solve(text, scheduler=cluster.address, set=settings, **options)

    assert solved(queens(9), count=True).n_solutions == 352
    assert solved(pigeons(7)).status == "UNSATISFIABLE"
    best = solved(golomb(7))
    assert (best.status, best.objective) == ("OPTIMUM FOUND", 25)


def test_a_stop_gives_the_best_solution_and_leaves_the_cluster_idle(cluster, tmp_path):
    process = started(cluster, tmp_path, golomb(20))
    wait_until(lambda: cluster.n_busy() == 2)
    process.terminate()
    output, said = output_of(process)
    assert (output.code, output.status, output.complaint) == (0, "SATISFIABLE", "")
    assert "d BOUND" in said
    wait_until(
        lambda: not any(cluster.client.run(lambda dask_worker: dask_worker.state.executing_count).values())
    )


def test_the_count_is_right_though_a_worker_dies_and_another_joins(cluster, tmp_path):
    process = started(cluster, tmp_path, queens(13), "--count")
    wait_until(lambda: cluster.n_busy() == 2)
    time.sleep(0.7)
    cluster.processes[1].kill()
    cluster.add_worker()
    output, said = output_of(process)
    assert (output.code, output.complaint) == (0, "")
    assert "a worker has stopped" in said
    assert "d FOUND SOLUTIONS 73712\n" in said


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr("xcsp_solver.parallel.cluster.CONNECTION_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(xcsp_solver.ClusterError, match=f"the cluster at {address} cannot be reached"):
            xcsp_solver.solve(queens(4), scheduler=address)
