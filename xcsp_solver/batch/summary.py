"""The tables and remarks that the text report and the HTML report share."""

from collections import defaultdict
from typing import NamedTuple

from xcsp_solver.batch.result import Verdict
from xcsp_solver.batch.scoring import TRACKS, Comparison, Contest, points_of
from xcsp_solver.batch.seeds import seed_groups

_DECIMALS = 2
_MOST_EXAMPLES = 3


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str | float]]


def ranking(comparison: Comparison) -> Table:
    """The competitors by points; the CPU time spent on closed instances breaks ties.

    Several seeds give their means, the points of the worst and the best seed, and all their wrong answers.
    """
    contests, has_seeds = comparison.contests, len(comparison.competitors) < len(comparison.runs)
    totals = []
    for name, runs in comparison.competitors:
        entries = [contest.entries[run] for contest in contests for run in runs]
        tracks = [points_of(runs, (c for c in contests if c.track == track)) for track in TRACKS]
        by_seed = [points_of([run], contests) for run in runs]
        spread = [min(by_seed), max(by_seed)] if has_seeds else []
        closed = sum(entry.closed for entry in entries) / len(runs)
        cpu = sum(entry.result.cpu for entry in entries if entry.closed) / len(runs)
        wrong = sum(1 for entry in entries if entry.fault)
        row: list[str | float] = [name, *tracks, sum(tracks), *spread, closed, round(cpu, 1), wrong]
        totals.append(((-round(sum(tracks), _DECIMALS), cpu), row))
    totals.sort(key=lambda total: total[0])
    spread_titles = ["worst seed", "best seed"] if has_seeds else []
    header = ["run", *TRACKS, "points", *spread_titles, "closed", "CPU s", "wrong"]
    return Table(header, [row for _, row in totals])


def families(comparison: Comparison) -> Table:
    groups: defaultdict[tuple[str, str], list[Contest]] = defaultdict(list)
    for contest in comparison.contests:
        groups[contest.track, contest.family].append(contest)
    rows: list[list[str | float]] = [
        [track, family, len(contests), *(points_of(runs, contests) for _, runs in comparison.competitors)]
        for (track, family), contests in sorted(groups.items())
    ]
    return Table(["track", "family", "instances", *(name for name, _ in comparison.competitors)], rows)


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
    if len(comparison.competitors) == len(comparison.runs):
        for group in seed_groups(comparison.runs):
            if len({run.settings.describe_solver() for run in group}) > 1:
                names = ", ".join(run.name for run in group)
                found.append(f"These runs differ only in their seed, and --merge-seeds joins them: {names}.")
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
    return cell if isinstance(cell, str) else f"{round(cell, _DECIMALS):.10g}"
