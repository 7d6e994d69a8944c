"""Tabu search on its own, from a first solution, on instances with a planted one."""

from itertools import combinations, islice
from random import Random

import pytest
from instances_for_tests import instance_text
from search_support import worker_on

from xcsp_solver.search.strategies.tabu import TabuSearch


def planted_colouring(random):
    pairs = [(i, j) for i, j in combinations(range(90), 2) if (j - i) % 6 and random.random() < 0.3]
    edges = "".join(f"<intension> ne(x[{i}],x[{j}]) </intension>" for i, j in pairs)
    objective = '<minimize type="maximum"> x[] </minimize>'
    return instance_text('<array id="x" size="[90]"> 1..20 </array>', edges, objective), 6


def planted_cover(random):
    planted = random.sample(range(200), 12)
    holders = [{random.choice(planted), *random.sample(range(200), 6)} for _ in range(250)]
    rows = "".join(
        f"<sum> <list> {' '.join(f'x[{j}]' for j in row)} </list> <condition> (ge,1) </condition> </sum>"
        for row in holders
    )
    objective = '<minimize type="sum"> x[] </minimize>'
    return instance_text('<array id="x" size="[200]"> 0 1 </array>', rows, objective), 12


@pytest.mark.parametrize("is_bold", [False, True])
@pytest.mark.parametrize("planted", [planted_colouring, planted_cover])
def test_it_reaches_the_planted_cost_in_either_style(planted, is_bold):
    text, cost = planted(Random(1))
    worker = worker_on(text, {"local_search.first_tabu_spell": 1000})
    list(islice(filter(None, worker.solutions()), 1))
    state = worker.state
    assert state.model.objective.value_at(state.incumbent.cost) > cost
    search = TabuSearch(state)
    search.is_bold = is_bold
    for _ in range(200):
        search.step()
        if state.model.objective.value_at(state.incumbent.cost) <= cost:
            break
    assert state.model.objective.value_at(state.incumbent.cost) == cost


def test_it_stays_out_where_the_cost_lies_on_few_decisions():
    marks = '<array id="x" size="[5]"> 0..9 </array>'
    text = instance_text(marks, "<allDifferent> x[] </allDifferent>", "<minimize> x[4] </minimize>")
    assert not TabuSearch(worker_on(text).state).usable
    assert TabuSearch(worker_on(planted_cover(Random(1))[0]).state).usable
