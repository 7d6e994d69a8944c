"""Answers and counts on several cores."""

import io

import pytest
from hunt_settings import AT_ONCE, SPLITTING
from instances_for_tests import golomb, pigeons, queens

import xcsp_solver


@pytest.mark.parametrize("cores", [2, 5])
@pytest.mark.parametrize("settings", [AT_ONCE, AT_ONCE | SPLITTING], ids=["portfolio", "splitting"])
def test_several_cores_give_the_same_answers(cores, settings):
    def solved(text, **options):
        return xcsp_solver.solve(io.BytesIO(text.encode()), cores=cores, set=settings, **options)

    assert solved(queens(10), count=True).n_solutions == 724
    assert solved(queens(6), count=True).n_solutions == 4
    assert solved(queens(10), count=True, solutions=500).n_solutions == 500
    assert solved(pigeons(7)).status == "UNSATISFIABLE"
    best = solved(golomb(7))
    assert (best.status, best.objective) == ("OPTIMUM FOUND", 25)


def test_a_listing_on_several_cores_gives_each_solution_once():
    listed = [repr(dict(solution)) for solution in xcsp_solver.solutions(queens(10), cores=3)]
    assert len(listed) == len(set(listed)) == 724
