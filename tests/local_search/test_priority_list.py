"""Annealing on a list of tasks: each list gives a schedule that the checker accepts, and some the optimum."""

from random import Random

import hunt_medium
import pytest
from hunt_model import Model, parse
from sheet_support import values_in

import xcsp_solver
from xcsp_solver.checker import Checker
from xcsp_solver.local_search.annealing import Annealing
from xcsp_solver.local_search.priority_list import PriorityList
from xcsp_solver.local_search.tables import NoCellsError
from xcsp_solver.local_search.tasks import Tasks
from xcsp_solver.model.translation.translate import translate
from xcsp_solver.parameters import Parameters

N_SEEDS = 12


def tasks_of(text, seed=0):
    model = translate(parse(text), Parameters({"translation.most_paired_boxes": 0}))
    return Tasks(model, model.domains, Random(seed), lambda: None)


@pytest.mark.parametrize("family", [hunt_medium.job_shop, hunt_medium.project, hunt_medium.rectangles])
def test_states_that_violate_no_cell_are_solutions_and_most_optima_are_reached(family):
    n_states = n_optimal = 0
    for seed in range(N_SEEDS):
        text = family(hunt_medium.Sketch(Random(seed))).text()
        checker, tasks = Checker(parse(text)), tasks_of(text, seed)
        sheet, optimum = tasks.sheet, xcsp_solver.solve(text).objective
        target, cost = sheet.add_cost()
        moves = sheet.moves()
        moves.assign([(target, optimum - sheet.model.objective.value_at(0))])
        priority_list = PriorityList(moves, tasks.tasks)
        priority_list.arrange(tasks.next_order())
        annealing, best = Annealing(moves, cost, None, priority_list), []
        for turn in range(60):
            best = annealing.run(50_000, (3.0, 0.5, 0.05)[turn % 3]) or best
            if sheet.cells.violation == 0:
                assert checker.accepts(values_in(sheet)), text
                n_states += 1
        if best:
            moves.assign(best)
            assert checker.accepts(values_in(sheet)) and checker.objective(values_in(sheet)) == optimum, text
            n_optimal += 1
    assert n_states > 30 * N_SEEDS
    assert n_optimal >= 2 * N_SEEDS // 3


def test_a_cost_that_wants_a_late_start_is_left_to_other_strategies():
    machine = "<noOverlap> <origins> x[] </origins> <lengths> 2 3 4 </lengths> </noOverlap>"
    assert len(tasks_of(Model(["0..20"] * 3, [machine], "<minimize> x[0] </minimize>").text()).tasks) == 3
    with pytest.raises(NoCellsError):
        tasks_of(Model(["0..20"] * 3, [machine], "<maximize> x[0] </maximize>").text())
