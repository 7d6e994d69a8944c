import io

from xcsp_parser import read_instance
from xcsp_solver.parameters import Parameters
from xcsp_solver.search.counters import Counters
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.worker import Worker
from xcsp_solver.solving.loading import load_network


def network_of(text, settings=None):
    return load_network(read_instance(io.BytesIO(text.encode())), Parameters(settings))


def setup_with(settings=None, **choices):
    return Setup(Parameters(settings), Counters(None), lambda: None, **choices)


def worker_on(text, settings=None, **choices):
    return Worker(network_of(text, settings), setup_with(settings, **choices))
