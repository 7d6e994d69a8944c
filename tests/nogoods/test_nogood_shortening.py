"""Constructive minimisation and Algorithm 4, on the branches of real runs."""

from random import Random

import pytest
from nogood_support import RandomProblem, domains_of, engine_with, eq, is_increasing, ne, respects
from search_support import setup_with

from xcsp_solver.model.atoms import EQUAL
from xcsp_solver.model.cost import CostStructure
from xcsp_solver.nogoods.recorder import Recorder
from xcsp_solver.nogoods.sequence import reduced_nld_nogoods
from xcsp_solver.nogoods.shortening import approx_constructive, constructive
from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.searcher import Searcher


@pytest.fixture(scope="module")
def restarts(tmp_path_factory):
    """Engines at the root, each with the branch of its last run and the solutions of its problem."""
    folder, cases = tmp_path_factory.mktemp("problems"), []
    for seed in range(150):
        random = Random(seed)
        problem = RandomProblem(random, n_variables=10, size=4, n_constraints=30, n_conflicts=4)
        network = problem.network(folder)
        searcher = Searcher(network, setup_with(val_order="random"), CostStructure(network.model), seed)
        searcher.choose_values("random")
        searcher.tree.prepare(searcher.brancher("input"), False)
        if searcher.run(random.randint(2, 8)) is not Outcome.EXHAUSTED:
            branch = searcher.tree.branch.decisions()
            searcher.tree.restart()
            cases.append((network.engine, branch, problem.solutions(network.model.variables)))
    return cases


def fails(engine, atoms):
    consistent = all(engine.push(atom) for atom in atoms)
    engine.pop_to(0)
    return not consistent


def forbid(engine, *conjunctions):
    for xs in conjunctions:
        engine.add_nogood([(x, EQUAL, 1) for x in xs])
    engine.settle()


def pairs(sequence):
    return [decision[:2] for decision in sequence]


def test_the_nogoods_of_a_run_are_increasing_and_lose_no_solution(restarts):
    assert sum(bool(branch and solutions) for _, branch, solutions in restarts) > 50
    for _, branch, solutions in restarts:
        nogoods = list(reduced_nld_nogoods(branch))
        assert is_increasing(nogoods)
        assert all(respects(solution, nogoods) for solution in solutions)


def test_minimal_nogoods_fail_and_need_every_decision(restarts):
    n_shorter = 0
    for engine, branch, _ in restarts:
        for nogood in reduced_nld_nogoods(branch):
            minimal = constructive(engine, nogood)
            assert (minimal is not None) == fails(engine, nogood)
            if minimal is not None:
                assert minimal == [atom for atom in nogood if atom in minimal]
                assert fails(engine, minimal)
                assert not any(fails(engine, set(minimal) - {atom}) for atom in minimal)
                n_shorter += len(minimal) < len(nogood)
    assert n_shorter > 20


def test_theorems_4_and_5_shortened_nogoods_are_increasing_and_lose_no_solution(restarts):
    n_shorter = 0
    for engine, branch, solutions in restarts:
        shortened = list(reduced_nld_nogoods(approx_constructive(engine, branch)))
        assert engine.store.level == 0
        assert is_increasing(shortened)
        assert all(respects(solution, shortened) for solution in solutions)
        for nogood in reduced_nld_nogoods(branch):
            assert any(set(short) <= set(nogood) for short in shortened) or not solutions
            n_shorter += any(set(short) < set(nogood) for short in shortened)
    assert n_shorter > 20


def test_a_decision_that_one_nogood_spares_moves_into_the_next_window():
    engine, (a, b, c, d, e) = engine_with(5, 1, 3)
    forbid(engine, [b, c], [a, e])
    shortened = approx_constructive(engine, [eq(a, 1), eq(b, 1), ne(c, 1), eq(d, 1), ne(e, 1)])
    assert pairs(shortened) == pairs([eq(b, 1), ne(c, 1), eq(a, 1), ne(e, 1)])


def test_observation_1_a_shortened_nogood_need_not_be_minimal():
    engine, (a, b, c, d) = engine_with(4, 1, 3)
    forbid(engine, [a, b], [c, d])
    sequence = [eq(a, 1), ne(b, 1), eq(c, 1), ne(d, 1)]
    assert pairs(approx_constructive(engine, sequence)) == pairs(sequence)
    assert constructive(engine, list(reduced_nld_nogoods(sequence))[1]) == [(c, EQUAL, 1), (d, EQUAL, 1)]


def test_a_nogood_that_propagation_does_not_refute_keeps_its_window():
    engine, (a, b, c) = engine_with(3, 1, 3)
    sequence = [eq(a, 1), eq(b, 1), ne(c, 1)]
    assert pairs(approx_constructive(engine, sequence)) == pairs(sequence)


def test_a_later_nogood_may_rely_on_an_earlier_right_hand_side():
    engine, (a, b, c, d) = engine_with(4, 1, 2)
    engine.add_nogood([(b, EQUAL, 2), (d, EQUAL, 1)])
    engine.settle()
    shortened = approx_constructive(engine, [eq(a, 1), ne(b, 1), eq(c, 1), ne(d, 1)])
    assert pairs(shortened) == pairs([eq(a, 1), ne(b, 1), ne(d, 1)])


def test_positive_decisions_that_fail_alone_end_the_sequence():
    engine, (a, b, c, d) = engine_with(4, 1, 3)
    forbid(engine, [a, b])
    shortened = approx_constructive(engine, [eq(a, 1), eq(b, 1), ne(c, 1), ne(d, 1)])
    assert pairs(shortened) == pairs([eq(a, 1), ne(b, 1)])


def test_right_hand_sides_that_fail_together_refute_the_last_positive_decision():
    engine, (a, b, c) = engine_with(3, 1, 2)
    shortened = approx_constructive(engine, [eq(a, 1), eq(b, 1), ne(c, 1), ne(c, 2)])
    assert pairs(shortened) == pairs([eq(a, 1), ne(b, 1)])


@pytest.mark.parametrize("filtering", ["watched", "light", "full"])
def test_shortening_can_refute_the_root(filtering):
    engine, (a, b, c) = engine_with(3, 1, 2)
    for pair in [(1, 1), (1, 2), (2, 1), (2, 2)]:
        engine.add_nogood([(b, EQUAL, pair[0]), (c, EQUAL, pair[1])])
    Recorder(engine, filtering, "increasing").record([eq(a, 1), ne(b, 1)])
    assert not engine.settle()


@pytest.mark.parametrize(("filtering", "shortening"), [("watched", "minimal"), ("light", "increasing")])
def test_a_value_that_fails_alone_leaves_the_root(filtering, shortening):
    engine, (a, b, c) = engine_with(3, 1, 2)
    engine.add_nogood([(b, EQUAL, 1), (c, EQUAL, 1)])
    engine.add_nogood([(b, EQUAL, 1), (c, EQUAL, 2)])
    Recorder(engine, filtering, shortening).record([eq(a, 1), ne(b, 1)])
    assert domains_of(engine, [a, b]) == {a: [1, 2], b: [2]}
