"""Runs jobs on a Dask cluster. Files travel with the tasks, so workers share no file system."""

import logging
import tempfile
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from distributed import Client, Future, KilledWorker, Reschedule, get_worker, wait

from xcsp_parser.errors import MalformedError
from xcsp_solver import __version__
from xcsp_solver.batch.attempt import Job
from xcsp_solver.batch.errors import BatchError, InterruptedRunError, explained
from xcsp_solver.batch.models import is_model
from xcsp_solver.batch.result import Result
from xcsp_solver.batch.settings import Settings
from xcsp_solver.batch.sources import Source
from xcsp_solver.batch.supervisor import run_job

_POLL_SECONDS = 1


class _Parcel(NamedTuple):
    """What a worker sends back."""

    result: Result
    log: bytes = b""
    solution: bytes = b""


def run_on_cluster(
    address: str, pending: list[Job], jobs: int | None, note: Callable[[str], None]
) -> Generator[Result, None, None]:
    """Dask runs a task again elsewhere when its worker dies, and waits when there is no worker."""
    # The client logs a traceback for each connection error that it also raises.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    note(f"connecting to the scheduler at {address}")
    try:
        with Client(address) as client:
            yield from _run_all(client, deque(pending), jobs, note)
    except BatchError:
        raise
    except Exception as error:  # Dask passes on whatever a connection or a worker raised
        cause = str(error) or type(error).__name__
        raise BatchError(f"the cluster at {address} failed: {cause}") from error


def _run_all(
    client: Client, waiting: deque[Job], jobs: int | None, note: Callable[[str], None]
) -> Generator[Result, None, None]:
    running: dict[Future[_Parcel], Job] = {}
    n_workers = None
    while waiting or running:
        threads = client.nthreads()
        if len(threads) != n_workers:
            n_workers = len(threads)
            note(f"workers: {n_workers}" if n_workers else "waiting for a worker")
        # The scheduler holds the file of each submitted task, so submit little more than can run.
        capacity = jobs or sum(threads.values()) + 1
        while waiting and len(running) < capacity:
            job = waiting.popleft()
            try:
                task = _task_of(job)
            except MalformedError as error:
                yield job.failed(str(error))
            else:
                running[_submit(client, task)] = job
        with suppress(TimeoutError):
            wait(list(running), _POLL_SECONDS, return_when="FIRST_COMPLETED")
        for future in [future for future in running if future.done()]:
            yield _receive(future, running.pop(future))


def _task_of(job: Job) -> "_Task":
    path = job.source.path
    if is_model(path):  # compiled here, where its data and its modules are
        with explained("compile", path), tempfile.TemporaryDirectory(prefix="xcsp-batch-") as scratch:
            xml = job.source.write_xml(Path(scratch), job.settings)
            return _Task(job.name, xml.name, xml.read_bytes(), job.settings)
    try:
        return _Task(job.name, path.name, path.read_bytes(), job.settings)
    except OSError as error:
        raise MalformedError(f"cannot read the file: {error.strerror}") from error


def _submit(client: Client, task: "_Task") -> Future[_Parcel]:
    with warnings.catch_warnings():
        # Dask advises scattering large data, but scattered data is lost with the worker that holds it.
        warnings.filterwarnings("ignore", "Sending large graph")
        future: Future[_Parcel] = client.submit(task.run, key=f"xcsp-{uuid.uuid4().hex}")
    return future


def _receive(future: Future[_Parcel], job: Job) -> Result:
    try:
        parcel = future.result()
    except KilledWorker:
        return job.failed("every worker that ran this instance died")
    with explained("write", job.log):
        job.solution.unlink(missing_ok=True)
        for path, content in [(job.log, parcel.log), (job.solution, parcel.solution)]:
            if content:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
    return replace(parcel.result, digest=job.source.digest()) if is_model(job.source.path) else parcel.result


class _Task(NamedTuple):
    """A job as it travels to a worker."""

    name: str
    file_name: str
    content: bytes
    settings: Settings

    def run(self) -> _Parcel:
        if self.settings.version != __version__:
            raise BatchError(f"a worker has xcsp-solver {__version__}, not {self.settings.version}")
        worker = get_worker()
        state = worker.state.tasks[worker.get_current_task()]
        with tempfile.TemporaryDirectory(dir=worker.local_directory) as scratch:
            instance = Path(scratch, self.file_name)
            instance.write_bytes(self.content)
            outputs = Path(f"{instance}.log"), Path(f"{instance}.sol")
            job = Job(self.name, Source(instance), *outputs, self.settings)
            try:
                result = run_job(job, is_cancelled=lambda: state.state == "cancelled")
            except InterruptedRunError:  # Slurm signals every process of a worker whose time is up
                raise Reschedule from None
            log, solution = (path.read_bytes() if path.exists() else b"" for path in outputs)
        return _Parcel(result, log, solution)
