"""Generators of a coloured graph's automorphism group, by bliss (Junttila and Kaski, ALENEX 2007) in igraph.

Its time and memory cannot be foretold, so a large graph goes to a process of its own, which has limits.
"""

import os
import pickle
import resource
import signal
import subprocess
import sys
import tempfile
import time
from array import array
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from xcsp_solver.solving.subprocesses import python_environment, python_module

Permutation: TypeAlias = dict[int, int]  # of the vertices that it moves
LARGEST_IN_PROCESS = 1500  # vertices
MOST_SECONDS = 2  # of processor time
LEAST_MIB = 100  # that the process needs to start
SECONDS_BETWEEN_POLLS = 0.01


class Graph(NamedTuple):
    colours: "array[int]"  # by vertex
    ends: "array[int]"  # two for each edge
    shown: "array[int]"  # the vertices that the permutations are cut down to


def generators(graph: Graph, most_mib: int, poll: Callable[[], None]) -> list[Permutation]:
    """None at all, if they take too much time or memory."""
    if len(graph.colours) <= LARGEST_IN_PROCESS:
        return _generators(graph)
    if most_mib < LEAST_MIB:
        return []
    with tempfile.TemporaryFile() as question, tempfile.TemporaryFile() as answer:
        pickle.dump(tuple(graph), question)
        question.seek(0)
        command, quiet = [*python_module(__name__), str(most_mib)], subprocess.DEVNULL
        with subprocess.Popen(
            command, stdin=question, stdout=answer, stderr=quiet, env=python_environment()
        ) as child:
            try:
                while child.poll() is None:
                    poll()
                    time.sleep(SECONDS_BETWEEN_POLLS)
            finally:
                child.kill()
        answer.seek(0)
        found: list[Permutation] = pickle.load(answer) if child.returncode == 0 else []
        return found


def _generators(graph: Graph) -> list[Permutation]:
    import igraph

    edges = list(zip(graph.ends[::2], graph.ends[1::2], strict=True))
    plain = igraph.GraphBase(len(graph.colours), edges)  # a Graph would load numpy, which takes 0.2 s
    images = plain.automorphism_group(sh="fs", color=graph.colours.tolist())
    found = [{vertex: image[vertex] for vertex in graph.shown if image[vertex] != vertex} for image in images]
    return list(filter(None, found))


def _serve() -> None:
    parent = os.getppid()
    signal.signal(signal.SIGALRM, lambda *_: os.getppid() == parent or os._exit(1))
    signal.setitimer(signal.ITIMER_REAL, 0.1, 0.1)
    for limit, most in (
        (resource.RLIMIT_CPU, MOST_SECONDS),
        (resource.RLIMIT_AS, int(sys.argv[1]) << 20),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError):  # a lower one is in force
            resource.setrlimit(limit, (most, most))
    for name in ("matplotlib", "plotly", "cairo"):
        sys.modules[name] = None  # type: ignore[assignment]  # or igraph would load them, to draw
    pickle.dump(_generators(Graph(*pickle.load(sys.stdin.buffer))), sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
