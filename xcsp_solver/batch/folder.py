"""The results folder: run.json, results.csv, and a log and a solution for each instance."""

import fcntl
import json
import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from xcsp_solver.batch.errors import BatchError, explained
from xcsp_solver.batch.result import Result, printable
from xcsp_solver.batch.rows import COLUMNS, from_row, has_status, to_row
from xcsp_solver.batch.settings import Settings
from xcsp_solver.batch.spreadsheet import Row, format_rows, read_rows

FORMAT_VERSION = 1
_SETTINGS_FILE = "run.json"
RESULTS_FILE = "results.csv"


class Run(NamedTuple):
    """The contents of a results folder. `results` is keyed by instance name."""

    name: str
    settings: Settings
    results: dict[str, Result]


def read_run(path: Path) -> Run:
    settings = _read_settings(path)
    results = {result.instance: result for result, _ in _read_results(path)}
    return Run(printable(path.resolve().name), settings, results)


class ResultsFolder:
    """A folder that a batch adds to. A kill or a full disk leaves results.csv whole."""

    def __init__(self, path: Path) -> None:
        self.results: dict[str, Result] = {}
        self._path = path
        self._rows: dict[str, Row] = {}
        for result, row in _read_results(path):
            self.results[result.instance] = result
            self._rows[result.instance] = row | to_row(result)  # keeps the columns that a user added

    def log_of(self, name: str) -> Path:
        return self._path / "logs" / f"{name}.log"

    def solution_of(self, name: str) -> Path:
        return self._path / "solutions" / f"{name}.sol"

    def add(self, result: Result) -> None:
        self.results[result.instance] = result
        self._rows[result.instance] = to_row(result)
        # Written anew rather than appended to, since any row may bring a new statistic's column.
        rows = [row for _, row in sorted(self._rows.items())]
        columns = list(dict.fromkeys(column for row in [COLUMNS, *rows] for column in row))
        _write_atomically(self._path / RESULTS_FILE, format_rows(columns, rows))


@contextmanager
def open_results(path: Path, settings: Settings) -> Iterator[ResultsFolder]:
    """Starts a results folder, or resumes one that was started with the same settings."""
    with explained("write to", path):
        path.mkdir(parents=True, exist_ok=True)
        lock = (path / ".lock").open("w")
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BatchError(f"another batch is writing to {path}") from None
        except OSError:
            pass  # some cluster file systems have no locks
        if (path / _SETTINGS_FILE).exists() or (path / RESULTS_FILE).exists():
            _require_same_settings(path, settings)
        else:
            stored = {"format": FORMAT_VERSION, **asdict(settings)}
            _write_atomically(path / _SETTINGS_FILE, json.dumps(stored, indent=2) + "\n")
        yield ResultsFolder(path)


def _require_same_settings(path: Path, settings: Settings) -> None:
    stored = _read_settings(path)
    if settings.solver:
        stored = replace(stored, version=settings.version)  # our version is not the other solver's
    wanted = asdict(settings)
    changes = [
        f"{name.replace('_', ' ')} {_shown(value)}, now {_shown(wanted[name])}"
        for name, value in asdict(stored).items()
        if value != wanted[name]
    ]
    if changes:
        raise BatchError(f"{path} was run with other options ({'; '.join(changes)}): choose another --out")


def _shown(setting: object) -> str:
    if not setting:
        return "unset"
    return f'"{shlex.join(setting)}"' if isinstance(setting, tuple) else str(setting)


def _read_settings(folder: Path) -> Settings:
    path = folder / _SETTINGS_FILE
    with explained("read", path):
        if not path.exists():
            raise BatchError(f"{folder} is not a results folder: it has no {_SETTINGS_FILE}")
        data = path.read_bytes()
    try:
        stored = json.loads(data)
        if stored["format"] > FORMAT_VERSION:
            raise BatchError(
                f"{folder} has results format {stored['format']}, and this version reads formats "
                f"up to {FORMAT_VERSION}: upgrade xcsp-solver"
            )
        return Settings(
            solver=tuple(map(str, stored["solver"])),
            options=tuple(map(str, stored["options"])),
            time_limit=None if stored["time_limit"] is None else float(stored["time_limit"]),
            cpu_limit=None if stored["cpu_limit"] is None else float(stored["cpu_limit"]),
            mem_limit=int(stored["mem_limit"]),
            stop_signal=str(stored["stop_signal"]),
            version=str(stored["version"]),
        )
    except KeyError as error:
        raise BatchError(f"{path} is damaged: it lacks {error}") from error
    except (ValueError, TypeError) as error:
        raise BatchError(f"{path} is damaged: {error}") from error


def _read_results(folder: Path) -> Iterator[tuple[Result, Row]]:
    path, seen = folder / RESULTS_FILE, set()
    if not path.exists():
        return
    for line, row in read_rows(path, COLUMNS, has_status):
        try:
            result = from_row(row)
        except ValueError as error:
            raise BatchError(f"{path}, line {line}: {error}") from error
        if result.instance in seen:
            raise BatchError(f"{path}, line {line}: a second row for {result.instance}")
        seen.add(result.instance)
        yield result, row


def _write_atomically(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.new")
    with explained("write", path):
        try:
            with draft.open("w", encoding="utf-8", newline="") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()
