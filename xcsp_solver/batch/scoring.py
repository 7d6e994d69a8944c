"""Competition points for several runs, and the answers that cannot be right."""

from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from xcsp_solver.batch.folder import Run
from xcsp_solver.batch.instances import family_of
from xcsp_solver.batch.known_answers import match_answers
from xcsp_solver.batch.result import Goal, Result, Status, Verdict
from xcsp_solver.batch.seeds import Competitor, each_alone, merged_by_seed

TRACKS = ("CSP", "COP")
_SOLVED = (Status.SAT, Status.OPTIMUM)
_KNOWN_ANSWERS = "the file of answers"
_LARGEST_KEPT_BOUND = 10**15  # a spreadsheet may have put zeros for the later digits


class Entry(NamedTuple):
    """One run on one instance. `fault` says why the answer is wrong, if it is."""

    result: Result
    points: float
    closed: bool
    fault: str


class Contest(NamedTuple):
    """All runs on one instance, by run name. `disputes` are contradictions with no proven culprit.

    `best` is the best known objective, and no solution is better than `bound`.
    """

    instance: str
    goal: Goal
    entries: dict[str, Entry]
    disputes: list[str]
    best: int | None
    bound: int | None

    @property
    def track(self) -> str:
        return "COP" if self.goal in (Goal.MINIMIZE, Goal.MAXIMIZE) else "CSP"

    @property
    def family(self) -> str:
        return family_of(self.instance)

    def gap(self, entry: Entry) -> float | None:
        """How far an objective is from the best known, in percent of that."""
        if entry.fault or entry.result.objective is None or self.best is None:
            return None
        return 100 * abs(entry.result.objective - self.best) / max(abs(self.best), 1)


class Comparison(NamedTuple):
    """`left_out` counts the instances that some run lacks, or ran with other contents.

    `unmatched` has the names of the known answers that are about no instance of any run.
    """

    runs: list[Run]
    competitors: list[Competitor]
    contests: list[Contest]
    left_out: int
    unmatched: list[str]

    def contradictions(self) -> list[str]:
        found = []
        for contest in self.contests:
            faults = [f"{run} is wrong: {e.fault}" for run, e in contest.entries.items() if e.fault]
            found += [f"{contest.instance}: {text}" for text in faults + contest.disputes]
        return found


def compare(runs: list[Run], answers: dict[str, Result], merge_seeds: bool = False) -> Comparison:
    competitors = merged_by_seed(runs) if merge_seeds else each_alone(runs)
    names = sorted({name for run in runs for name in run.results})
    known, unmatched = match_answers(answers, names)
    contests = []
    for name in names:
        results = [run.results[name] for run in runs if name in run.results]
        digests = {result.digest for result in results if result.digest}
        if len(results) == len(runs) and len(digests) <= 1:
            contests.append(_judge(name, runs, competitors, known.get(name)))
    return Comparison(runs, competitors, contests, len(names) - len(contests), unmatched)


def points_of(runs: list[str], contests: Iterable[Contest]) -> float:
    """The mean over the runs, which are seeds of one solver."""
    return sum(fmean(contest.entries[run].points for run in runs) for contest in contests)


def _judge(instance: str, runs: list[Run], competitors: list[Competitor], known: Result | None) -> Contest:
    results = {run.name: run.results[instance] for run in runs}
    goal = next((result.goal for result in results.values() if result.goal), Goal.UNKNOWN)
    reference = {_KNOWN_ANSWERS: known} if known else {}
    trusted = {run: r for run, r in (results | reference).items() if r.checker is Verdict.OK}
    faults = {run: _fault(result, goal, trusted) for run, result in results.items()}
    sound = {run: result for run, result in results.items() if not faults[run]}
    entries = {run: Entry(result, 0, False, faults[run]) for run, result in results.items()}
    for run, result in sound.items():
        rivals = [[sound.get(seed) for seed in rival.runs] for rival in competitors if run not in rival.runs]
        entries[run] = Entry(result, _points(result, goal, rivals), _is_closed(result, goal), "")
    standing = sound | reference
    claims = {run.name: _bound_of(run, instance) for run in runs if run.name in sound}
    bounds = {run: claim for run, claim in claims.items() if claim is not None}
    best, bound = _best_and_bound(standing, list(bounds.values()), goal)
    return Contest(instance, goal, entries, _disputes(standing, bounds, goal), best, bound)


def _bound_of(run: Run, instance: str) -> int | None:
    """Only from our solver: on ACE's `d BOUND` line stands the value of its best solution."""
    bound = None if run.settings.solver else run.results[instance].statistics.get("BOUND")
    return bound if isinstance(bound, int) and abs(bound) <= _LARGEST_KEPT_BOUND else None


def _best_and_bound(
    standing: dict[str, Result], bounds: list[int], goal: Goal
) -> tuple[int | None, int | None]:
    if goal not in (Goal.MINIMIZE, Goal.MAXIMIZE):
        return None, None
    best_of, tightest_of = (max, min) if goal is Goal.MAXIMIZE else (min, max)
    valued = [(result.objective, result) for result in standing.values() if result.objective is not None]
    best = best_of((objective for objective, _ in valued), default=None)
    claims = bounds + [objective for objective, result in valued if result.status is Status.OPTIMUM]
    return best, tightest_of((claim for claim in claims if not _is_better(best, claim, goal)), default=None)


def _disputes(standing: dict[str, Result], bounds: dict[str, int], goal: Goal) -> list[str]:
    found = []
    for run, result in standing.items():
        for other_run, other in standing.items():
            if _refutes(other, result, goal):
                found.append(f"{run} says {_claim(result)}, but {other_run} says {_claim(other)}")
            elif run in bounds and _is_better(other.objective, bounds[run], goal):
                found.append(f"{run} gives the bound {bounds[run]}, but {other_run} says {_claim(other)}")
    return found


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
    return _is_better(first.objective, second.objective, goal)


def _is_better(first: int | None, second: int | None, goal: Goal) -> bool:
    if first is None or second is None:
        return first is not None
    return first > second if goal is Goal.MAXIMIZE else first < second


def _is_closed(result: Result, goal: Goal) -> bool:
    return result.status in (Status.UNSAT, Status.SAT if goal is Goal.SATISFY else Status.OPTIMUM)


def _points(result: Result, goal: Goal, rivals: list[list[Result | None]]) -> float:
    """The mean over every way to pick one seed of each rival, so that more seeds bring no advantage.

    A wrong answer is None. Half a point is for being unbeaten, and half for nobody having a proof either.
    """
    if _is_closed(result, goal):
        return 1
    if result.objective is None:
        return 0
    unbeaten = unbeaten_and_open = 1.0
    for seeds in rivals:
        not_better = [seed for seed in seeds if seed is None or not _beats(seed, result, goal)]
        unbeaten *= len(not_better) / len(seeds)
        no_proof = [seed for seed in not_better if seed is None or not _is_closed(seed, goal)]
        unbeaten_and_open *= len(no_proof) / len(seeds)
    return (unbeaten + unbeaten_and_open) / 2


def _claim(result: Result) -> str:
    return result.status if result.objective is None else f"{result.status} {result.objective}"


def _solution(result: Result) -> str:
    return "solution" if result.objective is None else f"solution of value {result.objective}"
