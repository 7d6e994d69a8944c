"""Runs the instances that a results folder does not hold yet."""

import shutil
import threading
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from functools import partial
from pathlib import Path

from xcsp_solver.batch.attempt import Job
from xcsp_solver.batch.errors import BatchError
from xcsp_solver.batch.folder import open_results
from xcsp_solver.batch.progress import Progress
from xcsp_solver.batch.result import Result, Status
from xcsp_solver.batch.settings import Settings
from xcsp_solver.batch.sources import Source, find_sources
from xcsp_solver.batch.supervisor import run_job

ClusterRunner = Callable[[list[Job], int | None, Callable[[str], None]], Generator[Result, None, None]]


def run_batch(
    places: Iterable[Path],
    out: Path,
    settings: Settings,
    jobs: int | None = None,
    scheduler: str | None = None,
    model_arguments: Iterable[str] = (),
) -> dict[str, Result]:
    """Runs instances, models and folders, `jobs` at once. Returns their results, old and new, by name."""
    instances = find_sources(places, list(model_arguments))
    if scheduler is None and settings.solver and not shutil.which(settings.solver[0]):
        raise BatchError(f"cannot start the solver {settings.solver[0]}: no such program")
    on_cluster = None if scheduler is None else _cluster_runner(scheduler)
    with open_results(out, settings) as folder:
        pending = [
            Job(name, source, folder.log_of(name), folder.solution_of(name), settings)
            for name, source in instances.items()
            if _needs_run(source, folder.results.get(name), out)
        ]
        with closing(Progress(out.name, len(instances), done=len(instances) - len(pending))) as progress:
            results = on_cluster(pending, jobs, progress.note) if on_cluster else _run_here(pending, jobs)
            with closing(results):
                for result in results:
                    folder.add(result)
                    progress.add(result)
        return {name: folder.results[name] for name in instances}


def _needs_run(source: Source, earlier: Result | None, out: Path) -> bool:
    if earlier is None:
        return True
    if earlier.digest == source.digest():
        return False
    if earlier.status is Status.ERROR:
        return True  # a broken file has been repaired
    raise BatchError(
        f"{' '.join([str(source.path), *source.arguments])} is not the file that {out} holds a result for: "
        f"delete the row {earlier.instance} from results.csv, or choose another --out"
    )


def _run_here(pending: list[Job], jobs: int | None) -> Generator[Result, None, None]:
    cancelled = threading.Event()
    pool = ThreadPoolExecutor(jobs or 1)
    try:
        for future in as_completed([pool.submit(run_job, job, cancelled.is_set) for job in pending]):
            yield future.result()
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


def _cluster_runner(scheduler: str) -> ClusterRunner:
    try:
        from xcsp_solver.batch.cluster import run_on_cluster
    except ModuleNotFoundError as error:
        raise BatchError("--scheduler needs Dask: install xcsp-solver with its extra [cluster]") from error
    return partial(run_on_cluster, scheduler)
