"""The comments that tell how a solve is going. They come ever more rarely, so a long run's log is short."""

import time
from collections.abc import Callable, Mapping

from xcsp_solver.model.model import Model
from xcsp_solver.solving.session import Session

SHORTEST_SILENCE = 3.0  # seconds without a line, before one says that the search goes on
SILENCE_GROWTH = 0.25  # of the time so far
SHORTEST_PAUSE = 0.2  # seconds between two lines of a kind, once the first few are written
PAUSE_GROWTH = 0.05
FREE_LINES = 10


class Pace:
    def __init__(self) -> None:
        self.finder: str | None = None  # of what is still to be told
        self.moment = 0.0  # when it came
        self._n_lines = 0
        self._next_line = 0.0

    def is_due(self, elapsed: float) -> bool:
        if self.finder is None or elapsed < self._next_line:
            return False
        self._n_lines += 1
        if self._n_lines >= FREE_LINES:
            self._next_line = elapsed + max(SHORTEST_PAUSE, PAUSE_GROWTH * elapsed)
        return True


class Progress:
    def __init__(self, session: Session, write: Callable[[str], None]) -> None:
        self._session, self._write = session, write
        self._solutions, self._bounds = Pace(), Pace()
        self._next_sign = SHORTEST_SILENCE
        self._work: dict[str, int] = {}

    def _elapsed(self) -> float:
        return time.monotonic() - self._session.start

    def note_presolve(self, before: Model, after: Model, changes: Mapping[str, int]) -> None:
        if after.is_infeasible:
            outcome = "finds no solution left"
        else:
            (n_variables, n_constraints), former = _size(after), _size(before)
            outcome = (
                f"leaves {n_variables} of {former[0]} variables, {n_constraints} of {former[1]} constraints"
            )
        rules = ", ".join(f"{name.replace('_', ' ')} {count}" for name, count in changes.items())
        self._write(f"{self._elapsed():.2f} s: presolve {outcome}" + (f" ({rules})" if rules else ""))

    def note_solution(self) -> None:
        self._solutions.finder, self._solutions.moment = self._session.finder, self._elapsed()
        self._tell(self._solutions.moment)

    def note_bound(self) -> None:
        self._bounds.finder, self._bounds.moment = self._session.finder or "propagation", self._elapsed()

    def tick(self, activity: Callable[[], str]) -> None:
        elapsed = self._elapsed()
        self._tell(elapsed)
        if elapsed >= self._next_sign:
            self._line(f"{elapsed:.0f} s: {activity()}")

    def busiest(self) -> str:
        """The strategy that has had the most work since it was last asked."""
        former, self._work = self._work, {name: c.work for name, c in self._session.contributions().items()}
        return max(self._work, key=lambda name: self._work[name] - former.get(name, 0), default="")

    def _tell(self, elapsed: float) -> None:
        if self._solutions.is_due(elapsed):
            self._event("solution", self._solutions)
        if self._bounds.is_due(elapsed):
            self._write(f"bound {self._session.bound}")
            self._event("bound", self._bounds)

    def _event(self, kind: str, pace: Pace) -> None:
        self._line(f"{pace.moment:.2f} s: {kind} by {pace.finder}")
        pace.finder = None

    def _line(self, text: str) -> None:
        session, gap, elapsed = self._session, self._session.gap(), self._elapsed()
        standing = {
            "best": session.objective,
            "bound": session.bound,
            "gap": None if gap is None else f"{gap:.2f}%",
        }
        figures = ", ".join(f"{name} {value}" for name, value in standing.items() if value is not None)
        self._write(f"{text}; {figures}" if figures else text)
        self._next_sign = elapsed + max(SHORTEST_SILENCE, SILENCE_GROWTH * elapsed)

    def conclude(self) -> None:
        """The last solution, and what each strategy has contributed."""
        if self._solutions.finder is not None:
            self._event("solution", self._solutions)
        contributions = {name: each for name, each in self._session.contributions().items() if each.work}
        total = sum(each.work for each in contributions.values())
        if len(contributions) > 1:
            self._write(f"{'strategy':12} {'work':>5} {'solutions':>10} {'bounds':>7}")
            for name, each in sorted(contributions.items(), key=lambda item: -item[1].work):
                self._write(f"{name:12} {each.work / total:5.0%} {each.n_solutions:10} {each.n_bounds:7}")


def _size(model: Model) -> tuple[int, int]:
    sizes = zip(model.domains.variables(), model.domains.sizes, strict=True)
    return sum(size > 1 and x not in model.eliminated for x, size in sizes), len(model.constraints)
