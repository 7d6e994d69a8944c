"""What is left of a model once most of its variables are fixed, presolved and with a search of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import compress
from typing import TYPE_CHECKING

from xcsp_solver.engine.store import Store
from xcsp_solver.model.atoms import LARGEST, Var, at_most, number_of
from xcsp_solver.model.constraints import SymmetryBreaking
from xcsp_solver.model.excerpt import Excerpt, excerpt
from xcsp_solver.model.model import Model, Objective
from xcsp_solver.model.scopes import list_occurrences
from xcsp_solver.parameters import Parameters
from xcsp_solver.posting.network import Network
from xcsp_solver.posting.post import post
from xcsp_solver.presolve.presolve import RULES, apply_rules
from xcsp_solver.search.incumbent import Incumbent
from xcsp_solver.search.setup import Setup

if TYPE_CHECKING:
    from xcsp_solver.search.worker import Worker

# None of these needs a second network. The relaxation leads, since `lns` already searches without it.
_EMPHASIS = {"lp": 4.0, "learning": 1.0, "cores": 0.5, "restarts": 0.5}


class Remainders:
    """Cuts out of a model the constraints that are still open in a network of it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._occurrences: list[list[int]] = [[] for _ in range(len(model.domains))]
        for place, constraint in enumerate(model.constraints):
            if type(constraint) is not SymmetryBreaking:
                list_occurrences(constraint, place, self._occurrences)

    def left_in(self, store: Store) -> Excerpt:
        """Its objective is the model's cost."""
        is_open = [store.size_of(x) > 1 for x in self.model.domains.variables()]
        places = {place for own in compress(self._occurrences, is_open) for place in own}
        assert self.model.objective is not None
        parts, _, _, is_maximum = self.model.objective
        objective = Objective(parts, 1, 0, is_maximum)
        if not is_maximum:
            paid = sum(store.bounds(view)[0] * a for view, a in parts if not is_open[number_of(view)])
            objective = Objective(tuple(part for part in parts if is_open[number_of(part[0])]), 1, paid)
        return excerpt(self.model, sorted(places), objective, store.ranges_of)


class SubModel:
    def __init__(self, remainder: Excerpt, setup: Setup) -> None:
        """Raises TooLargeError."""
        parameters = Parameters({**setup.parameters.as_settings(), "lp.work_before_start": 0})
        rules = [rule for rule in RULES if rule.repeats and parameters.presolve.enabled]
        self.xs = remainder.xs
        self.setup = setup._replace(parameters=parameters, emphasis=_EMPHASIS, background=0.0)
        self.model = apply_rules(remainder.model, rules, parameters, setup.poll).model
        self.network = post(self.model, parameters, setup.poll)
        self.is_exhausted: bool = self.network.engine.infeasible

    def work(self) -> int:
        return int(self.network.engine.store.work)

    def solutions(
        self, new_worker: Callable[[Network, Setup], Worker], incumbent: Incumbent, most_work: int
    ) -> Iterator[dict[Var, int] | None]:
        """Values of the whole model's variables that beat its incumbent. None comes between runs."""
        if self.is_exhausted:
            return
        worker = new_worker(self.network, self.setup)
        state, end = worker.state, self.work() + most_work
        if incumbent.solution is not None:
            values = [incumbent.solution[number_of(x)] for x in self.xs]
            guide = self.model.own_values(zip(self.model.domains.variables(), values, strict=False))
            state.main.values.set_guide(guide.items())
            state.main.has_guide = True
        for found in worker.solutions():
            if found is not None:
                yield dict(zip(self.xs, self.model.completed(found.solution), strict=False))
                continue
            yield None
            if self.work() >= end:
                break
            if incumbent.solution is not None:
                self._demand_less_than(incumbent.cost)
        self.is_exhausted = self.network.engine.infeasible
        self.setup.counters.release(state.main.tree, state.recorder)

    def _demand_less_than(self, cost: int) -> None:
        assert self.model.objective is not None and self.network.cost is not None
        bound = min(max(cost - 1 - self.model.objective.offset, -LARGEST - 1), LARGEST)
        self.network.engine.add_fact(at_most(self.network.cost, bound))
