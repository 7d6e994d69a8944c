"""`xcsp-solver solve`. A signal or the time limit ends it from wherever it is, with what it has."""

from __future__ import annotations

import gc
import os
import signal
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NoReturn

from xcsp_parser import Instance, format_solution
from xcsp_parser.source import Source
from xcsp_solver import __version__
from xcsp_solver.cli import lines
from xcsp_solver.cli.arguments import HANDED_OFF, Request, parse_solve
from xcsp_solver.cli.failures import report_failure
from xcsp_solver.cli.progress import Progress
from xcsp_solver.cli.signals import STOP_SIGNALS
from xcsp_solver.cli.watchdog import CAUSE, Watchdog
from xcsp_solver.errors import UnsupportedError
from xcsp_solver.model.model import Model
from xcsp_solver.solving.memory import resident_mib
from xcsp_solver.solving.observer import Observer
from xcsp_solver.solving.options import Options
from xcsp_solver.solving.session import STOP_AT, Session

if TYPE_CHECKING:
    from xcsp_solver.cli.model import CompiledModel
    from xcsp_solver.solving.why_unsat import CoreFinder

TICK = 0.05  # seconds between two looks at the limits, which the timer makes even inside the parser


class Command(Observer):
    def __init__(self, options: Options, output: lines.Output, start: float) -> None:
        self.output = output
        self.model: CompiledModel | None = None
        self.finder: CoreFinder | None = None
        self.printed: Sequence[int] | None = None
        self.writing = False
        self.answered = self.is_finishing = False
        self.pending_stop: str | None = None
        self.watchdog = Watchdog()
        self.worker_pids: list[int] = []
        self._begin(options, start)

    def _begin(self, options: Options, start: float) -> None:
        with self._uninterrupted():
            self.options, self.session = options, Session(options, self, start)
            self.progress = Progress(self.session, lambda text: self._write("c", text))
            self.watchdog.set_limits(options.time_limit and start + options.time_limit, options.mem_limit)
            self.watchdog.set_workers(())
            self._leave_last_words()

    def run(self, request: Request) -> NoReturn:
        try:
            self._listen()
            self._solve(request)
        except lines.OutputClosedError as error:
            self._give_up(error)
        except MemoryError:
            self.finish("a lack of memory")
        except Exception as error:
            self.finish(None, error)
        self.finish((self.finder or self.session).stop_reason)

    def _solve(self, request: Request) -> None:
        self._write("c", f"xcsp-solver {__version__}")
        source: Source = (
            self._compile(request) if request.path.endswith((".py", HANDED_OFF)) else request.path
        )
        for _ in self.session.steps(source):
            self._stop_if_asked()
        if self.options.why_unsat and self.session.status == "UNSATISFIABLE":
            self._explain()

    def _compile(self, request: Request) -> CompiledModel:
        from xcsp_solver.cli.model import compiled_model

        self.model, start = compiled_model(request.path, request.model_arguments), self.session.start
        options, remarks = self.model.options_under(request.given, time.monotonic() - start)
        self._begin(options, start)
        for remark in remarks:
            self._write("c", remark)
        return self.model

    def _explain(self) -> None:
        """The answer goes first, as the explanation may take far longer."""
        from xcsp_solver.solving.why_unsat import CoreFinder

        with self._uninterrupted():
            self.finder = CoreFinder(self.session)
            self._write_status(None)
            self._leave_last_words()
        gc.enable()  # many networks come and go
        self.finder.shrink()

    # Signals.

    def _listen(self) -> None:
        for number in STOP_SIGNALS:
            signal.signal(number, lambda number, _: self._stop(signal.Signals(number).name))
        signal.signal(signal.SIGALRM, lambda *_: self._tick())
        signal.setitimer(signal.ITIMER_REAL, TICK, TICK)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {*STOP_SIGNALS, signal.SIGALRM})

    def _tick(self) -> None:
        options = self.options
        if options.time_limit is not None and time.monotonic() - self.session.start >= options.time_limit:
            self._stop("the time limit")
        elif options.mem_limit is not None and resident_mib() >= STOP_AT * options.mem_limit:
            self._stop("the memory limit")
        else:
            self._stop_if_asked()

    def _stop(self, reason: str) -> None:
        self.pending_stop = self.pending_stop or reason
        self._stop_if_asked()

    def _stop_if_asked(self) -> None:
        if self.pending_stop and not (self.writing or self.session.reporting or self.is_finishing):
            self.finish(self.pending_stop)

    @contextmanager
    def _uninterrupted(self) -> Iterator[None]:
        if self.writing:
            yield
            return
        self.writing = True
        self.watchdog.hold()
        try:
            yield
        finally:
            self.watchdog.release()
            self.writing = False

    def _leave_last_words(self) -> None:
        session, output = self.session, self.output

        def write() -> None:
            output.write("c", f"stopped by {CAUSE}", asked_for=self._lists())
            if not self.answered:
                output.write("s", session.status)
            if session.values is not None and session.values is not self.printed:
                output.write("v", format_solution(session.instance, session.values, session.objective, False))
            output.conclude(session, session.status, CAUSE)

        self.watchdog.set_last_words(output.rehearsed(write))

    def _lists(self) -> bool:
        return self.options.count or self.options.solutions not in (None, 1)

    def _write(self, kind: str, text: str) -> None:
        with self._uninterrupted():
            self.output.write(kind, text)

    # What the session tells.

    def on_instance(self, instance: Instance) -> None:
        self._write("c", f"{len(instance.variables)} variables, {len(instance.constraints)} constraints")

    def on_presolve(self, before: Model, after: Model, changes: Mapping[str, int]) -> None:
        self.progress.note_presolve(before, after, changes)

    def on_solution(self, values: Sequence[int], objective: int | None) -> None:
        with self._uninterrupted():
            if objective is not None:
                self._write("o", str(objective))
            if self._lists() and not self.options.count:
                self._write_solution(values, objective, optimum=False)
                self.output.note_listed(self.session.instance, values)
            if objective is not None or self.session.n_reported == 1:
                self._leave_last_words()
                self.progress.note_solution()

    def on_bound(self, bound: int) -> None:
        self.progress.note_bound()

    def on_certifying(self) -> None:
        self.progress.conclude()
        self._write("c", "the answer is proved; a second search now makes its certificate")

    def on_warning(self, message: str) -> None:
        with self._uninterrupted():
            self.output.warn(message)

    def on_poll(self) -> None:
        self.progress.tick(self._activity)
        if self.options.mem_limit is not None and self.session.worker_pids() != self.worker_pids:
            with self._uninterrupted():
                self.worker_pids = self.session.worker_pids()
                self.watchdog.set_workers(self.worker_pids)

    def _activity(self) -> str:
        if self.finder is not None:
            return f"{len(self.finder.culprits)} constraints left"
        if not self.session.load_time:
            return "loading"
        counts = self.session.statistics()
        figures = ", ".join(f"{counts[name]} {name}" for name in ("decisions", "failures", "restarts"))
        return f"{figures}, most work by {busiest}" if (busiest := self.progress.busiest()) else figures

    def _write_solution(self, values: Sequence[int], objective: int | None, optimum: bool) -> None:
        self._write("v", format_solution(self.session.instance, values, objective, optimum))
        self.printed = values

    # The end.

    def finish(self, reason: str | None, error: Exception | None = None) -> NoReturn:
        """Prints the answer and exits at once: freeing a large network would take longer than is allowed.

        It never raises, since it may be running in a signal handler, on top of any other code.
        """
        self.is_finishing = True  # no later signal gets in
        error = self._attempt(self.session.report_last) or error
        self.writing = True
        self.watchdog.hold()  # for good
        error = self._attempt(lambda: self._write_answer(reason, error)) or error
        os._exit(0 if error is None else report_failure(error))

    def _attempt(self, step: Callable[[], None]) -> Exception | None:
        try:
            step()
        except lines.OutputClosedError as closed:
            self._give_up(closed)
        except Exception as error:
            return error
        return None

    def _write_answer(self, reason: str | None, error: Exception | None) -> None:
        session, lists = self.session, self._lists()
        if not self.answered:
            self.progress.conclude()
        if reason:
            self.output.write("c", f"stopped by {reason}", asked_for=lists)
        if self.options.certificate is not None and session.status not in ("UNSATISFIABLE", "OPTIMUM FOUND"):
            self.output.warn("no certificate is written, as only UNSATISFIABLE and OPTIMUM FOUND have one")
        if not self.answered:
            self._write_status(error)
        if session.values is not None and session.values is not self.printed:
            self._write_solution(session.values, session.objective, session.status == "OPTIMUM FOUND")
        if self.finder is not None:
            self._write_core(self.finder)
        session.stop_workers()
        if error is None:
            bound = {} if session.bound is None else {"bound": session.bound}
            for name, value in (session.statistics() | bound).items():
                self.output.write("d", lines.statistic(name, value), lists and name == "found_solutions")
        self.output.conclude(session, self._status(error), reason)

    def _status(self, error: Exception | None) -> str:
        unsupported = isinstance(error, UnsupportedError) and self.session.values is None
        return "UNSUPPORTED" if unsupported else self.session.status

    def _write_status(self, error: Exception | None) -> None:
        self.answered = True
        self.output.write("s", self._status(error))

    def _write_core(self, finder: CoreFinder) -> None:
        describe = self.model and self.model.describer(self.session.instance)
        culprits = list(map(describe, finder.constraints)) if describe else finder.culprits
        quality = "each is needed" if finder.is_minimal else "the set may not be minimal"
        self.output.write("c", f"these constraints cannot hold together, and {quality}:", asked_for=True)
        for culprit in culprits:
            self.output.write("c", f"  {culprit}", asked_for=True)
        self.output.note_core(culprits, finder.is_minimal)

    def _give_up(self, closed: lines.OutputClosedError) -> NoReturn:
        """When the output fails, as on a full disk, the answer goes to standard error instead."""
        self.writing = True
        session = self.session
        session.stop_workers()
        if closed.args:
            lines.complain(f"{closed}; the status is {session.status}")
            if session.values is not None:
                lines.complain(format_solution(session.instance, session.values, session.objective, False))
        os._exit(1 if closed.args else 0)


def _output_for(request: Request) -> lines.Output:
    if not request.styles and not request.path.endswith(HANDED_OFF):
        return lines.Output()
    from xcsp_solver.cli.styles import HandoffOutput, JsonOutput, QuietOutput

    if "--json" in request.styles:
        return JsonOutput()
    return QuietOutput() if request.styles else HandoffOutput()


def main(arguments: list[str], start: float) -> int:
    request = parse_solve(arguments)
    Command(Options(**request.given), _output_for(request), start).run(request)
