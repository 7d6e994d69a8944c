"""How far a batch is, on standard error: a bar on a terminal, and a line for each run elsewhere."""

import sys
import time
from contextlib import suppress

from tqdm import tqdm

from xcsp_solver.batch.result import Result, Verdict, printable


class Progress:
    def __init__(self, name: str, total: int, done: int) -> None:
        self._name = name
        self._total = total
        self._done = done
        on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._bar = tqdm(desc=name, total=total, initial=done, unit="run") if on_terminal else None
        if self._bar is None:
            self.note(f"{total - done} of {total} instances to run")

    def note(self, text: str) -> None:
        line = printable(f"{time.strftime('%H:%M:%S')} {self._name}: {text}")
        if self._bar is not None:
            self._bar.write(line, file=sys.stderr)
        elif sys.stderr is not None:
            with suppress(OSError):  # a log that fails must not end the batch
                print(line, file=sys.stderr, flush=True)

    def add(self, result: Result) -> None:
        self._done += 1
        if self._bar is not None:
            self._bar.update()
        else:
            self.note(f"{self._done}/{self._total} {result.instance}: {_summary(result)}")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _summary(result: Result) -> str:
    answer = result.status if result.objective is None else f"{result.status} {result.objective}"
    remarks = [f"{result.cpu:.2f} s CPU", "a bad solution" * (result.checker is Verdict.BAD), result.cause]
    return ", ".join(filter(None, [answer, *remarks]))
