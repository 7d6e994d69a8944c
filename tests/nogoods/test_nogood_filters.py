"""What each filter prunes, against brute force and on the worked examples."""

from math import inf
from random import Random

import pytest
from nogood_support import (
    RandomProblem,
    domains_of,
    engine_with,
    eq,
    gac_on_conjunction,
    gac_on_each,
    ne,
    random_branch,
    random_open_atom,
    respects,
    restricted,
)
from search_support import setup_with

from xcsp_solver.model.atoms import AT_LEAST, EQUAL, UNEQUAL
from xcsp_solver.nogoods.recorder import Recorder
from xcsp_solver.nogoods.sequence import reduced_nld_nogoods
from xcsp_solver.search.worker import Worker
from xcsp_solver.solving.presets import PRESETS

FILTERS = ["watched", "light", "full"]


def recorded(engine, filtering, *branches, most_kept=inf):
    recorder = Recorder(engine, filtering, "none", most_kept)
    for branch in branches:
        recorder.record(branch)
    return recorder


def walk(random, filtering, kinds=(EQUAL,), n_branches=1):
    """Decides and backtracks at random. Yields the nogoods, and the domains before and after filtering."""
    engine, xs = engine_with(4, -1, 2 if AT_LEAST in kinds else 1)
    given = domains_of(engine, xs)
    branches = [random_branch(random, given, kinds) for _ in range(n_branches)]
    nogoods = [nogood for branch in branches for nogood in reduced_nld_nogoods(branch)]
    recorded(engine, filtering, *branches)
    if not engine.settle():
        yield nogoods, given, None
        return
    yield nogoods, given, domains_of(engine, xs)
    for _ in range(16):
        domains = domains_of(engine, xs)
        atom = random_open_atom(random, domains, (EQUAL, UNEQUAL, UNEQUAL, AT_LEAST))
        consistent = atom is not None and engine.push(atom)
        if atom is not None:
            yield nogoods, restricted(domains, atom), domains_of(engine, xs) if consistent else None
        if engine.store.level and (not consistent or random.random() < 0.2):
            engine.pop_to(random.randrange(engine.store.level))


