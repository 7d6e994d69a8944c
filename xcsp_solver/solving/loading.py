"""From an instance to a network. What is too large is refused only if presolve cannot make it fit."""

from collections.abc import Callable
from contextlib import suppress

from xcsp_parser.errors import UnsupportedError
from xcsp_parser.instance import Instance
from xcsp_solver.model.model import OBJECTIVE
from xcsp_solver.model.translation.translate import located, translate
from xcsp_solver.parameters import DEFAULTS, Parameters
from xcsp_solver.posting.network import Network
from xcsp_solver.posting.post import post
from xcsp_solver.posting.poster import TooLargeError
from xcsp_solver.solving.memory import collector_paused


def load_network(
    instance: Instance, parameters: Parameters = DEFAULTS, poll: Callable[[], None] = lambda: None
) -> Network:
    """Raises UnsupportedError."""
    with collector_paused():
        model = translate(instance, parameters, poll)
        with suppress(TooLargeError):
            return post(model, parameters, poll)
        from xcsp_solver.presolve.presolve import presolve

        model = presolve(model, True, parameters, poll).model
        try:
            return post(model, parameters, poll)
        except TooLargeError as error:
            if error.variable in model.variables:
                raise UnsupportedError(
                    f"{instance.variables[model.variables.index(error.variable)].name}: {error}"
                ) from None
            raise located(str(error), OBJECTIVE if error.origin is None else error.origin, instance) from None
