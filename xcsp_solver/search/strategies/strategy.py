"""A strategy is one way of spending work on the problem. `schedule` shares the work among them."""

from typing import ClassVar

from xcsp_solver.search.state import State


class Strategy:
    name: ClassVar[str]  # in the log, and in the parameter `search.strategies`

    def __init__(self, state: State) -> None:
        self.state = state

    def share(self) -> float:
        """Its claim on the work, before its recent gains count; 0 while it has nothing to do."""
        return 1.0

    def step(self) -> None:
        """Makes a short run, from the root and back."""
        raise NotImplementedError
