"""Each rule against brute force: it keeps all the solutions, or else a best one, as it says."""

from functools import cache
from random import Random

import hunt
import hunt_medium
import hunt_oracle
import pytest
from hunt_model import parse
from model_support import solutions_of
from search_support import setup_with

from xcsp_solver.errors import UnsupportedError
from xcsp_solver.model.translation.translate import translate
from xcsp_solver.parameters import Parameters
from xcsp_solver.posting.post import post
from xcsp_solver.posting.poster import TooLargeError
from xcsp_solver.presolve.presolve import RULES, apply_rules
from xcsp_solver.search.worker import Worker

PARAMETERS = Parameters(
    {
        "presolve.smallest_different_clique": 3,
        "presolve.smallest_flag_clique": 3,
        "translation.shortest_load": 1,
    }
)
BY_NAME = {rule.name: rule for rule in RULES}
# A rule that reads what another writes, or whose findings no tiny instance has.
PREPARED_BY = {"dominance": ["at_most_ones"], "encodings": ["at_most_ones"]}
TESTED_APART = {"sequences"}


@cache
def samples():
    found = []
    for tier, count in (("structured", 700), ("tiny", 400)):
        for number in range(count):
            text = hunt.trial_of(tier, 5, number).text
            try:
                found.append((text, translate(parse(text), PARAMETERS)))
            except UnsupportedError:
                continue
    return found


@cache
def true_solutions(text):
    return hunt_oracle.solutions(parse(text))


@pytest.mark.parametrize("name", [name for name in BY_NAME if name not in TESTED_APART])
def test_a_rule_keeps_what_it_promises(name):
    rule, n_changed = BY_NAME[name], 0
    for text, given in samples():
        rules = [*map(BY_NAME.get, PREPARED_BY.get(name, ())), rule]
        model, changes = apply_rules(given, rules, PARAMETERS, lambda: None)
        if name not in changes or (n_changed := n_changed + 1) > 120:
            continue
        try:
            found = solutions_of(model)
        except TooLargeError:
            continue
        expected = true_solutions(text)
        if rule.keeps_all:
            assert sorted(found) == sorted(expected.items()), text
            continue
        assert set(found) <= set(expected.items()), text
        assert bool(found) == bool(expected), text
        if found and given.objective:
            best = min if given.objective.sign > 0 else max
            assert best(cost for _, cost in found) == best(expected.values()), text
    assert n_changed >= 3


def optimum_of(model):
    network = post(model)
    solutions = (
        [] if network.engine.infeasible else list(filter(None, Worker(network, setup_with()).solutions()))
    )
    return [model.objective.value_at(model.objective.cost_of(found.solution)) for found in solutions[-1:]]


def test_tasks_found_in_a_sequence_leave_the_optimum_as_it_is():
    n_changed = 0
    for seed in range(30):
        given = translate(parse(hunt_medium.open_shop(hunt_medium.Sketch(Random(seed))).text()))
        model, changes = apply_rules(given, [BY_NAME["sequences"]], PARAMETERS, lambda: None)
        n_changed += bool(changes)
        assert optimum_of(model) == optimum_of(given)
    assert n_changed > 10


def test_the_flag_of_a_reified_table_has_no_symmetry_of_its_values():
    text = """<instance format="XCSP3" type="COP">
      <variables> <array id="x" size="[2]"> 0..3 </array> <var id="b"> 0 1 </var> </variables>
      <constraints> <intension> eq(b,lt(mul(x[0],x[1]),4)) </intension> </constraints>
      <objectives> <minimize> add(x[0],mul(2,x[1])) </minimize> </objectives>
    </instance>"""
    given = translate(parse(text), Parameters({"translation.largest_table": 0}))
    assert optimum_of(apply_rules(given, [BY_NAME["symmetries"]], PARAMETERS, lambda: None).model) == [0]
