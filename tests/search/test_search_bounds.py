"""The core-guided search on its own, and the pool of solutions."""

from array import array
from itertools import combinations, product
from pathlib import Path
from random import Random

import pytest
from instances_for_tests import instance_text
from search_support import worker_on

import xcsp_solver
from xcsp_solver.parameters import Parameters
from xcsp_solver.search.pool import Entry, Pool
from xcsp_solver.search.strategies.cores import CoreSearch


@pytest.mark.parametrize("seed", range(8))
def test_cores_alone_climb_to_the_lightest_vertex_cover(seed):
    random, n = Random(seed), 14
    edges, weights = random.sample(list(combinations(range(n), 2)), 40), random.choices((1, 2, 7, 30), k=n)
    clauses = "".join(f"<clause> x[{i}] x[{j}] </clause>" for i, j in edges)
    coefficients = " ".join(map(str, weights))
    objective = f'<minimize type="sum"> <list> x[] </list> <coeffs> {coefficients} </coeffs> </minimize>'
    text = instance_text(f'<array id="x" size="[{n}]"> 0 1 </array>', clauses, objective)
    covers = [row for row in product((0, 1), repeat=n) if all(row[i] or row[j] for i, j in edges)]
    lightest = min(sum(map(int.__mul__, weights, row)) for row in covers)
    worker = worker_on(text, {"search.strategies": "cores"})
    bounds = [worker.lower_bound() for found in worker.solutions() if found is None]
    assert bounds == sorted(bounds)
    assert bounds[-1] <= lightest == worker.state.incumbent.cost
    assert [name for name, each in worker.contributions().items() if each.work] == ["cores"]


def test_the_pool_keeps_the_best_of_solutions_that_are_alike():
    def entry(cost, *values):
        return Entry(cost, array("q", [1, *values]))

    pool = Pool([2, 4, 6, 8], Parameters({"lns.pool_size": 2, "lns.pool_distance": 0.5}).lns)
    offers = [
        entry(5, 0, 0, 0, 0),
        entry(6, 0, 0, 0, 1),
        entry(4, 0, 0, 1, 0),
        entry(9, 1, 1, 1, 1),
        entry(7, 2, 2, 2, 2),
    ]
    assert list(map(pool.offer, offers)) == [True, False, True, True, True]
    assert pool.entries == [offers[2], offers[4]]


def test_one_turn_of_cores_climbs_three_thousand_units():
    pairs = "".join(f"<intension> ge(add(x[{i}],x[{i + 1}]),1000) </intension>" for i in range(0, 6, 2))
    objective = '<minimize type="sum"> x[] </minimize>'
    text = instance_text('<array id="x" size="[6]"> 0..2000 </array>', pairs, objective)
    state = worker_on(text, {"search.first_allowance": 10**9}).state
    state.engine.settle()
    CoreSearch(state, state.main.brancher("activity")).step()
    assert (state.incumbent.cost, state.engine.infeasible) == (3000, True)


def test_the_energy_of_a_thousand_tasks_bounds_the_makespan():
    n = 1000
    amounts = f"<lengths> 3x{n} </lengths> <heights> 2x{n} </heights> <condition> (le,10) </condition>"
    ends = "".join(f"<intension> le(add(s[{i}],3),600) </intension>" for i in range(n))
    for horizon, fits in ((600, True), (599, False)):
        constraints = f"<cumulative> <origins> s[] </origins> {amounts} </cumulative> {ends}"
        text = instance_text(
            f'<array id="s" size="[{n}]"> 0..900 </array>', constraints.replace("600", str(horizon))
        )
        assert worker_on(text).state.engine.settle() == fits


@pytest.mark.parametrize(("search", "seed"), [("auto", 0), ("auto", 4), ("learning", 2), ("learning", 5)])
def test_bounds_do_not_creep_through_a_redundant_filter(search, seed):
    path = Path(__file__).parents[1] / "conformance/faults/nooverlap-variable-lengths-ignores-time-limit.xml"
    result = xcsp_solver.solve(path, search=search, seed=seed, time_limit=60)
    assert (result.status, result.objective) == ("OPTIMUM FOUND", 4_500_000)


def test_a_turn_of_cores_ends_when_its_work_is_spent():
    pairs = "".join(f"<intension> ge(add(x[{i}],x[{i + 1}]),9) </intension>" for i in range(0, 40, 2))
    objective = '<minimize type="sum"> x[] </minimize>'
    text = instance_text('<array id="x" size="[40]"> 0..20 </array>', pairs, objective)
    works = []
    for allowance in (100, 10**9):
        state = worker_on(text, {"search.first_allowance": allowance}).state
        state.engine.settle()
        CoreSearch(state, state.main.brancher("activity")).step()
        works.append(state.store.work)
    assert 10 * works[0] < works[1]
