"""Parts cover the search space exactly once, however they are interrupted, cut, lost and lent again."""

import socket
from collections import Counter
from random import Random

import pytest
from instances_for_tests import queens
from search_support import worker_on

from xcsp_solver.parallel.channel import Channel
from xcsp_solver.parallel.ledger import Ledger
from xcsp_solver.parallel.roles import SPLITTING, role_of
from xcsp_solver.parameters import Parameters
from xcsp_solver.search.enumeration import Enumeration


def some_solutions(enumeration, part, n_pauses):
    """Those before an interruption, and what it leaves."""
    found = []
    for solution in enumeration.solutions(part):
        if solution is not None:
            found.append(tuple(solution))
        elif (n_pauses := n_pauses - 1) <= 0:
            return found, [enumeration.interrupt(part)]
    return found, []


@pytest.mark.parametrize("seed", range(6))
def test_each_solution_comes_once_though_parts_are_cut_and_lost(seed):
    random, settings = Random(seed), {"parallel.part_run": 2, "parallel.part_work": 0}
    enumerations = [
        Enumeration(worker_on(queens(8), settings, seed=number, var_order=order).state.main)
        for number, order in enumerate(("wdeg", "input", "frba"))
    ]
    ledger, counts, n_turns = Ledger(Parameters(settings).parallel), Counter(), 0
    while not ledger.is_closed():
        worker, n_turns = random.randrange(3), n_turns + 1
        *untouched, part = ledger.lend(worker, 3)
        found, left = some_solutions(enumerations[worker], part, random.randint(1, 4))
        if random.random() < 0.2:
            ledger.recall(worker)
        else:
            counts.update(found)
            ledger.take_back(worker, untouched + left, 3)
    assert (len(counts), max(counts.values())) == (92, 1)
    assert n_turns > 50


def test_a_sender_does_not_wait_for_a_reader():
    sender, reader = map(Channel, socket.socketpair())
    messages = [bytes([k]) * 300_000 for k in range(5)]
    for message in messages:
        sender.send(message)
    assert sender.unsent
    received = []
    while len(received) < len(messages):
        received += reader.received() + sender.received()
    assert received == messages
    sender.end.close()
    assert (reader.received(), reader.is_open) == ([], False)
    reader.end.close()


@pytest.mark.parametrize("n_workers", [2, 3, 4, 5, 8, 32])
def test_every_line_up_has_someone_for_each_main_strategy(n_workers):
    roles = [role_of(number, n_workers) for number in range(n_workers)]
    assert {"learning", "restarts", "lns", "lp", "cores", "annealing"} <= {
        s for r in roles for s in r.emphasis
    }
    assert n_workers < 8 or SPLITTING in roles