@pytest.mark.parametrize("filtering", ["light", "watched"])
@pytest.mark.parametrize("n_branches", [1, 4])
def test_theorem_2_it_prunes_what_gac_on_each_nogood_prunes(filtering, n_branches):
    for seed in range(400 // n_branches):
        for nogoods, before, after in walk(Random(seed), filtering, n_branches=n_branches):
            assert after == gac_on_each(before, nogoods), seed


def test_full_filter_prunes_what_gac_on_the_conjunction_prunes():
    n_stronger = 0
    for seed in range(500):
        for nogoods, before, after in walk(Random(seed), "full"):
            assert after == gac_on_conjunction(before, nogoods), seed
            n_stronger += after != gac_on_each(before, nogoods)
    assert n_stronger > 10


def test_on_bounds_light_filter_prunes_what_watches_prune():
    for seed in range(300):
        light, watched = (
            list(walk(Random(seed), name, (EQUAL, AT_LEAST), 2)) for name in ["light", "watched"]
        )
        assert light == watched, seed


@pytest.mark.parametrize("filtering", FILTERS)
def test_on_bounds_no_solution_is_lost_and_none_is_gained(filtering):
    for seed in range(60):
        for nogoods, before, after in walk(Random(seed), filtering, (EQUAL, AT_LEAST)):
            supported = gac_on_conjunction(before, nogoods)
            assert supported == (after and gac_on_conjunction(after, nogoods)), seed
            if after and all(len(values) == 1 for values in after.values()):
                assert supported == after, seed


@pytest.fixture
def equation_4():
    engine, xs = engine_with(6, 1, 2)
    x = dict(enumerate(xs, 1))
    return engine, x, [eq(x[2], 1), ne(x[3], 1), eq(x[4], 1), ne(x[1], 1), eq(x[5], 1), ne(x[6], 2)]


@pytest.mark.parametrize("filtering", FILTERS)
@pytest.mark.parametrize(
    ("decided", "inferred"),
    [
        pytest.param({2: 1}, {3: 2}, id="case a"),
        pytest.param({3: 1}, {2: 2}, id="case b"),
        pytest.param({4: 1}, {}, id="case c"),
        pytest.param({4: 1, 1: 1}, {2: 2}, id="case c, then b"),
        pytest.param({5: 1, 4: 1, 2: 1}, {3: 2, 1: 2, 6: 1}, id="every left-hand side"),
    ],
)
def test_the_nogoods_of_equation_4(equation_4, filtering, decided, inferred):
    engine, x, sequence = equation_4
    recorded(engine, filtering, sequence)
    assert all(engine.push((x[i], EQUAL, value)) for i, value in decided.items())
    fixed = {i: engine.store.bounds(x[i])[0] for i in x if engine.store.size_of(x[i]) == 1}
    assert fixed == decided | inferred


def test_lemma_3_light_filter_wakes_only_from_alpha_to_beta(equation_4):
    engine, x, sequence = equation_4
    counter = recorded(engine, "light", sequence).counter

    def wakes(i, value):
        level, before = engine.store.level, counter.wake_ups
        engine.push((x[i], EQUAL, value))
        engine.pop_to(level)
        return counter.wake_ups > before

    def subscribed():
        return {(i, value) for i in x for value in (1, 2) if wakes(i, value)}

    assert subscribed() == {(2, 1), (3, 1), (4, 1)}
    engine.push((x[4], EQUAL, 1))
    assert subscribed() == {(2, 1), (3, 1), (1, 1), (5, 1)}
    engine.pop_to(0)
    assert subscribed() == {(2, 1), (3, 1), (4, 1)}


@pytest.mark.parametrize(("filtering", "left"), [("light", [1, 2]), ("full", [2])])
def test_only_full_filter_sees_right_hand_sides_empty_a_domain(filtering, left):
    engine, (x, y) = engine_with(2, 1, 2)
    recorded(engine, filtering, [eq(x, 1), ne(y, 1), ne(y, 2)])
    assert engine.store.values_of(x) == left


@pytest.mark.parametrize(("filtering", "left"), [("light", [1, 2]), ("full", [2])])
def test_only_full_filter_sees_right_hand_sides_force_a_positive_decision(filtering, left):
    engine, (x, y, z) = engine_with(3, 1, 2)
    engine.add_fact((z, EQUAL, 1))
    recorded(engine, filtering, [eq(x, 1), ne(y, 1), eq(y, 2), ne(z, 1)])
    assert engine.store.values_of(x) == left


@pytest.mark.parametrize("filtering", FILTERS)
def test_statistics_count_the_nogoods_that_are_kept(filtering):
    engine, (w, x, y, z) = engine_with(4, 1, 3)
    recorder = recorded(engine, filtering, [ne(w, 1), eq(x, 1), ne(y, 1), eq(y, 2), ne(z, 1), eq(w, 2)])
    assert (recorder.n_nogoods, recorder.total_length) == (2, 2 + 3)


@pytest.mark.parametrize("filtering", ["light", "full"])
def test_the_oldest_restarts_are_forgotten(filtering):
    engine, (x, y) = engine_with(2, 1, 5)
    recorded(engine, filtering, *([eq(x, 1), ne(y, value)] for value in (1, 2, 3)), most_kept=2)
    engine.push((x, EQUAL, 1))
    assert engine.store.values_of(y) == [1, 4, 5]


@pytest.mark.parametrize("filtering", FILTERS)
def test_clauses_learnt_from_its_explanations_lose_no_solution(tmp_path, filtering):
    n_learnt = 0
    for seed in range(60):
        random = Random(seed)
        problem = RandomProblem(random, n_variables=6, size=3, n_constraints=12, n_conflicts=1)
        network = problem.network(tmp_path)
        xs, domains = network.model.variables, domains_of(network.engine, network.model.variables)
        worker = Worker(network, setup_with(PRESETS["paper"].settings, search="learning", seed=seed))
        kinds = (EQUAL,) if seed % 2 else (EQUAL, AT_LEAST)
        branches = [random_branch(random, domains, kinds) for _ in range(12)]
        branches = [branch for branch in branches if branch and branch[0].positive]
        recorded(network.engine, filtering, *branches)
        found = [network.model.instance_values(each.solution) for each in filter(None, worker.solutions())]
        nogoods = [nogood for branch in branches for nogood in reduced_nld_nogoods(branch)]
        expected = [list(row.values()) for row in problem.solutions(xs) if respects(row, nogoods)]
        assert sorted(found) == expected, seed
        n_learnt += worker.state.setup.counters.statistics()["learnt_clauses"]
    assert n_learnt > 200
