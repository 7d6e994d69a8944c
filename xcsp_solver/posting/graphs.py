"""The constraints on successors."""

from xcsp_solver.model import constraints as kinds
from xcsp_solver.posting.poster import Poster
from xcsp_solver.propagators.graphs.channel import Channel
from xcsp_solver.propagators.graphs.circuit import Circuit
from xcsp_solver.propagators.graphs.circuit_connectivity import CircuitConnectivity


def post_channel(poster: Poster, constraint: kinds.Channel) -> None:
    poster.value_sensitive.update(constraint.ys)
    poster.post(Channel(*constraint))


def post_circuit(poster: Poster, constraint: kinds.Circuit) -> None:
    poster.post(Circuit(*constraint))
    poster.post(CircuitConnectivity(*constraint))
