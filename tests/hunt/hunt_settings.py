"""The ways of solving one instance: options, and thresholds lowered so that small sizes count as large."""

from contextlib import contextmanager
from importlib import import_module

MODES = ("auto", "restarts", "learning")
NOGOODS = (
    ("none", "none"), ("watched", "none"), ("watched", "minimal"), ("watched", "increasing"),
    ("full", "none"), ("full", "increasing"), ("light", "none"), ("light", "increasing"),
)  # fmt: skip
VAR_ORDERS = ("dom/wdeg", "dom/ddeg", "dom", "input", "wdeg", "cacd", "pick", "frba")
VAL_ORDERS = ("min", "max", "random", "objective")

# The thresholds of a group move together, as each hides the code behind the next.
THRESHOLDS = (
    {
        "network.intension.LARGEST_BINARY": 0,
        "network.intension.LARGEST_NARY": 0,
        "network.expressions.LARGEST_FUNCTION": 0,
    },
    {"network.expressions.WIDEST_LOOKUP": 0, "network.expressions.WIDEST_MONOTONE_LOOKUP": 0},
    {"network.tabulation.BUDGET": 0, "network.tabulation.ALWAYS_AFFORDABLE": 0},
    {"network.nodes.DEEPEST": 2},
    {"network.builder.WIDEST_ENUMERATED": 0},
    {"network.intension.SMALLEST_ORDERED_DOMAIN": 0},
    {"network.tables.LARGEST_MATRIX": 0},
    {"network.tables.LARGEST_COMPLEMENT": 0},
    {"network.languages.MOST_EXPANDED_LABELS": 0},
    {"network.comparison.WIDEST_MATCHING": 0},
    {"network.comparison.WIDEST_RANKING": 0},
    {"network.counting.LARGEST_ENCODING": 0},
    {"network.counting.MOST_BINS": 0},
    {"network.scheduling.MOST_ORDERED_TASKS": 0},
    {"network.scheduling.MOST_ORDERED_BOXES": 0},
    {"network.strengthening.SMALLEST_DIFFERENT_CLIQUE": 3},
    {"network.counting.SHORTEST_LOAD": 1},
    {"network.linear.MOST_IN_CLAUSES": 0},
    {"network.expressions.LARGEST_GUARDED_PAIR": 0},
    {"network.relaxation.SHORTEST_ROW": 1},
    {"network.strengthening.LARGEST_TABULATED_EQUATION": 0},
    {"search.state.WORK_BEFORE_TWIN": 0, "search.annealing.TURN": 300, "search.lns.PATIENCE": 1},
    {"search.worker.MOST_BLOCKED": 3},
    {"search.repair.WORK_BEFORE_START": 0, "search.repair.TURN": 300},
    {"search.state.MOST_KEPT_RESTARTS": 2, "search.worker.KEPT_RESTARTS_WHEN_SHORT": 1},
    {"search.state.MOST_SPARE_VARIABLES": 2},
    {"search.bounds.SHORTEST_SUM": 2, "search.neighbourhoods.SMALLEST_POOL": 2},
    {"search.probing.LARGEST_PROBED_DOMAIN": 0},
    {"search.portfolio.SECONDS_BETWEEN_NEWS": 0.001},
    {
        "search.restarts.SCALE": 1,
        "search.restarts.RUNS_BETWEEN_RESETS": 3,
        "search.learning.SCALE": 1,
        "search.learning.RAPID_TURN": 2,
        "search.bounds.TURN": 3,
        "search.lns.FIRST_CUTOFF": 2,
    },
)


def random_setting(random, search, two_core_odds):
    """A value that JSON can hold. `shed` is the number of runs between two shortages of memory."""
    options = {"search": search, "seed": random.randrange(1000)}
    if search != "learning":
        options["nogoods"], options["shorten"] = random.choice(NOGOODS)
    if random.random() < 0.15:
        options["preset"] = "paper"
    elif random.random() < two_core_odds:
        options["cores"] = 2
    if random.random() < 0.5:
        options["restart_scale"] = 1
    if random.random() < 0.2:
        policies = ("luby", "geometric") + (("none",) if options.get("shorten", "none") == "none" else ())
        options["restarts"] = random.choice(policies)
    for name, orders in (("var_order", VAR_ORDERS), ("val_order", VAL_ORDERS)):
        if random.random() < 0.25:
            options[name] = random.choice(orders)
    # These two do not split domains, so random choices could go through each value of a wide one.
    if ("preset" in options or options.get("restarts") == "none") and options.get("val_order") == "random":
        options["val_order"] = "max"
    odds = random.choice((0, 0.3, 0.7))
    thresholds = {
        name: value for group in THRESHOLDS if random.random() < odds for name, value in group.items()
    }
    return {"options": options, "thresholds": thresholds, "shed": random.choice((0, 0, 1, 7))}


@contextmanager
def lowered(thresholds):
    former = []
    try:
        for path, value in thresholds.items():
            module_name, name = path.rsplit(".", 1)
            module = import_module(f"xcsp_solver.{module_name}")
            former.append((module, name, getattr(module, name)))
            setattr(module, name, value)
        yield
    finally:
        for module, name, value in former:
            setattr(module, name, value)
