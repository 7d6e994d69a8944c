"""The simplex against exact vertices, and rows and cuts against brute force."""

from fractions import Fraction
from itertools import combinations
from random import Random

import hunt
import hunt_oracle
import pytest
from hunt_model import parse
from search_support import network_of

from xcsp_solver.engine.engine import Engine
from xcsp_solver.errors import UnsupportedError
from xcsp_solver.lp.linearisation import Linearisation
from xcsp_solver.lp.program import Program
from xcsp_solver.lp.relaxation import Relaxation
from xcsp_solver.lp.root import RootRelaxation
from xcsp_solver.model.atoms import at_least, at_most, equal
from xcsp_solver.parameters import Parameters

N_COLUMNS, TOP = 3, 8


def crossing(planes):
    """The one point on all of them, or None."""
    matrix = [[*map(Fraction, weights), Fraction(limit)] for weights, limit in planes]
    for k in range(N_COLUMNS):
        pivot = next((row for row in matrix[k:] if row[k]), None)
        if pivot is None:
            return None
        matrix.remove(pivot)
        matrix = [[a - row[k] / pivot[k] * b for a, b in zip(row, pivot, strict=True)] for row in matrix]
        matrix.insert(k, pivot)
    return [row[-1] / row[k] for k, row in enumerate(matrix)]


def dot(weights, point):
    return sum(a * x for a, x in zip(weights, point, strict=True))


def least_cost(rows, costs, bounds):
    units = [[int(i == k) for i in range(N_COLUMNS)] for k in range(N_COLUMNS)]
    planes = rows + [
        ([sign * a for a in unit], sign * bound)
        for unit, (low, high) in zip(units, bounds, strict=True)
        for sign, bound in ((-1, low), (1, high))
    ]
    points = filter(None, map(crossing, combinations(planes, N_COLUMNS)))
    return min(
        (dot(costs, p) for p in points if all(dot(w, p) <= limit for w, limit in planes)), default=None
    )


@pytest.mark.parametrize("most_first_rows", [0, 100], ids=["lazy rows", "all rows"])
def test_warm_solves_reach_the_best_vertex(most_first_rows):
    n_optimal = n_infeasible = 0
    for seed in range(16):
        random, engine = Random(seed), Engine()
        xs = [engine.store.add_variable([(0, TOP)]) for _ in range(N_COLUMNS)]
        cost = engine.store.add_variable([(-1000, 1000)])
        rows = [([random.randint(-7, 7) for _ in xs], random.randint(0, 25)) for _ in range(4)]
        costs = [random.choice((-9, -4, -1, 2, 5)) for _ in xs]
        program = Program(engine.store, xs, dict(enumerate(costs)), Parameters().lp)
        for weights, limit in rows:
            program.add_row(dict(enumerate(weights)), None, limit)
        program.start(most_first_rows, seed)
        relaxation = Relaxation(program, cost, 0, 10**7)
        engine.post(relaxation)
        engine.settle()
        engine.set_standing(relaxation)
        for _ in range(4):
            bounds = [sorted(random.sample(range(TOP + 1), 2)) for _ in xs]
            atoms = [
                make(x, bound)
                for x, pair in zip(xs, bounds, strict=True)
                for make, bound in zip((at_least, at_most), pair, strict=True)
            ]
            holds, best = all(engine.push(atom) for atom in atoms), least_cost(rows, costs, bounds)
            assert holds == (best is not None)
            if holds and most_first_rows:
                assert relaxation.objective == pytest.approx(best, abs=0.06)
            n_optimal, n_infeasible = n_optimal + holds, n_infeasible + (not holds)
            engine.pop_to(0)
    assert min(n_optimal, n_infeasible) > 8


def strengthened(network, skipped_cuts):
    parameters = Parameters({"lp.skipped_cuts": skipped_cuts}).lp
    rows = Linearisation(network.model, network.model.domains, parameters)
    rows.extend(10**6)
    root = RootRelaxation(network, rows, parameters, lambda: None)
    n_rows = root.program.n_rows
    for _ in range(5):
        if root.solve():
            root.cut()
    return root, root.program.n_rows - n_rows


@pytest.mark.parametrize("kept", ["structure", "rounding", "zero-half", "gomory"])
def test_no_row_or_cut_excludes_a_solution(kept):
    skipped = ",".join({"structure", "rounding", "zero-half", "gomory"} - {kept})
    n_cuts = 0
    for tier, number in [(tier, number) for tier in ("structured", "tiny") for number in range(450)]:
        text = hunt.trial_of(tier, 7, number).text
        try:
            network = network_of(text)
        except UnsupportedError:
            continue
        if network.engine.infeasible:
            continue
        root, n_new = strengthened(network, skipped)
        n_cuts += n_new
        if n_new > 0 or number % 10 == 0:
            engine = network.engine
            engine.set_standing(root.relaxation)
            for row in hunt_oracle.solutions(parse(text)):
                assert not engine.infeasible
                assert all(
                    engine.push(equal(x, value))
                    for x, value in zip(network.model.variables, row, strict=True)
                ), text
                engine.pop_to(0)
    assert n_cuts > 3
