"""Neighbourhoods that are solved as models of their own."""

import gc
from functools import partial
from itertools import islice, product
from random import Random
from types import SimpleNamespace

import pytest
from instances_for_tests import instance_text
from search_support import network_of, setup_with, worker_on

from xcsp_solver.model.atoms import equal
from xcsp_solver.search.incumbent import Incumbent
from xcsp_solver.search.strategies.relaxation import RelaxationSearch
from xcsp_solver.search.strategies.sub_models import SubModelSearch
from xcsp_solver.search.sub_model import Remainders, SubModel
from xcsp_solver.search.tree import Tree
from xcsp_solver.search.worker import Worker

new_worker = partial(Worker, is_part=True)


class Knapsacks:
    def __init__(self, seed, n_items):
        random = Random(seed)
        self.rows = [[random.randint(1, 40) for _ in range(n_items)] for _ in range(2)]
        self.profits = [random.randint(1, 40) for _ in range(n_items)]
        sums = "".join(
            f"<sum> {self._lists(row)} <condition> (le,{sum(row) // 2}) </condition> </sum>"
            for row in self.rows
        )
        objective = f'<maximize type="sum"> {self._lists(self.profits)} </maximize>'
        self.text = instance_text(f'<array id="x" size="[{n_items}]"> 0 1 </array>', sums, objective)

    def _lists(self, coefficients):
        return f"<list> x[] </list> <coeffs> {' '.join(map(str, coefficients))} </coeffs>"

    def profit(self, taken):
        """-1 if they do not fit."""
        *loads, profit = (sum(map(int.__mul__, row, taken)) for row in (*self.rows, self.profits))
        return (
            profit if all(load <= sum(row) // 2 for load, row in zip(loads, self.rows, strict=True)) else -1
        )

    def optimum(self, fixed=()):
        others = product((0, 1), repeat=len(self.profits) - len(fixed))
        return max(self.profit((*fixed, *rest)) for rest in others)


def search_on(problem, settings=None):
    worker = worker_on(problem.text, {"search.work_before_twin": 0, **(settings or {})})
    worker.state.store.spend(1)
    return worker, SubModelSearch(worker.state, new_worker)


@pytest.mark.parametrize("seed", range(10))
def test_a_sub_model_has_the_optimum_of_its_neighbourhood(seed):
    problem, fixed = Knapsacks(seed, 14), (1, 0, 0, 1, 0)
    network = network_of(problem.text)
    model = network.model
    assert all(map(network.engine.push, map(equal, model.variables, fixed)))
    sub_model = SubModel(Remainders(model).left_in(network.engine.store), setup_with())
    *_, values = filter(None, sub_model.solutions(new_worker, Incumbent(model.objective), 10**9))
    taken = [values[x] for x in model.variables]
    assert sub_model.is_exhausted
    assert tuple(taken[:5]) == fixed
    assert problem.profit(taken) == problem.optimum(fixed)


def test_sub_models_alone_lead_from_a_first_solution_to_the_optimum():
    problem = Knapsacks(1, 14)
    worker, search = search_on(problem, {"search.strategies": "restarts"})
    state = worker.state
    state.main.choose_values("min")
    state.main.tree.prepare(state.main.brancher("input"), False)
    assert state.finish_run(state.main.run(100))
    assert -state.incumbent.cost < problem.optimum()
    for _ in range(200):
        search.step()
    assert -state.incumbent.cost == problem.optimum()


def test_rounding_the_relaxation_gives_a_first_solution():
    problem = Knapsacks(2, 60)
    worker, search = search_on(problem)
    state, relaxation = worker.state, RelaxationSearch(worker.state)
    assert search.share() == 0
    relaxation.step()
    assert relaxation.root.solve()
    state.relaxed = relaxation.root
    assert search.share() > 0
    while not search.has_rounded or search.is_busy:
        search.step()
    taken = state.model.instance_values(state.incumbent.solution)
    assert problem.profit(taken) > -0.95 * relaxation.root.relaxation.objective


def test_an_ended_sub_model_is_freed_and_its_failures_still_count():
    def n_trees():
        return sum(type(each) is Tree for each in gc.get_objects())

    worker, search = search_on(Knapsacks(3, 120))
    list(islice(filter(None, worker.solutions()), 1))
    state = worker.state
    gc.collect()
    gc.disable()  # as the command does
    try:
        before = n_trees()
        for _ in range(300):
            search.step()
        while search.is_busy:
            search.step()
        assert n_trees() == before + 1  # the twin's
    finally:
        gc.enable()
    own_failures = state.main.tree.n_failures + state.twin.searcher().tree.n_failures
    assert state.setup.counters.failures() > own_failures


def test_variables_that_a_sub_model_leaves_out_keep_their_values():
    """Were they searched again, the first choice would take x[0], and lose its two neighbours."""
    clashes = "".join(
        f"<intension> le(add(x[{i}],x[{j}]),1) </intension>" for i, j in ((0, 1), (0, 2), (3, 4))
    )
    objective = '<maximize type="sum"> <list> x[] </list> <coeffs> 6 5 5 1 2 </coeffs> </maximize>'
    worker = worker_on(instance_text('<array id="x" size="[5]"> 0 1 </array>', clashes, objective))
    state = worker.state
    relaxed = dict(zip(state.model.variables, (0, 1, 1), strict=False))
    state.relaxed = SimpleNamespace(integral_values=lambda: relaxed)
    search = SubModelSearch(state, new_worker)
    while not search.has_rounded or search.is_busy:
        search.step()
    assert state.model.instance_values(state.incumbent.solution) == [0, 1, 1, 0, 1]


def test_no_more_sub_models_are_made_once_memory_is_short():
    resident = [10]
    settings = {"search.work_before_twin": 0}
    worker = worker_on(Knapsacks(4, 40).text, settings, mem_limit=100, resident_mib=lambda: resident[0])
    list(islice(filter(None, worker.solutions()), 1))
    search = SubModelSearch(worker.state, new_worker)
    search.step()
    assert search.share() > 0
    resident[0] = 50
    search.step()
    while search.is_busy:
        search.step()
    assert search.share() == 0
