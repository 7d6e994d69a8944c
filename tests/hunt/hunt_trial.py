"""Solves an instance in several ways, and raises WrongAnswerError if an answer cannot be right."""

import tempfile
import time
from collections import Counter
from typing import NamedTuple

import hunt_oracle
from hunt_model import parse

from xcsp_solver import verify
from xcsp_solver.errors import LimitError, UnsupportedError
from xcsp_solver.parameters import Parameters
from xcsp_solver.search.counters import Counters
from xcsp_solver.search.setup import Setup
from xcsp_solver.solving.certification import certify
from xcsp_solver.solving.observer import Observer
from xcsp_solver.solving.options import Options
from xcsp_solver.solving.session import Session

SECONDS = 10
SECONDS_TO_CERTIFY = 1
LATENESS = 1.0  # CPU seconds past the time limit
MEDIUM_FAILURES = 6000  # enough for one reduction of the learnt clauses


class WrongAnswerError(Exception):
    """Its message is the kind of fault, a colon, and the details."""


class Trial(NamedTuple):
    """With a `twin`, the same problem in disguise, the instance is too large for brute force."""

    text: str
    settings: list[dict]
    twin: str = ""


class Record(Observer):
    def __init__(self):
        self.solutions, self.bounds = [], []

    def on_solution(self, values, objective):
        self.solutions.append(tuple(values))

    def on_bound(self, bound):
        self.bounds.append(bound)

    def on_warning(self, message):
        raise WrongAnswerError(f"a warning: {message}")


def expect(condition, kind, details=""):
    if not condition:
        raise WrongAnswerError(f"{kind}: {details}")


def solve(instance, setting, **more_options):
    """The finished session, whose observer is a Record; None after a refusal that is right."""
    options = Options(
        set=setting["thresholds"], **{"time_limit": SECONDS} | setting["options"], **more_options
    )
    session, start = Session(options, Record()), time.process_time()
    try:
        for step, _ in enumerate(session.steps(instance)):
            if setting["shed"] and step % setting["shed"] == 0:
                session.shed()
    except UnsupportedError as error:
        expect(hunt_oracle.may_refuse(instance, str(error)), "a needless refusal", error)
        return None
    expect(time.process_time() - start < options.time_limit + LATENESS, "a late stop", session.stop_reason)
    may_stop = "time_limit" in setting["options"]
    if not may_stop and session.stop_reason and setting["thresholds"].get("search.strategies") == "lp":
        # On its own, the LP may go through a wide domain value by value.
        with_the_others = setting | {"thresholds": setting["thresholds"] | {"search.strategies": ""}}
        return solve(instance, with_the_others, **more_options)
    expect(may_stop or session.stop_reason in (None, "the failure limit"), "no answer", session.stop_reason)
    return session


def run(trial):
    """Returns how often each status came."""
    sessions = list(_compare_with_each_other(trial) if trial.twin else _compare_with_brute_force(trial))
    statuses = Counter(session.status if session else "UNSUPPORTED" for session in sessions)
    if sessions[-1] and sessions[-1].status in ("UNSATISFIABLE", "OPTIMUM FOUND"):
        statuses[_certify(sessions[-1], trial.settings[-1])] += 1
    return statuses


def _certify(session, setting):
    """The second search has other propagators, so it may not end in time, or may meet larger numbers."""
    deadline = time.process_time() + SECONDS_TO_CERTIFY

    def poll():
        if time.process_time() > deadline:
            raise LimitError("the time limit")

    setup = Setup(Parameters(setting["thresholds"]), Counters(None), poll, setting["options"]["seed"])
    with tempfile.TemporaryDirectory() as folder:
        try:
            list(certify(session.instance, session.values, session.objective, setup, f"{folder}/proof"))
        except (LimitError, UnsupportedError):
            return "not certified"
        outcome = verify(session.instance, f"{folder}/proof")
    expect(outcome and outcome.objective == session.objective, "a bad certificate", outcome.reason)
    return "certified"


def _compare_with_brute_force(trial):
    instance = parse(trial.text)
    solutions = hunt_oracle.solutions(instance)
    rows = list(solutions)
    for setting in trial.settings:
        seed = setting["options"]["seed"]
        listing = instance.objective is None
        hints = {}
        if rows and seed % 5 == 0:
            hints["warm_start" if listing or seed % 2 else "known_solution"] = {"x": rows[seed % len(rows)]}
        session = solve(instance, setting, solutions="all" if listing else None, **hints)
        if session:
            _check_exactly(instance, session, solutions, listing)
        yield session


def _check_exactly(instance, session, solutions, listing):
    found = session.observer.solutions
    status = "UNSATISFIABLE" if not solutions else "OPTIMUM FOUND" if instance.objective else "SATISFIABLE"
    expect(session.status == status, "a wrong status", f"{session.status}, not {status}")
    if listing:
        expect(sorted(found) == sorted(solutions), "a wrong count", f"{len(found)}, not {len(solutions)}")
    if instance.objective and solutions:
        _check_optimum(instance, session, solutions.values())


def _check_optimum(instance, session, objectives):
    sign = 1 if instance.objective.minimize else -1
    best = sign * min(sign * objective for objective in objectives)
    if session.status == "OPTIMUM FOUND":
        expect(session.objective == best, "a wrong optimum", f"{session.objective}, not {best}")
    for bound in session.observer.bounds:
        expect(sign * bound <= sign * best, "a wrong bound", f"{bound}, though {best} is reached")


def _compare_with_each_other(trial):
    """Each solution has passed the checker, so a claim that some solution belies is the wrong one."""
    instance = parse(trial.text)
    sessions = [solve(parse(trial.twin), trial.settings[0], fail_limit=MEDIUM_FAILURES)]
    known = None
    for setting in trial.settings:
        sessions.append(solve(instance, setting, known_solution=known, fail_limit=MEDIUM_FAILURES))
        if known is None and sessions[-1] and sessions[-1].values:
            known = {"x": sessions[-1].values}
    answered = [session for session in sessions if session]
    objectives = [session.objective for session in answered if session.values is not None]
    for session in answered if objectives else ():
        expect(session.status != "UNSATISFIABLE", "a wrong status", "another search found a solution")
        if instance.objective:
            _check_optimum(instance, session, objectives)
    return sessions
