"""What the loader recognises through views, and what the strategies do with a twin."""

from itertools import combinations, islice, permutations
from random import Random

import pytest
from instances_for_tests import golomb, instance_text
from search_support import network_of, worker_on

from xcsp_solver.parameters import DEFAULTS
from xcsp_solver.posting.post import post
from xcsp_solver.presolve.presolve import presolve
from xcsp_solver.search.strategies.annealing import AnnealingSearch


def test_tasks_are_recognised_through_their_ends():
    apart = [f"or(le(e[{i}],s[{j}]),le(e[{j}],s[{i}]))" for i, j in combinations(range(4), 2)]
    ends = [f"eq(e[{i}],add(s[{i}],{i + 2}))" for i in range(4)]
    variables = '<array id="s" size="[4]"> 0..40 </array> <array id="e" size="[4]"> 0..50 </array>'
    text = instance_text(variables, "".join(f"<intension> {c} </intension>" for c in apart + ends))
    network = post(presolve(network_of(text).model, True, DEFAULTS, lambda: None).model)
    assert len(network.orderings) == 6
    assert sorted(network.task_starts()) == network.model.variables[:4]


@pytest.mark.parametrize(("limit", "affordable"), [(1000, True), (300, False)])
def test_a_twin_needs_room_in_memory(limit, affordable):
    state = worker_on(golomb(6), mem_limit=limit, resident_mib=lambda: 100).state
    assert not state.twin.is_affordable()
    state.store.spend(state.parameters.search.work_before_twin * 1000)
    assert state.twin.is_affordable() == affordable


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_annealing_alone_solves_a_quadratic_assignment(sense):
    random, pairs = Random(1), list(combinations(range(7), 2))
    flows = [random.randrange(1, 20) for _ in pairs]
    terms = " ".join(f"dist(x[{i}],x[{j}])" for i, j in pairs)
    lists = f"<list> {terms} </list> <coeffs> {' '.join(map(str, flows))} </coeffs>"
    objective = f'<{sense} type="sum"> {lists} </{sense}>'
    variables = '<array id="x" size="[7]"> 0..6 </array>'
    worker = worker_on(instance_text(variables, "<allDifferent> x[] </allDifferent>", objective))
    costs = [
        sum(flow * abs(x[i] - x[j]) for flow, (i, j) in zip(flows, pairs, strict=True))
        for x in permutations(range(7))
    ]
    optimum, state = min(costs) if sense == "minimize" else max(costs), worker.state
    list(islice(filter(None, worker.solutions()), 1))
    assert state.model.objective.value_at(state.incumbent.cost) != optimum
    search = AnnealingSearch(state)
    for _ in range(10):
        search.step()
    assert state.model.objective.value_at(state.incumbent.cost) == optimum


@pytest.mark.parametrize(("sense", "best"), [("minimize", min), ("maximize", max)])
def test_a_value_with_a_price_is_tried_cheapest_first(sense, best):
    random = Random(1)
    prices = [random.sample(range(1000), 200) for _ in range(5)]
    lookups = "".join(
        f"<element> <list> {' '.join(map(str, row))} </list> <index> x[{i}] </index> <value> c[{i}] </value>"
        "</element>"
        for i, row in enumerate(prices)
    )
    variables = '<array id="x" size="[5]"> 0..199 </array> <array id="c" size="[5]"> 0..999 </array>'
    state = worker_on(instance_text(variables, lookups, f'<{sense} type="sum"> c[] </{sense}>')).state
    state.engine.settle()
    state.main.choose_values("objective")
    state.main.tree.prepare(state.main.brancher("input", state.model.variables[:5]), False)
    state.finish_run(state.main.run(1))
    assert state.model.objective.value_at(state.incumbent.cost) == sum(map(best, prices))
