"""The ways of solving one instance: options, and thresholds lowered so that small sizes count as large."""

from xcsp_solver.presolve.presolve import RULES

MODES = ("auto", "restarts", "learning")
NOGOODS = (
    ("none", "none"), ("watched", "none"), ("watched", "minimal"), ("watched", "increasing"),
    ("full", "none"), ("full", "increasing"), ("light", "none"), ("light", "increasing"),
)  # fmt: skip
VAR_ORDERS = ("dom/wdeg", "dom/ddeg", "dom", "input", "wdeg", "cacd", "pick", "frba")
VAL_ORDERS = ("min", "max", "random", "objective")

FORGETFUL_LP = {"lp.row_patience": 1, "lp.cut_patience": 0, "lp.spare_cut_terms": 0}
# The thresholds of a group move together, as each hides the code behind the next.
THRESHOLDS = (
    {"engine.widest_bitset": 0},
    {"engine.widest_dense_literals": 0, "learning.spare_literals": 2},
    {"engine.most_removal_hints": 0},
    {"engine.longest_trail": 4},
    {"engine.work_between_polls": 50},
    {"engine.entries_before_creep_check": 2},
    {"engine.lasting_glue": 0, "engine.idle_calls_per_rest": 1},
    {
        "translation.largest_binary_table": 0,
        "translation.largest_table": 0,
        "translation.largest_function": 0,
    },
    {"translation.widest_lookup": 0, "translation.widest_monotone_lookup": 0},
    {"translation.tabulation_budget": 0, "translation.cheap_table": 0},
    {"translation.deepest_expression": 2},
    {"translation.largest_reified_pair": 0},
    {"translation.most_expanded_labels": 0},
    {"translation.widest_ranking": 0},
    {"translation.shortest_load": 1},
    {"translation.largest_value_encoding": 0},
    {"translation.most_bins": 0},
    {"translation.most_paired_tasks": 0, "posting.most_ordered_tasks": 0},
    {"translation.most_paired_boxes": 0},
    {"presolve.smallest_different_clique": 3, "presolve.smallest_flag_clique": 3},
    {"presolve.longest_lex_leader": 2},
    {"posting.smallest_ordered_domain": 0},
    {"posting.most_windows": 8},
    {"posting.largest_matrix": 0},
    {"posting.largest_complement": 0},
    {"posting.widest_matching": 0},
    {"posting.largest_permutation": 0, "posting.shortest_bounded": 0},
    {"posting.most_in_clauses": 0},
    {"posting.largest_tabulated_equation": 0},
    {"learning.first_clause_limit": 4, "learning.clause_limit_growth": 1, "learning.shortest_run": 2},
    {"learning.vivification_share": 100.0, "learning.vivified_glue": 100},
    {
        "search.work_before_twin": 0,
        "local_search.improving_turn": 300,
        "lns.patience": 1,
        "lns.basin_patience": 3,
    },
    {"search.most_blocked": 3},
    {"search.most_kept_restarts": 2, "search.kept_restarts_when_short": 1},
    {"search.longest_scan": 2},
    {"search.first_allowance": 100, "search.runs_per_target": 2},
    {"search.largest_probed_domain": 0},
    {"local_search.work_before_sheet": 0, "local_search.repair_turn": 300, "local_search.first_spell": 1},
    {"bounds.shortest_sum": 2, "lns.smallest_pool": 2},
    {"lp.work_before_start": 0, "lp.least_share": 2.0, "lp.luby_scale": 2},
    {"sub_models.least_work": 20_000, "sub_models.work_per_overhead": 0},
    {"lp.most_first_rows": 0},
    FORGETFUL_LP,
    {"lp.largest_encoded_domain": 0},
    {"lp.node_work": 200, "lp.root_turn": 2000},
    {"parallel.seconds_between_messages": 0.001},
    {
        "restarts.luby_scale": 1,
        "restarts.runs_between_resets": 3,
        "learning.luby_scale": 1,
        "learning.rapid_turn": 2,
        "bounds.turn": 3,
        "lns.first_cutoff": 2,
    },
)
AT_ONCE = {"presolve.first_search": 0, "presolve.first_search_per_term": 0}
SOON = {"presolve.first_search": 10_000, "presolve.first_search_per_term": 0}
SPLITTING = {
    "search.strategies": "splitting",
    "search.most_blocked": 2,
    "parallel.work_before_splitting": 0,
    "parallel.seconds_between_messages": 0,
    "parallel.part_work": 0,
    "parallel.part_run": 1,
    "parallel.listing_turn": 1,
}
EARLY_SUB_MODELS = {"sub_models.share": 20.0, "search.work_before_twin": 0, "lns.smallest_pool": 2}
EARLY_ANNEALING = {
    "search.strategies": "annealing,learning,restarts",
    "search.work_before_line_up": 0,
    "local_search.work_before_sheet": 0,
    "local_search.improving_turn": 5000,
    "translation.most_paired_boxes": 0,
}
EARLY_TABU = EARLY_ANNEALING | {
    "search.strategies": "tabu,restarts,learning",
    "local_search.first_tabu_spell": 2,
}
# The first strategy would solve most of these instances before the others had a turn.
LINE_UPS = (
    {"search.strategies": "lp", "lp.work_before_start": 0},
    {"search.strategies": "lp", "lp.work_before_start": 0, "lp.luby_scale": 1} | FORGETFUL_LP,
    {"search.strategies": "cores", "bounds.shortest_sum": 2},
    {"search.strategies": "components"},
    {"search.strategies": "unbroken"},
    {"search.strategies": "-lns,-annealing"} | EARLY_SUB_MODELS,
    {"search.strategies": "-lns,-annealing,-cores", "lp.work_before_start": 0} | EARLY_SUB_MODELS,
    EARLY_ANNEALING,
    EARLY_TABU,
)


def random_setting(random, search, parallel_odds):
    """A value that JSON can hold. `shed` is the number of runs between two shortages of memory."""
    options = {"search": search, "seed": random.randrange(1000)}
    if search != "learning":
        options["nogoods"], options["shorten"] = random.choice(NOGOODS)
    if random.random() < 0.15:
        options["preset"] = "paper"
    elif random.random() < parallel_odds:
        options["cores"] = random.choice((2, 2, 5))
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
    if random.random() < 0.9:
        thresholds["search.work_before_line_up"] = 0
    thresholds |= random.choice((AT_ONCE, AT_ONCE, SOON, {}))
    if random.random() < 0.2:
        # One rule often hides the next.
        thresholds["presolve.skipped"] = ",".join(rule.name for rule in RULES if random.random() < 0.4)
    if random.random() < 0.2 and "preset" not in options and options.get("restarts") != "none":
        thresholds |= AT_ONCE | random.choice(LINE_UPS)
    setting = {"options": options, "thresholds": thresholds, "shed": random.choice((0, 0, 1, 7))}
    return on_cores(setting, options["cores"]) if "cores" in options else setting


def on_cores(setting, cores):
    """The workers start at once, and for an odd seed they do little but search parts."""
    options = {name: value for name, value in setting["options"].items() if name != "preset"}
    splitting = SPLITTING if options["seed"] % 2 else {}
    return setting | {
        "options": options | {"cores": cores},
        "thresholds": setting["thresholds"] | AT_ONCE | splitting,
    }
