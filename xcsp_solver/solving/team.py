"""Who searches: this process alone, forks of it, or a cluster."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from xcsp_solver.errors import ClusterError
from xcsp_solver.posting.network import Network
from xcsp_solver.search.search import Search
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.start import Start
from xcsp_solver.search.worker import Worker
from xcsp_solver.solving.options import Options

if TYPE_CHECKING:
    from xcsp_solver.parallel.workers import Workers


class Team:
    def __init__(self, options: Options, warn: Callable[[str], None]) -> None:
        """It connects at once, so that a wrong address is told whatever the instance. Raises ClusterError."""
        self.is_parallel = options.cores > 1 or options.scheduler is not None
        self._cores, self._warn = options.cores, warn
        self._cluster: Workers | None = None
        if options.scheduler is not None:
            try:
                from xcsp_solver.parallel.cluster import Cluster
            except ModuleNotFoundError:
                raise ClusterError("--scheduler needs Dask: pip install 'xcsp-solver[cluster]'") from None
            self._cluster = Cluster(options.scheduler, warn)

    def search(self, network: Network, setup: Setup, start: Start) -> Search:
        workers = self._cluster or self._forks(network, setup)
        if workers is None:
            worker = Worker(network, setup)
            start.give_to(worker)
            return worker
        from xcsp_solver.parallel.coordinator import Coordinator
        from xcsp_solver.parallel.messages import Job

        return Coordinator(Job(network.model, setup, start), network.declared, workers, self._warn)

    def _forks(self, network: Network, setup: Setup) -> Workers | None:
        if self._cores == 1:
            return None
        from xcsp_solver.parallel.forks import Forks, affordable_forks

        n_workers = affordable_forks(self._cores, setup.mem_limit, setup.resident_mib())
        if n_workers < self._cores:
            self._warn(f"the memory limit leaves room for {max(n_workers, 1)} of the {self._cores} workers")
        return Forks(network, n_workers, self._warn) if n_workers > 1 else None

    def close(self) -> None:
        if self._cluster is not None:
            self._cluster.close()
