"""Conflict analysis, vivification and reduction, on random problems whose solutions are all known."""

from itertools import product
from random import Random

import pytest
from instances_for_tests import instance_text, pigeons
from search_support import worker_on

from xcsp_solver.model.atoms import at_most, holds_in
from xcsp_solver.search.outcome import Outcome

EAGER = {
    "learning.first_clause_limit": 4,
    "learning.clause_limit_growth": 0,
    "learning.vivification_share": 100,
}


class Collector:
    def __init__(self):
        self.clauses = []

    def check(self, clause):
        self.clauses.append(clause)


def tight_sums(random):
    """The text, and its solutions by variable number."""
    rows = [[random.randint(-7, 9) for _ in range(7)] for _ in range(2)]
    hidden = [random.randrange(4) for _ in range(7)]
    totals = [sum(map(int.__mul__, row, hidden)) for row in rows]
    sums = [
        f"<sum> <list> x[] </list> <coeffs> {' '.join(map(str, row))} </coeffs>"
        f"<condition> (eq,{total}) </condition> </sum>"
        for row, total in zip(rows, totals, strict=True)
    ]
    solutions = [
        (1, *values)
        for values in product(range(4), repeat=7)
        if [sum(map(int.__mul__, row, values)) for row in rows] == totals
    ]
    return instance_text('<array id="x" size="[7]"> 0..3 </array>', "".join(sums)), solutions


def test_no_learnt_or_shortened_clause_excludes_a_solution():
    n_clauses = n_shortened = 0
    for seed in range(25):
        text, solutions = tight_sums(Random(seed))
        searcher = worker_on(text, EAGER, seed=seed).state.main
        learner = searcher.tree.learner
        learner.witness = Collector()
        for _ in range(6):
            searcher.choose_values("random", guided=False)
            searcher.tree.prepare(searcher.brancher("activity"), True)
            assert searcher.run(10_000) is Outcome.SOLUTION
            assert tuple(searcher.solution()) in solutions
            searcher.tree.restart()
        for clause, solution in product(learner.witness.clauses, solutions):
            assert any(holds_in(solution, atom) for atom in clause)
        n_clauses, n_shortened = n_clauses + len(learner.witness.clauses), n_shortened + learner.n_shortened
    assert n_clauses > n_shortened > 30


def test_reduction_keeps_the_clauses_within_their_limit():
    searcher = worker_on(
        pigeons(9), {"learning.first_clause_limit": 50, "learning.clause_limit_growth": 0}
    ).state.main
    searcher.tree.prepare(searcher.brancher("activity"), True)
    assert searcher.run(1000) is Outcome.LIMIT
    assert searcher.tree.learner.n_learnt >= 1000 > 60 > searcher.engine.clauses.n_learnt


def test_what_is_learnt_on_a_floor_goes_with_it_though_the_clauses_were_compacted_before():
    """A floor that comes in the middle of a run, as in LNS, once kept the arena's size from before."""
    searcher = worker_on(pigeons(8), {"learning.first_clause_limit": 30}).state.main
    tree, clauses = searcher.tree, searcher.engine.clauses
    tree.prepare(searcher.brancher("activity"), True)
    searcher.run(30)
    tree.restart()
    tree.prepare(searcher.brancher("activity"), True)
    searcher.run(5)
    tree.return_to_floor()
    n_lasting = clauses.n_clauses
    assert searcher.floor.fix([at_most(searcher.network.declared[0], 2)]) == 0
    searcher.run(20)
    assert clauses.n_clauses > n_lasting
    with pytest.raises(AssertionError, match="floor"):
        tree.learner.shed()
    tree.restart()
    assert clauses.n_clauses == n_lasting
