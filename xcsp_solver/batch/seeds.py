"""Which runs are seeds of one solver."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from xcsp_solver.batch.folder import Run
from xcsp_solver.batch.settings import Settings

_SEED_OPTION = re.compile(r"(?<!\S)--?(random[-_]?)?seed[= ]-?\d+(?!\S)", re.IGNORECASE)


class Competitor(NamedTuple):
    """One entry of a report: a run, or the runs of several seeds."""

    name: str
    runs: list[str]


def each_alone(runs: list[Run]) -> list[Competitor]:
    return [Competitor(run.name, [run.name]) for run in runs]


def merged_by_seed(runs: list[Run]) -> list[Competitor]:
    groups = [[run.name for run in group] for group in seed_groups(runs)]
    prefixes = list(map(_common_prefix, groups))
    competitors = []
    for names, prefix in zip(groups, prefixes, strict=True):
        is_telling = prefix and sum(other.startswith(prefix) for other in prefixes) == 1
        label = f"{prefix}*" if is_telling else ", ".join(names)
        competitors.append(Competitor(f"{label} ({len(names)} seeds)" if names[1:] else names[0], names))
    return competitors


def _common_prefix(names: list[str]) -> str:
    columns = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in columns)


def seed_groups(runs: list[Run]) -> list[list[Run]]:
    """The runs whose settings are equal but for a seed."""
    groups = defaultdict(list)
    for run in runs:
        groups[_without_seed(run.settings)].append(run)
    return list(groups.values())


def _without_seed(settings: Settings) -> Settings:
    solver, options = (
        tuple(_SEED_OPTION.sub("", " ".join(words)).split()) for words in (settings.solver, settings.options)
    )
    return replace(settings, solver=solver, options=options, version="" if solver else settings.version)
