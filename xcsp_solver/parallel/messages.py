"""What passes between the coordinator and a worker. Each `Mail` is answered by one `Report`.

A fact may rest on a solution, which has bounded the cost or been blocked. It never travels ahead of it.
"""

from array import array
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xcsp_solver.model.atoms import Atom, Var
from xcsp_solver.model.model import Model
from xcsp_solver.model.ranges import Ranges
from xcsp_solver.nogoods.sequence import Branch
from xcsp_solver.search.incumbent import Found
from xcsp_solver.search.parts import Part
from xcsp_solver.search.pool import Entry
from xcsp_solver.search.search import Contribution
from xcsp_solver.search.setup import Setup
from xcsp_solver.search.start import Start


class Job(NamedTuple):
    model: Model
    setup: Setup
    start: Start
    enumerates: bool = False  # the workers list the solutions of parts, and run no portfolio


class News(NamedTuple):
    """Any of it may be lost on the way."""

    domains: Sequence[tuple[Var, Ranges]] = ()  # at the root
    clauses: Sequence[list[Atom]] = ()
    branches: Sequence[Branch] = ()  # the increasing nogoods of restarts
    pool: Sequence[Entry] = ()


class Mail(NamedTuple):
    solutions: Sequence["array[int]"] = ()
    news: Sequence[News] = ()
    parts: Sequence[Part] = ()
    is_short_of_memory: bool = False


class Report(NamedTuple):
    found: Sequence[Found] = ()
    parts: Sequence[Part] | None = ()  # what is left of the mail's; None if this answers no mail
    n_counted: int = 0  # in those parts
    wants_parts: bool = False
    news: News = News()
    bound: int | None = None
    bound_finder: str = ""
    is_exhausted: bool = False
    is_at_fail_limit: bool = False
    statistics: Mapping[str, float] = {}
    contributions: Mapping[str, Contribution] = {}


class Loss(NamedTuple):
    """In the place of a report: the worker is gone."""

    cause: str
