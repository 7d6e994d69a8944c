"""Verifies a run's certificate in a limited process, and says so in the run's statistics."""

from dataclasses import replace
from pathlib import Path

from xcsp_solver.batch.limits import run_limited
from xcsp_solver.batch.result import Result, Statistic, Status, printable
from xcsp_solver.batch.settings import Settings, certificate_of, python_command

VERDICT = "CERTIFICATE"  # the statistic, which is one of these:
VERIFIED, REFUSED, NONE = "VERIFIED", "NOT VERIFIED", "NONE"


def with_verdict(result: Result, instance: Path, settings: Settings) -> Result:
    certificate = Path(certificate_of(str(instance)))
    if result.status not in (Status.UNSAT, Status.OPTIMUM) or not certificate.exists():
        return replace(result, statistics=result.statistics | {VERDICT: NONE})
    said: list[str] = []

    def record(line: bytes, _: float) -> None:
        said.append(line.decode(errors="replace"))

    command = [*python_command("xcsp_solver"), "verify", str(instance), str(certificate)]
    ending = run_limited(command, settings.helper_limits(), record, record)
    claim = "UNSATISFIABLE" if result.status is Status.UNSAT else f"OPTIMUM {result.objective}"
    holds = f"s VERIFIED {claim}" in said
    reason = "" if holds else f"not verified: {ending.limit_reached or printable(' '.join(said[-1:]))}"
    figures: dict[str, Statistic] = {
        VERDICT: VERIFIED if holds else REFUSED,
        "CERTIFICATE BYTES": certificate.stat().st_size,
        "VERIFY CPU": ending.cpu,
    }
    return replace(
        result, statistics=result.statistics | figures, cause="; ".join(filter(None, [result.cause, reason]))
    )
