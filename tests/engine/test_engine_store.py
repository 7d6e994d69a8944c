"""Domains against plain sets, and the loop's own guards."""

from random import Random

import pytest

from xcsp_solver.engine import inspection
from xcsp_solver.engine.engine import Engine
from xcsp_solver.model.atoms import ALWAYS, at_least, at_most, equal, holds_in, unequal
from xcsp_solver.model.ranges import ranges_of
from xcsp_solver.parameters import Parameters
from xcsp_solver.propagators.arithmetic.linear import Linear


@pytest.mark.parametrize("spread", [1, 70, 2**40], ids=["a word", "a bitset", "gaps"])
@pytest.mark.parametrize("explaining", [False, True])
def test_a_domain_follows_its_atoms_down_and_back(spread, explaining):
    random = Random(spread)
    for _ in range(150):
        engine, values = Engine(), {random.randint(-6, 6) + spread * random.randint(-1, 1) for _ in range(12)}
        x = engine.store.add_variable(ranges_of(values))
        engine.settle()
        engine.store.explaining, levels = explaining, [sorted(values)]
        for _ in range(20):
            atom = random.choice((at_least, at_most, equal, unequal, unequal))(x, random.choice(levels[0]))
            left = [value for value in levels[-1] if holds_in([1, value], atom)]
            assert engine.push(atom) == bool(left)
            levels.append(left)
            if not left or random.random() < 0.3:
                del levels[random.randrange(1, len(levels)) :]
                engine.pop_to(len(levels) - 1)
            assert engine.store.values_of(x) == levels[-1]
            assert (engine.store.size_of(x), engine.store.ranges_of(x)) == (
                len(levels[-1]),
                ranges_of(levels[-1]),
            )


def creeping(settings):
    """2x = 2y + 1, as two rows."""
    engine = Engine(Parameters(settings).engine)
    x, y = (engine.store.add_variable([(0, 2**50)]) for _ in range(2))
    engine.post(Linear(engine.store, [(x, 2), (y, -2)], 1, ALWAYS))
    engine.post(Linear(engine.store, [(x, -2), (y, 2)], -1, ALWAYS))
    return engine


def test_bounds_that_creep_are_cut_short():
    engine = creeping({})
    assert not engine.settle()
    assert engine.store.work < 10**6


def test_an_endless_propagation_can_be_stopped():
    def poll():
        raise TimeoutError

    engine = creeping({"engine.entries_before_creep_check": 2**30})
    engine.store.poll = poll
    with pytest.raises(TimeoutError):
        engine.settle()


def test_a_clause_propagates_its_last_literal_with_the_others_as_its_reason():
    engine = Engine()
    x, y, z = (engine.store.add_variable([(0, 9)]) for _ in range(3))
    engine.add_clause([at_least(x, 5), equal(y, 2), unequal(z, 7)])
    engine.settle()
    engine.store.explaining = True
    assert engine.push(at_most(x, 1))
    assert engine.push(equal(z, 7))
    assert engine.store.bounds(y) == (2, 2)
    assert set(inspection.reason_for(engine, equal(y, 2))) == {at_most(x, 4), equal(z, 7)}
