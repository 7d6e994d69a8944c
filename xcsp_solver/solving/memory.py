"""How much memory a process and its workers hold, and when it is collected."""

import gc
import os
import resource
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many lasting objects, which the collector would go through again and again."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def resident_mib(worker_pids: Collection[int] = ()) -> float:
    """Pages that processes share count once for each, as they do for runsolver and for a batch."""
    own = _resident_mib("self")
    if own:
        return own + sum(map(_resident_mib, worker_pids))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return peak * (1 + len(worker_pids))


def _resident_mib(pid: int | str) -> float:
    try:
        with open(f"/proc/{pid}/statm", "rb") as file:
            return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
    except (OSError, IndexError):
        return 0.0
