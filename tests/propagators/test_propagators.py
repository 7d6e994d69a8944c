"""Every propagator against brute force. HARNESS_BENCHES=5000 makes a long run of it."""

import os
import pkgutil
from collections import Counter
from importlib import import_module
from random import Random

import pytest
from propagator_harness import CASES, Harness

from xcsp_solver import propagators
from xcsp_solver.engine import inspection
from xcsp_solver.engine.engine import Engine
from xcsp_solver.engine.propagator import Propagator
from xcsp_solver.model.atoms import ALWAYS, flag_atom
from xcsp_solver.propagators.arithmetic.differences import Differences

for family in ("arithmetic", "tables", "counting", "scheduling"):
    import_module(f"cases_{family}")

N_BENCHES = int(os.environ.get("HARNESS_BENCHES", "120"))


@pytest.mark.parametrize("propagator_class", CASES, ids=lambda kind: kind.__name__)
def test_filtering_and_reasons_agree_with_brute_force(propagator_class):
    checks = Counter()
    for seed in range(N_BENCHES):
        harness = Harness(CASES[propagator_class], Random(seed))
        try:
            checks += harness.run()
        except Exception as error:
            error.add_note(f"seed {seed}, domains {harness.bench.domains}")
            raise
    assert min(checks["solutions"], checks["reasons"]) > N_BENCHES


def test_every_propagator_has_a_case():
    for module in pkgutil.walk_packages(propagators.__path__, f"{propagators.__name__}."):
        import_module(module.name)
    classes = {
        kind for kind in Propagator.__subclasses__() if kind.__module__.startswith(propagators.__name__)
    }
    assert classes
    assert classes <= CASES.keys()


def test_a_cycle_of_differences_fails_soon_and_blames_its_guards():
    engine = Engine()
    x, y = (engine.store.add_variable([(0, 2**50)]) for _ in range(2))
    guard = engine.store.add_variable([(0, 1)])
    engine.post(Differences(engine.store, [(x, 1, y, ALWAYS), (y, 0, x, guard)]))
    assert engine.settle()
    engine.store.explaining = True
    assert not engine.push(flag_atom(guard))
    reason = inspection.reason_for_failure(engine)
    assert flag_atom(guard) in reason
    assert len(inspection.trail(engine)) < 5000
