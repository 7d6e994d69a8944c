"""On the hunt's instances, a sheet that leaves nothing out agrees with the checker, and no sheet crashes."""

from random import Random

import hunt
import hunt_oracle
import pytest
from hunt_model import parse

from xcsp_solver.checker import Checker
from xcsp_solver.errors import UnsupportedError
from xcsp_solver.local_search.annealing import Annealing
from xcsp_solver.local_search.demands import NoCellsError
from xcsp_solver.local_search.sheet import Sheet
from xcsp_solver.local_search.walk import Walk
from xcsp_solver.network.loader import build_network

WORK = 20_000


def open_networks(tier, count):
    for number in range(count):
        text = hunt.trial_of(tier, 0, number).text
        instance = parse(text)
        try:
            network = build_network(instance)
        except UnsupportedError as error:
            assert hunt_oracle.may_refuse(instance, str(error))
            continue
        if not network.engine.infeasible and network.declared:
            yield text, network


def is_exact(text, network):
    """A sheet clamps large numbers, and lets a zero divisor pass."""
    bounds = [bound for x in network.variables for bound in network.engine.store.bounds(x)]
    return max(map(abs, bounds)) < 64 and "div(" not in text and "mod(" not in text


def values_in(sheet):
    store, cells = sheet.store, sheet.of_variable
    return [
        sheet.cells.value_of(cells[x]) if x in cells else store.bounds(x)[0] for x in sheet.network.variables
    ]


@pytest.mark.parametrize(("tier", "count"), [("tiny", 1500), ("medium", 60)])
def test_sheets_agree_with_the_checker(tier, count):
    n_solved = n_costed = 0
    for text, network in open_networks(tier, count):
        Walk(Sheet(network, Random(0)).moves()).run(WORK)
        objective, checker = network.instance.objective, Checker(network.instance)
        try:
            sheet = Sheet(network, Random(0), optimising=True)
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
            for margin in (0, 1):
                moves.assign([(target, reached - margin if objective.minimize else reached + margin)])
                assert (sheet.cells.value_of(cost) > 0) == margin, text
            n_costed += 1
    assert n_solved >= n_costed > count // 30
