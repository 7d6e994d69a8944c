"""Shrinks an unsatisfiable instance to a minimal set of constraints that cannot hold together.

It drops constraints by halves, as QuickXplain does (Junker, AAAI 2004): k of n take O(k log n) solves.
What is left is unsatisfiable at every moment, so a stop loses only minimality.
"""

from __future__ import annotations

from dataclasses import replace

from xcsp_parser.instance import Constraint
from xcsp_solver.errors import LimitError, UnsupportedError
from xcsp_solver.solving.observer import Observer
from xcsp_solver.solving.result import Culprit
from xcsp_solver.solving.session import Session


class CoreFinder(Observer):
    def __init__(self, refuted: Session) -> None:
        """It goes on within the limits of the session that has proved its instance unsatisfiable."""
        self.is_minimal = False
        self.stop_reason: str | None = None
        self._refuted = refuted
        self._kept = list(range(len(refuted.instance.constraints)))
        self._n_failures = int(refuted.statistics()["failures"])
        self._all_decided = True

    @property
    def constraints(self) -> list[Constraint]:
        return [self._refuted.instance.constraints[place] for place in self._kept]

    @property
    def culprits(self) -> tuple[Culprit, ...]:
        return tuple(Culprit(tag=c.tag, line=c.line, id=c.id, note=c.note) for c in self.constraints)

    def shrink(self) -> None:
        self._refuted.release()
        try:
            self._drop(range(len(self._kept)), holds_a_culprit=False)
            self.is_minimal = self._all_decided
        except LimitError as limit:
            self.stop_reason = limit.args[0]

    def on_poll(self) -> None:
        self._refuted.observer.on_poll()

    def _drop(self, places: range, holds_a_culprit: bool) -> bool:
        """Drops those of these constraints that are not needed, and tells whether that was all of them."""
        if not holds_a_culprit:
            rest = [place for place in self._kept if not places.start <= place < places.stop]
            if self._is_unsatisfiable(rest):
                self._kept = rest
                return True
        if len(places) > 1:
            middle = len(places) // 2
            self._drop(places[:middle], holds_a_culprit=self._drop(places[middle:], holds_a_culprit=False))
        return False

    def _is_unsatisfiable(self, places: list[int]) -> bool:
        instance, options = self._refuted.instance, self._refuted.options
        left = None if options.fail_limit is None else max(options.fail_limit - self._n_failures, 0)
        options = replace(
            options,
            solutions=1,
            count=False,
            cores=1,
            scheduler=None,
            certificate=None,
            warm_start=None,
            fail_limit=left,
        )
        trial = Session(options, self, self._refuted.start)
        # The objective stays, as one that divides by zero rules solutions out too.
        part = instance._replace(constraints=tuple(instance.constraints[place] for place in places))
        try:
            trial.poll()
            for _ in trial.steps(part):
                pass
        except UnsupportedError:  # without the dropped constraints, some value may pass 64 bits
            self._all_decided = False
        finally:
            trial.release()
        self._n_failures += int(trial.statistics()["failures"])
        if trial.stop_reason is not None:
            raise LimitError(trial.stop_reason)
        return trial.status == "UNSATISFIABLE"
