"""Annealing on circuits: every move keeps one, and together they reach the optimum."""

import io
from itertools import permutations
from math import dist
from random import Random

import pytest
from instances_for_tests import instance_text
from sheet_support import sheet_of, values_in

from xcsp_parser import read_instance
from xcsp_solver.checker import Checker
from xcsp_solver.local_search.annealing import Annealing
from xcsp_solver.local_search.routes import Routes
from xcsp_solver.local_search.tables import NoCellsError
from xcsp_solver.model.translation.translate import translate

N_NODES = 8


def listed(items):
    return " ".join(map(str, items))


def tour_instance(costs, domains, more_variables="", more_constraints=""):
    """Going from node i to node j costs `costs[i][j]`, and so leaving i out costs `costs[i][i]`."""
    nodes = range(len(costs))
    variables = "".join(f'<var id="x{i}"> {listed(domains[i])} </var>' for i in nodes)
    variables += f'<array id="cost" size="[{len(costs)}]"> 0..999 </array>' + more_variables
    constraints = f"<circuit> {listed(f'x{i}' for i in nodes)} </circuit>" + more_constraints
    for i in nodes:
        constraints += (
            f"<element> <list> {listed(costs[i])} </list> <index> x{i} </index>"
            f"<value> cost[{i}] </value> </element>"
        )
    text = instance_text(variables, constraints, '<minimize type="sum"> cost[] </minimize>')
    return read_instance(io.BytesIO(text.encode()))


def all_circuits(n_nodes):
    for size in range(2, n_nodes + 1):
        for order in permutations(range(n_nodes), size):
            if order[0] == min(order):
                following = dict(zip(order, order[1:] + order[:1], strict=True))
                yield [following.get(node, node) for node in range(n_nodes)]


@pytest.mark.parametrize("seed", range(6))
def test_every_state_is_a_circuit_and_the_best_is_optimal(seed):
    random, nodes = Random(seed), range(N_NODES)
    points = [(random.randrange(100), random.randrange(100)) for _ in nodes]
    costs = [[round(dist(a, b)) + random.randrange(9) or 1 for b in points] for a in points]
    domains = [list(nodes) for _ in nodes]
    for node in nodes:
        costs[node][node] = random.randrange(90)
        if seed % 2 and node:
            domains[node].remove(random.choice([node, node - 1]))
    domains[0] = [1] if seed % 3 == 0 else domains[0]
    optimum = min(
        sum(costs[node][successors[node]] for node in nodes)
        for successors in all_circuits(N_NODES)
        if all(successors[node] in domains[node] for node in nodes)
    )
    instance = tour_instance(costs, domains)
    sheet = sheet_of(translate(instance), seed, is_whole=True)
    target, cost = sheet.add_cost()
    routes = sheet.routes()
    moves = sheet.moves()
    first_tour = [
        (stop, (node + 1) % N_NODES) for node, stop in enumerate(routes[0][0]) if stop in sheet.free
    ]
    moves.assign([(target, optimum), *first_tour])
    annealing = Annealing(moves, cost, Routes(moves, routes, {}))
    best, states = [], set()
    for _ in range(60):
        best = annealing.run(20_000, 3.0) or best
        states.add(tuple(values_in(sheet)))
    assert len(states) > 5
    assert all(Checker(instance).accepts(list(state)) for state in states)
    moves.assign(best)
    assert sum(values_in(sheet)[N_NODES:]) == optimum


def test_a_route_that_carries_times_is_left_to_other_strategies():
    nodes = range(5)
    arrivals = "".join(
        f"<intension> imp(eq(x{i},{j}),lt(t[{i}],t[{j}])) </intension>" for i in nodes for j in nodes[1:]
    )
    instance = tour_instance(
        [[1, 2, 3, 4, 5]] * 5, [nodes] * 5, '<array id="t" size="[5]"> 0..30 </array>', arrivals
    )
    sheet = sheet_of(translate(instance), 1, is_whole=True)
    with pytest.raises(NoCellsError):
        sheet.routes()
