"""A comparison of runs, as one HTML page that works offline."""

from itertools import combinations

from jinja2 import Environment, PackageLoader, StrictUndefined

from xcsp_solver.batch.outcome import outcome_of
from xcsp_solver.batch.plots import cactus_plot, competitor_colours, objective_plot, scatter_plot
from xcsp_solver.batch.scoring import Comparison, Contest
from xcsp_solver.batch.summary import Table, families, format_cell, ranking, remarks


def render_html(comparison: Comparison) -> str:
    environment = Environment(
        loader=PackageLoader("xcsp_solver.batch", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = format_cell
    return environment.get_template("report.html").render(
        comparison=comparison,
        ranking=_with_wrong_instances(ranking(comparison), comparison),
        families=families(comparison),
        remarks=remarks(comparison),
        contradictions=comparison.contradictions(),
        colours=competitor_colours(comparison),
        cactus=cactus_plot(comparison),
        scatters=[
            (f"{first.name} against {second.name}", scatter_plot(comparison, first, second), "")
            for first, second in combinations(comparison.competitors, 2)
        ],
        objectives=[
            (f"{contest.instance} ({contest.goal})", objective_plot(comparison, contest), _caption(contest))
            for contest in comparison.contests
            if any(entry.result.improvements for entry in contest.entries.values())
        ],
        outcome_of=outcome_of,
    )


def _with_wrong_instances(table: Table, comparison: Comparison) -> Table:
    wrong_on: dict[str | float, str] = {
        name: ", ".join(c.instance for c in comparison.contests if any(c.entries[run].fault for run in runs))
        for name, runs in comparison.competitors
    }
    if not any(wrong_on.values()):
        return table
    return Table([*table.header, "wrong on"], [[*row, wrong_on[row[0]]] for row in table.rows])


def _caption(contest: Contest) -> str:
    if contest.best is None:
        return ""
    if contest.bound == contest.best:
        return f"The scale is logarithmic around the optimum, {contest.best} (dashed)."
    bound = "" if contest.bound is None else f" The bound is {contest.bound} (dashed)."
    return f"The scale is logarithmic around the best known value, {contest.best}.{bound}"
