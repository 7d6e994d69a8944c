"""The report's plots, as SVG elements that need no script and no network."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import cycle, islice
from statistics import median_high

import pygal
from lxml import etree
from markupsafe import Markup
from pygal.style import Style

from xcsp_solver.batch.objective_axis import ObjectiveAxis
from xcsp_solver.batch.result import Result
from xcsp_solver.batch.scoring import Comparison, Contest
from xcsp_solver.batch.seeds import Competitor

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DOT_COLOUR, _GUIDE_COLOUR = "#37474f", "#999999"
_DOT_RADIUS, _SHARED_DOT_RADIUS = 4, 10
_SHORTEST_TIME = 0.01


def competitor_colours(comparison: Comparison) -> list[str]:
    return list(islice(cycle(_PALETTE), len(comparison.competitors)))


def _run_colours(comparison: Comparison) -> dict[str, str]:
    """The seeds of a solver are lines of one colour, which show their spread."""
    coloured = zip(comparison.competitors, competitor_colours(comparison), strict=True)
    return {run: colour for competitor, colour in coloured for run in competitor.runs}


def cactus_plot(comparison: Comparison) -> Markup:
    """How many instances each run closes within a given CPU time."""
    decades, colours = _decades(comparison), _run_colours(comparison)
    most = max(sum(c.entries[run].closed for c in comparison.contests) for run in colours)
    chart = _chart(list(colours.values()), x_title="CPU seconds", y_title="instances closed")
    chart.x_labels = _time_labels(decades)
    chart.xrange = (decades[0], decades[-1])
    chart.y_labels = list(range(0, most + 2, most // 8 + 1))
    chart.range = (0, most + 1)
    for run in colours:
        entries = (contest.entries[run] for contest in comparison.contests)
        closed = sorted((entry.result.cpu, entry.result.instance) for entry in entries if entry.closed)
        points = [_point(_log(cpu), n, f"{name}: {cpu} s") for n, (cpu, name) in enumerate(closed, 1)]
        chart.add(run, points)
    return _svg(chart)


def scatter_plot(comparison: Comparison, first: Competitor, second: Competitor) -> Markup:
    """The median CPU times of two competitors. An instance that one did not close lies on the far edge."""
    decades = _decades(comparison)
    low, edge = decades[0], decades[-1] + 0.5
    chart = _chart(
        (_GUIDE_COLOUR, _DOT_COLOUR),
        x_title=f"{first.name}, CPU seconds",
        y_title=f"{second.name}, CPU seconds",
        print_labels=True,
    )
    chart.x_labels = chart.y_labels = [*_time_labels(decades), {"value": edge, "label": "open"}]
    chart.xrange = chart.range = (low, edge + 0.1)

    def place(contest: Contest, competitor: Competitor) -> float:
        entries = (contest.entries[run] for run in competitor.runs)
        return median_high(_log(entry.result.cpu) if entry.closed else edge for entry in entries)

    instances_at = defaultdict(list)
    for contest in comparison.contests:
        instances_at[place(contest, first), place(contest, second)].append(contest.instance)
    chart.add("equal times", [(low, low), (edge, edge)], show_dots=False)
    dots = [_shared_dot(x, y, names) for (x, y), names in instances_at.items()]
    chart.add("instances", sorted(dots, key=lambda dot: "label" in dot), stroke=False, dots_size=_DOT_RADIUS)
    return _svg(chart)


def _shared_dot(x: float, y: float, instances: list[str]) -> dict[str, object]:
    """A dot that stands for several instances says how many."""
    count = {"label": str(len(instances)), "node": {"r": _SHARED_DOT_RADIUS}} if instances[1:] else {}
    return _point(x, y, "\n".join(instances)) | count


def objective_plot(comparison: Comparison, contest: Contest) -> Markup:
    """The best objective of each run as time goes by, and the bound as a dashed line."""
    colours = _run_colours(comparison)
    chart = _chart([*colours.values(), _DOT_COLOUR], x_title="wall-clock seconds", y_title="objective")
    last_second = max(_SHORTEST_TIME, *(entry.result.wall for entry in contest.entries.values()))
    chart.xrange = (0, last_second)
    values = [value for entry in contest.entries.values() for value, _ in entry.result.improvements]
    references = [value for value in (contest.best, contest.bound) if value is not None]
    axis = ObjectiveAxis(references[0] if references else values[-1], values + references)
    chart.y_labels = [{"value": axis.height(tick), "label": f"{Decimal(tick):.20g}"} for tick in axis.ticks()]
    chart.range = axis.span
    for run in colours:
        chart.add(run, _staircase(run, contest.entries[run].result, axis), dots_size=0)
    if contest.bound is not None:
        ends = [(seconds, axis.height(contest.bound)) for seconds in (0, last_second)]
        chart.add("bound", ends, show_dots=False, stroke_style={"dasharray": "6, 4"})
    return _svg(chart)


def _staircase(run: str, result: Result, axis: ObjectiveAxis) -> list[object]:
    """The last solution gets a dot, which shows even when it came at the very end."""
    ends = [*(seconds for _, seconds in result.improvements[1:]), result.wall]
    corners: list[object] = []
    for (objective, start), end in zip(result.improvements, ends, strict=False):
        corners += [(start, axis.height(objective)), (max(start, end), axis.height(objective))]
    if corners:
        objective, seconds = result.improvements[-1]
        tooltip = f"{run}: {objective} after {seconds:g} s"
        corners[-2] = _point(seconds, axis.height(objective), tooltip) | {"node": {"r": _DOT_RADIUS}}
    return corners


def _chart(colours: Sequence[str], **options: object) -> pygal.XY:
    style = Style(
        background="transparent",
        plot_background="transparent",
        font_family="system-ui, sans-serif",
        colors=colours,
        label_font_size=12,
        major_label_font_size=12,
        title_font_size=13,
        value_font_size=0,  # pygal moves a label this far from its dot; report.css gives the real size
        stroke_opacity=1,
    )
    return pygal.XY(
        style=style,
        width=560,
        height=400,
        js=[],
        show_legend=False,  # the page has one legend for all plots
        truncate_label=-1,
        max_scale=8,
        show_x_guides=True,
        x_value_formatter=lambda value: f"{value:g}",
        **options,
    )


def _svg(chart: pygal.XY) -> Markup:
    root = etree.fromstring(chart.render())
    etree.strip_elements(root, "{*}script", "{*}desc", etree.Comment)
    for title in root.findall("{*}title"):  # it would be the tooltip of the whole plot
        root.remove(title)
    for series in root.findall(".//{*}circle[@r='0']/../.."):
        for corner in series.findall("*/{*}circle[@r='0']/.."):  # of a staircase: they only add weight
            series.remove(corner)
    return Markup(etree.tostring(root, encoding="unicode"))


def _point(x: float, y: float, tooltip: str) -> dict[str, object]:
    return {"value": (x, y), "tooltip": tooltip}


def _log(seconds: float) -> float:
    return math.log10(max(seconds, _SHORTEST_TIME))


def _decades(comparison: Comparison) -> range:
    """The powers of ten that span the times of all closed instances."""
    entries = (entry for contest in comparison.contests for entry in contest.entries.values())
    logs = [_log(entry.result.cpu) for entry in entries if entry.closed] or [0]
    return range(math.floor(min(logs)), math.floor(max(logs)) + 2)


def _time_labels(decades: Iterable[int]) -> list[dict[str, object]]:
    return [{"value": decade, "label": f"{10.0**decade:g}"} for decade in decades]
