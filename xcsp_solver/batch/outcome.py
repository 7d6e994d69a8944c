"""What a competitor did on an instance, over all its seeds: its cells in the page's table."""

from collections import Counter
from typing import NamedTuple

from xcsp_solver.batch.result import Goal
from xcsp_solver.batch.scoring import Contest, Entry, points_of
from xcsp_solver.batch.seeds import Competitor

_SMALLEST_GAP_SHOWN = 0.01  # percent, with two decimals


class Figure(NamedTuple):
    """`spread` is empty when all seeds agree, and both are when none has a value."""

    median: str = ""
    spread: str = ""


class Outcome(NamedTuple):
    """`mark` is the cells' class in the style sheet."""

    status: str
    causes: str
    mark: str
    objective: Figure
    gap: Figure
    cpu: Figure


def outcome_of(competitor: Competitor, contest: Contest) -> Outcome:
    entries = [contest.entries[run] for run in competitor.runs]
    causes = dict.fromkeys(entry.fault or entry.result.cause for entry in entries)
    objectives = [entry.result.objective for entry in entries if entry.result.objective is not None]
    objectives.sort(reverse=contest.goal is Goal.MAXIMIZE)
    gaps = sorted(gap for gap in map(contest.gap, entries) if gap is not None)
    points = points_of(competitor.runs, [contest])
    return Outcome(
        _status(entries),
        "\n".join(filter(None, causes)),
        "wrong" if any(e.fault for e in entries) else "point" if points == 1 else "half" if points else "",
        _figure(list(map(str, objectives))),
        _figure(list(map(_percentage, gaps))),
        _figure([f"{cpu:.2f}" for cpu in sorted(entry.result.cpu for entry in entries)]),
    )


def _status(entries: list[Entry]) -> str:
    counts = Counter(entry.result.status for entry in entries)
    return ", ".join(f"{n} {status}" if len(counts) > 1 else status for status, n in counts.most_common())


def _percentage(gap: float) -> str:
    """Only the best value shows as 0."""
    return f"{gap:.2f}" if gap >= _SMALLEST_GAP_SHOWN else f"{gap:.1g}"


def _figure(best_first: list[str]) -> Figure:
    """Of two middle values, the median is the worse."""
    if not best_first:
        return Figure()
    best, worst = best_first[0], best_first[-1]
    return Figure(best_first[len(best_first) // 2], "" if best == worst else f"{best} to {worst}")
