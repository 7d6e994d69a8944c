"""What a session tells as it goes."""

from collections.abc import Mapping, Sequence

from xcsp_parser.instance import Instance
from xcsp_solver.model.model import Model


class Observer:
    def on_instance(self, instance: Instance) -> None:
        pass

    def on_presolve(self, before: Model, after: Model, changes: Mapping[str, int]) -> None:
        """`changes` is by rule."""

    def on_solution(self, values: Sequence[int], objective: int | None) -> None:
        """`values` is by variable number, and has passed the checker."""

    def on_bound(self, bound: int) -> None:
        pass

    def on_certifying(self) -> None:
        """The answer is proved, and the search for its certificate begins."""

    def on_warning(self, message: str) -> None:
        pass

    def on_poll(self) -> None:
        """Called every few milliseconds. It may raise LimitError to stop the session."""
