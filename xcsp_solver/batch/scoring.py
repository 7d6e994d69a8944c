"""Competition points for several runs, and the answers that cannot be right."""

from collections.abc import Iterable
from typing import NamedTuple

from xcsp_solver.batch.folder import Run
from xcsp_solver.batch.instances import family_of
from xcsp_solver.batch.known_answers import match_answers
from xcsp_solver.batch.known_answers import read_answers as read_answers  # for paper_tables.py
from xcsp_solver.batch.result import Goal, Result, Status, Verdict

TRACKS = ("CSP", "COP")
_SOLVED = (Status.SAT, Status.OPTIMUM)
_KNOWN_ANSWERS = "the file of answers"


class Entry(NamedTuple):
    """One run on one instance. `fault` says why the answer is wrong, if it is."""

    result: Result
    points: float
    closed: bool
    fault: str


class Contest(NamedTuple):
    """All runs on one instance, by run name. `disputes` are contradictions with no proven culprit."""

    instance: str
    goal: Goal
    entries: dict[str, Entry]
    disputes: list[str]

    @property
    def track(self) -> str:
        return "COP" if self.goal in (Goal.MINIMIZE, Goal.MAXIMIZE) else "CSP"

    @property
    def family(self) -> str:
        return family_of(self.instance)


class Comparison(NamedTuple):
    """`left_out` counts the instances that some run lacks, or ran with other contents.

    `unmatched` has the names of the known answers that are about no instance of any run.
    """

    runs: list[Run]
    contests: list[Contest]
    left_out: int
    unmatched: list[str]

    def contradictions(self) -> list[str]:
        found = []
        for contest in self.contests:
            faults = [f"{run} is wrong: {e.fault}" for run, e in contest.entries.items() if e.fault]
            found += [f"{contest.instance}: {text}" for text in faults + contest.disputes]
        return found


def compare(runs: list[Run], answers: dict[str, Result]) -> Comparison:
    names = sorted({name for run in runs for name in run.results})
    known, unmatched = match_answers(answers, names)
    contests = []
    for name in names:
        results = {run.name: run.results[name] for run in runs if name in run.results}
        digests = {result.digest for result in results.values() if result.digest}
        if len(results) == len(runs) and len(digests) <= 1:
            contests.append(_judge(name, results, known.get(name)))
    return Comparison(runs, contests, len(names) - len(contests), unmatched)


def points_of(run: str, contests: Iterable[Contest]) -> float:
    return sum(contest.entries[run].points for contest in contests)


def _judge(instance: str, results: dict[str, Result], known: Result | None) -> Contest:
    goal = next((result.goal for result in results.values() if result.goal), Goal.UNKNOWN)
    reference = {_KNOWN_ANSWERS: known} if known else {}
    trusted = {run: r for run, r in (results | reference).items() if r.checker is Verdict.OK}
    faults = {run: _fault(result, goal, trusted) for run, result in results.items()}
    sound = {run: result for run, result in results.items() if not faults[run]}
    entries = {
        run: Entry(result, _points(result, goal, list(sound.values())), _is_closed(result, goal), "")
        if run in sound
        else Entry(result, 0, False, faults[run])
        for run, result in results.items()
    }
    disputes = [
        f"{run} says {_claim(result)}, but {other_run} says {_claim(other)}"
        for run, result in (sound | reference).items()
        for other_run, other in (sound | reference).items()
        if _refutes(other, result, goal)
    ]
    return Contest(instance, goal, entries, disputes)


def _fault(result: Result, goal: Goal, trusted: dict[str, Result]) -> str:
    if result.checker is Verdict.BAD:
        return ": ".join(filter(None, ["its solution fails the check", result.cause]))
    if result.status in _SOLVED and _is_closed(result, goal) and result.checker is Verdict.NONE:
        return f"it says {_claim(result)} and prints no solution"
    for run, other in trusted.items():
        if _refutes(other, result, goal):
            return f"it says {_claim(result)}, but {run} has a {_solution(other)}"
    return ""


def _refutes(witness: Result, claim: Result, goal: Goal) -> bool:
    """Whether the solution of `witness`, if genuine, disproves what `claim` says it proved."""
    if witness.status not in _SOLVED and witness.checker is not Verdict.OK:
        return False
    return claim.status is Status.UNSAT or (claim.status is Status.OPTIMUM and _beats(witness, claim, goal))


def _beats(first: Result, second: Result, goal: Goal) -> bool:
    if first.objective is None or second.objective is None:
        return first.objective is not None
    return first.objective > second.objective if goal is Goal.MAXIMIZE else first.objective < second.objective


def _is_closed(result: Result, goal: Goal) -> bool:
    return result.status in (Status.UNSAT, Status.SAT if goal is Goal.SATISFY else Status.OPTIMUM)


def _points(result: Result, goal: Goal, sound: list[Result]) -> float:
    if _is_closed(result, goal):
        return 1
    if result.objective is None or any(_beats(other, result, goal) for other in sound):
        return 0
    return 0.5 if any(_is_closed(other, goal) for other in sound) else 1


def _claim(result: Result) -> str:
    return result.status if result.objective is None else f"{result.status} {result.objective}"


def _solution(result: Result) -> str:
    return "solution" if result.objective is None else f"solution of value {result.objective}"
