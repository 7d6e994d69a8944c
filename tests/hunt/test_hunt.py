"""A quick, seeded share of the hunt, the faults that it has found, and its own machinery."""

import os
import signal
from collections import Counter
from pathlib import Path

import hunt
import hunt_trial
import pytest
from hunt_shrink import shrunk

REGRESSIONS = sorted((Path(__file__).parent / "regressions").glob("*.xml"))


@pytest.mark.parametrize(
    ("tier", "n_instances"), [("tiny", 400), ("structured", 200), ("medium", 50), ("wide", 100)]
)
def test_random_instances_get_right_answers(tier, n_instances):
    statuses = Counter()
    for number, outcome in enumerate(hunt.outcomes(hunt.trial_of(tier, 0, k) for k in range(n_instances))):
        assert isinstance(outcome, Counter), f"hunt.py --tier {tier} --instances {number + 1}: {outcome}"
        statuses += outcome
    assert statuses["SATISFIABLE"]
    assert statuses["OPTIMUM FOUND"] > statuses["UNSUPPORTED"]


@pytest.mark.parametrize("path", REGRESSIONS, ids=lambda path: path.stem)
def test_a_fault_that_was_found_stays_fixed(path):
    (outcome,) = hunt.outcomes([hunt.restored(path.read_text(encoding="utf-8"))])
    assert isinstance(outcome, Counter), outcome


def test_a_crash_is_reported(monkeypatch):
    monkeypatch.setattr(hunt_trial, "run", lambda trial: os.kill(os.getpid(), signal.SIGKILL))
    assert list(hunt.outcomes([hunt.trial_of("tiny", 0, 0)])) == ["a crash: exit code -9"]


def test_shrinking_keeps_only_what_the_fault_needs():
    trial = hunt.trial_of("medium", 0, 0)
    needed = trial.text.split("<constraints>\n")[1].splitlines()[1]
    smaller = shrunk(trial, lambda candidate: needed in candidate.text)
    assert smaller.text.split("<constraints>\n")[1].strip() == needed
    assert len(smaller.settings) == 1
