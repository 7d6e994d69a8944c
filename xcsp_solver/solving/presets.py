"""What the options leave open is filled in here, by default or by `--preset`. No other file knows one."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from xcsp_solver.parameters import Setting

NO_LIMIT = 2**60


class Preset(NamedTuple):
    choices: Mapping[str, Any]  # options, which the user's override
    settings: Mapping[str, Setting]  # parameters, which `--set` overrides
    is_one_search: bool = False


_DEFAULT = Preset({"search": "auto", "nogoods": "light", "shorten": "none"}, {})
PRESETS = {
    # Lee, Schulte and Zhu (2016): the constraints as written, arc consistent, and one plain search.
    "paper": Preset(
        {
            **_DEFAULT.choices,
            "search": "restarts",
            "restarts": "luby",
            "restart_scale": 100,
            "var_order": "dom/wdeg",
            "val_order": "min",
        },
        {
            "translation.merges_variables": False,
            "translation.tabulates_pairs": True,
            "translation.cheap_table": NO_LIMIT,
            "presolve.enabled": False,
            "posting.adds_implied_filters": False,
            "posting.pools_differences": False,
            "posting.writes_tables_as_clauses": False,
            "posting.most_in_clauses": 0,
            "posting.smallest_ordered_domain": NO_LIMIT,
            "posting.cells_per_tuple": 2048,  # enough for a knight's move on the paper's largest board
            "engine.rests_idle_filters": False,
            "search.plain": True,
            "search.forgets_refutations": True,
            "search.most_kept_restarts": NO_LIMIT,
            "search.most_kept_decisions": NO_LIMIT,
        },
        is_one_search=True,
    ),
}


def preset_named(name: str | None) -> Preset:
    return _DEFAULT if name is None else PRESETS[name]
