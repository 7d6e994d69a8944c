"""A comparison of runs as one long table, for a spreadsheet or a data frame."""

from xcsp_solver.batch.scoring import Comparison, Contest
from xcsp_solver.batch.spreadsheet import Row, format_rows


def render_csv(comparison: Comparison) -> str:
    rows = [
        _row(contest, competitor.name, run)
        for contest in comparison.contests
        for competitor in comparison.competitors
        for run in competitor.runs
    ]
    return format_rows(list(rows[0]), rows)


def _row(contest: Contest, competitor: str, run: str) -> Row:
    entry = contest.entries[run]
    gap = contest.gap(entry)
    cells = {
        "instance": contest.instance,
        "family": contest.family,
        "track": contest.track,
        "goal": contest.goal,
        "entry": competitor,
        "run": run,
        "status": entry.result.status,
        "objective": entry.result.objective,
        "best_known": contest.best,
        "bound": contest.bound,
        "gap_percent": None if gap is None else f"{gap:.6g}",
        "points": f"{entry.points:.6g}",
        "closed": int(entry.closed),
        "cpu": entry.result.cpu,
        "wall": entry.result.wall,
        "peak_mib": entry.result.peak_mib,
        "wrong": entry.fault,
    }
    return {column: "" if cell is None else str(cell) for column, cell in cells.items()}
