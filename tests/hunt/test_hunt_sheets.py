"""On the hunt's instances, a sheet that leaves nothing out agrees with the checker, and no sheet crashes."""

import hunt
import hunt_oracle
import pytest
from hunt_model import parse
from sheet_support import sheet_of, values_in

from xcsp_solver.checker import Checker
from xcsp_solver.errors import UnsupportedError
from xcsp_solver.local_search.annealing import Annealing
from xcsp_solver.local_search.tables import NoCellsError
from xcsp_solver.local_search.walk import Walk
from xcsp_solver.solving.loading import load_network

WORK = 20_000


def open_networks(tier, count):
    for number in range(count):
        text = hunt.trial_of(tier, 0, number).text
        instance = parse(text)
        try:
            network = load_network(instance)
        except UnsupportedError as error:
            assert hunt_oracle.may_refuse(instance, str(error))
            continue
        if not network.engine.infeasible and network.declared:
            yield text, instance, network


def is_exact(text, network):
    """A sheet clamps large numbers, and lets a zero divisor pass, and an index outside a matrix."""
    bounds = [bound for x in network.model.variables for bound in network.model.domains.bounds(x)]
    return max(map(abs, bounds)) < 64 and not any(
        word in text for word in ("div(", "mod(", "</matrix> <index>")
    )


@pytest.mark.parametrize(("tier", "count"), [("tiny", 1500), ("medium", 60)])
def test_sheets_agree_with_the_checker(tier, count):
    n_solved = n_costed = 0
    for text, instance, network in open_networks(tier, count):
        Walk(sheet_of(network.model, 0).moves()).run(WORK)
        objective, checker = instance.objective, Checker(instance)
        try:
            sheet = sheet_of(network.model, 0, is_whole=True)
            target, cost = sheet.add_cost() if objective else (None, None)
        except NoCellsError:
            continue
        moves = sheet.moves()
        if objective and sheet.free:
            moves.assign(Annealing(moves, cost).run(WORK, 1.0))
        if Walk(moves).run(WORK) > 0 or not is_exact(text, network):
            continue
        values = values_in(sheet)
        assert checker.accepts(values), text
        n_solved += 1
        if objective and abs(reached := checker.objective(values)) < 2**20:
            goal = network.model.objective
            for margin in (0, 1):
                moves.assign([(target, goal.sign * (reached - goal.value_at(0)) - margin)])
                assert (sheet.cells.value_of(cost) > 0) == margin, text
            n_costed += 1
    assert n_solved >= n_costed > count // 30
