"""One solver on one instance: unpack or compile, solve, check."""

import signal
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from xcsp_parser.errors import MalformedError
from xcsp_solver.batch.answer import Answer
from xcsp_solver.batch.certificates import with_verdict
from xcsp_solver.batch.errors import BatchError, explained
from xcsp_solver.batch.instances import goal_of
from xcsp_solver.batch.limits import Ending, Limits, run_limited
from xcsp_solver.batch.result import Improvement, Result, Status, Verdict
from xcsp_solver.batch.settings import CERTIFY, Settings
from xcsp_solver.batch.sources import Source
from xcsp_solver.batch.verify import verify


class Job(NamedTuple):
    """An instance to run, and where its log and solution go."""

    name: str
    source: Source
    log: Path
    solution: Path
    settings: Settings

    def failed(self, cause: str) -> Result:
        return Result(self.name, status=Status.ERROR, cause=cause, digest=self.source.digest())


def attempt(job: Job) -> Result:
    """A fault of the instance or the solver is part of the result; one of the machine is raised."""
    with explained("write", job.log), tempfile.TemporaryDirectory(prefix="xcsp-batch-") as scratch:
        job.log.parent.mkdir(parents=True, exist_ok=True)
        job.solution.unlink(missing_ok=True)
        try:
            with explained("unpack an instance in", Path(scratch)):
                xml = job.source.write_xml(Path(scratch), job.settings)
        except MalformedError as error:
            job.log.write_text(f"c {error}\n", encoding="utf-8")
            return job.failed(str(error))
        answer, ending = _solve(job, xml)
        result = Result(
            job.name,
            goal=goal_of(xml),
            status=_status(answer, ending),
            objective=answer.objective,
            cause=_cause(answer, ending),
            cpu=ending.cpu,
            wall=ending.wall,
            peak_mib=ending.peak_mib,
            digest=job.source.digest(),
            improvements=answer.improvements(),
            statistics=answer.statistics,
        )
        if answer.solution:
            with explained("write", job.solution):
                job.solution.parent.mkdir(parents=True, exist_ok=True)
                job.solution.write_text(answer.solution + "\n", encoding="utf-8")
            result = _checked(result, job, xml)
        if CERTIFY in job.settings.options:
            result = with_verdict(result, xml, job.settings)
        return replace(result, cause=result.cause.replace(f"{scratch}/", ""))


def _solve(job: Job, xml: Path) -> tuple[Answer, Ending]:
    settings, answer = job.settings, Answer()
    stop_signal = signal.Signals["SIG" + settings.stop_signal]
    limits = Limits(settings.wall_limit, settings.mem_limit, settings.cpu_limit, stop_signal)
    with job.log.open("wb") as log:

        def record(line: bytes) -> str:
            with explained("write", job.log):
                log.write(line + b"\n")
                log.flush()
            return line.decode(errors="replace")

        command = settings.command(str(xml))
        try:
            ending = run_limited(
                command,
                limits,
                on_output=lambda line, seconds: answer.read_output(record(line), seconds),
                on_error=lambda line, _: answer.read_error(record(line)),
            )
        except OSError as error:
            raise BatchError(f"cannot start the solver {command[0]}: {error.strerror}") from error
    return answer, ending


def _status(answer: Answer, ending: Ending) -> Status:
    if answer.status is not None and answer.status is not Status.UNKNOWN:
        return answer.status
    if answer.objective is not None:
        return Status.SAT
    return Status.ERROR if ending.failure and not ending.limit_reached else Status.UNKNOWN


def _cause(answer: Answer, ending: Ending) -> str:
    if ending.limit_reached:
        return ending.limit_reached
    if answer.status in (Status.SAT, Status.UNSAT, Status.OPTIMUM) and ending.exit_code >= 0:
        return ""  # some solvers encode their answer in the exit code
    failure = ending.failure or ("no s line" if answer.status is None else "")
    return ": ".join(filter(None, [failure, answer.last_error]))


def _checked(result: Result, job: Job, xml: Path) -> Result:
    check = verify(xml, job.solution, job.settings)
    objective = check.objective if check.verdict is Verdict.OK else result.objective
    found = objective is not None and result.status in (Status.UNKNOWN, Status.ERROR)
    improvements = result.improvements
    if objective is not None and objective != result.objective:
        improvements += (Improvement(objective, result.wall),)
    return replace(
        result,
        improvements=improvements,
        status=Status.SAT if found else result.status,
        objective=objective,
        checker=check.verdict,
        cause="; ".join(filter(None, [result.cause, check.reason])),
    )
