"""The tables and remarks that the text report and the HTML report share."""

from collections import defaultdict
from typing import NamedTuple

from xcsp_solver.batch.result import Verdict
from xcsp_solver.batch.scoring import TRACKS, Comparison, Contest, points_of

_MOST_EXAMPLES = 3


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str | float]]


def ranking(comparison: Comparison) -> Table:
    """The runs by points; the CPU time spent on closed instances breaks ties."""
    totals = []
    for name in (run.name for run in comparison.runs):
        entries = [contest.entries[name] for contest in comparison.contests]
        tracks = [points_of(name, (c for c in comparison.contests if c.track == track)) for track in TRACKS]
        closed = [entry.result.cpu for entry in entries if entry.closed]
        wrong = sum(1 for entry in entries if entry.fault)
        row: list[str | float] = [name, *tracks, sum(tracks), len(closed), round(sum(closed), 1), wrong]
        totals.append(((-sum(tracks), sum(closed)), row))
    totals.sort(key=lambda total: total[0])
    return Table(["run", *TRACKS, "points", "closed", "CPU s", "wrong"], [row for _, row in totals])


def families(comparison: Comparison) -> Table:
    groups: defaultdict[tuple[str, str], list[Contest]] = defaultdict(list)
    for contest in comparison.contests:
        groups[contest.track, contest.family].append(contest)
    names = [run.name for run in comparison.runs]
    rows: list[list[str | float]] = [
        [track, family, len(contests), *(points_of(name, contests) for name in names)]
        for (track, family), contests in sorted(groups.items())
    ]
    return Table(["track", "family", "instances", *names], rows)


def remarks(comparison: Comparison) -> list[str]:
    """What a reader must know before trusting the points."""
    found = []
    if comparison.left_out:
        found.append(f"Instances left out, as a run lacks them or ran another file: {comparison.left_out}.")
    if unmatched := comparison.unmatched:
        shown = ", ".join(unmatched[:_MOST_EXAMPLES]) + ", ..." * (len(unmatched) > _MOST_EXAMPLES)
        found.append(f"Rows of the file of answers that match no instance: {len(unmatched)} ({shown}).")
    if len({run.settings.describe_limits() for run in comparison.runs}) > 1:
        found.append("The runs had different limits.")
    for run in comparison.runs:
        results = [contest.entries[run.name].result for contest in comparison.contests]
        unchecked = sum(
            result.checker is Verdict.ERROR
            or (result.checker is Verdict.NONE and result.objective is not None)
            for result in results
        )
        if unchecked:
            found.append(f"Answers of {run.name} whose solution is missing or unchecked: {unchecked}.")
    return found


def format_cell(cell: str | float) -> str:
    return cell if isinstance(cell, str) else f"{cell:.10g}"
