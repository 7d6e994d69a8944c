import io

from xcsp_parser import read_instance
from xcsp_solver.network.loader import build_network
from xcsp_solver.options import Options, _resolved
from xcsp_solver.search.worker import Worker


def network_of(text):
    return build_network(read_instance(io.BytesIO(text.encode())))


def worker_on(text, **options):
    return Worker(network_of(text), _resolved(Options(**options)), 0, {})
