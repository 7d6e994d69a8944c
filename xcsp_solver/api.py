"""The functions of the Python API. They print nothing and keep nothing between calls."""

from __future__ import annotations

import io
import os
from collections import deque
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any, TypeVar, Unpack

from xcsp_parser import Instance, read_instance
from xcsp_parser.source import Source
from xcsp_solver.checker import Checker
from xcsp_solver.errors import LimitError, OptionError
from xcsp_solver.solving.assignments import by_name, read_assignment
from xcsp_solver.solving.keywords import Keywords, overridden
from xcsp_solver.solving.observer import Observer
from xcsp_solver.solving.options import Options
from xcsp_solver.solving.result import Result, Solution, Verdict, Verification
from xcsp_solver.solving.session import Session
from xcsp_solver.solving.why_unsat import CoreFinder

_Given = TypeVar("_Given")


def load(source: Source) -> Instance:
    """Reads a path, a binary stream or XML text. Raises MalformedError or UnsupportedError."""
    return read_instance(_readable(source))


def solve(
    instance: Instance | Source,
    options: Options | None = None,
    *,
    on_solution: Callable[[Solution], object] | None = None,
    **keywords: Unpack[Keywords],
) -> Result:
    """Solves until it has the answer or meets a limit. Keywords override `options`."""
    session = Session(overridden(options, keywords), _Relay(on_solution) if on_solution else Observer())
    with closing(_steps(session, _readable(instance, Instance))) as steps:
        deque(steps, maxlen=0)
    finder = None
    if session.options.why_unsat and session.status == "UNSATISFIABLE":
        finder = CoreFinder(session)
        finder.shrink()
    return result_of(session, finder)


def result_of(session: Session, finder: CoreFinder | None) -> Result:
    values = session.values
    return Result(
        status=session.status,
        objective=session.objective,
        bound=session.bound,
        solution=None if values is None else _solution(session.instance, values, session.objective),
        n_solutions=session.n_solutions,
        stopped_by=(finder or session).stop_reason,
        core=finder.culprits if finder else None,
        core_is_minimal=finder is not None and finder.is_minimal,
        statistics=session.statistics(),
    )


def solutions(
    instance: Instance | Source, options: Options | None = None, **keywords: Unpack[Keywords]
) -> Generator[Solution, None, None]:
    """Each solution once, or with an objective each better than the last. It searches only when asked.

    Raises LimitError, after the solutions found, if a limit leaves the list incomplete.
    """
    options = overridden(options, keywords)
    if options.count or options.why_unsat or options.certificate is not None:
        raise OptionError(
            "count, why_unsat and certificate are for solve(), as solutions() gives only solutions"
        )
    return _listed(_readable(instance, Instance), replace(options, solutions=options.solutions or "all"))


def check(instance: Instance | Source, solution: Mapping[str, Any] | Source) -> Verdict:
    """Judges values by name, or a file with an instantiation or a solver's output."""
    if not isinstance(instance, Instance):
        instance = load(instance)
    return verdict_of(Checker(instance), instance, _readable(solution, Mapping))


def verify(
    instance: Instance | Source, certificate: Source, *, export: str | os.PathLike[str] | None = None
) -> Verification:
    """Checks a certificate. With `export`, one that holds is also written as PREFIX.cnf and PREFIX.drat."""
    from xcsp_solver.checker.certificates.export import Export
    from xcsp_solver.checker.certificates.files import lines_of
    from xcsp_solver.checker.certificates.verifier import RefusalError, verified_claim

    if not isinstance(instance, Instance):
        instance = load(instance)
    with ExitStack() as stack:
        lines = stack.enter_context(closing(lines_of(_readable(certificate))))
        clauses = None if export is None else stack.enter_context(closing(Export()))
        try:
            optimum = verified_claim(instance, lines, clauses).optimum
        except RefusalError as refusal:
            return Verification(status="NOT VERIFIED", objective=None, reason=str(refusal))
        if export is not None and clauses is not None:
            clauses.save(os.fsdecode(export))
    return Verification(
        status="VERIFIED UNSATISFIABLE" if optimum is None else "VERIFIED OPTIMUM",
        objective=optimum,
        reason=None,
    )


def verdict_of(checker: Checker, instance: Instance, solution: Mapping[str, Any] | Source) -> Verdict:
    given = read_assignment(solution, instance)
    violations = tuple(map(str, checker.solution_violations(given)))
    values = [given.values.get(variable, 0) for variable in instance.variables]
    return Verdict(violations=violations, objective=None if violations else checker.objective(values))


class _Relay(Observer):
    def __init__(self, receive: Callable[[Solution], object]) -> None:
        self._receive = receive

    def on_instance(self, instance: Instance) -> None:
        self._instance = instance

    def on_solution(self, values: Sequence[int], objective: int | None) -> None:
        self._receive(_solution(self._instance, values, objective))


def _solution(instance: Instance, values: Sequence[int], objective: int | None) -> Solution:
    solution = Solution(by_name(instance, values))
    solution.objective = objective
    return solution


def _steps(session: Session, instance: Instance | Source) -> Generator[None, None, None]:
    try:
        yield from session.steps(instance)
        yield  # the last solution can come after the last step
    finally:
        session.release()


def _listed(instance: Instance | Source, options: Options) -> Generator[Solution, None, None]:
    found: deque[Solution] = deque()
    session = Session(options, _Relay(found.append))
    with closing(_steps(session, instance)) as steps:
        for _ in steps:
            while found:
                yield found.popleft()
    if session.stop_reason is not None:
        raise LimitError(session.stop_reason)


def _readable(source: _Given, *other_types: type) -> _Given | io.BytesIO:
    if isinstance(source, str) and _is_text(source):
        # The mark overrules any encoding that the text declares.
        return io.BytesIO(source.removeprefix("\ufeff").encode("utf-8-sig", "replace"))
    is_stream = hasattr(source, "read") and not isinstance(source, io.TextIOBase)
    if is_stream or isinstance(source, (str, os.PathLike, *other_types)):
        return source
    raise TypeError(f"expected XML text, a path or a binary stream, not {type(source).__name__}")


def _is_text(source: str) -> bool:
    """XML, or a solver's output with some in it, unless a file has this name."""
    return (source.lstrip().startswith("<") or "</" in source or "/>" in source) and not os.path.exists(
        source
    )
