"""The last line of defence: a thread that prints the answer and exits, if the solve fails to stop in time.

Python runs a signal handler only between two steps of its own, and a compiled loop holds the interpreter's
lock. This thread needs neither, since its last words are written out beforehand.
"""

import _thread
import os
import signal
import time
from collections.abc import Collection

import cython
from cython import NULL, address, bint, cclass, cfunc, char, declare, double, exceptval, final, nogil, void
from cython.cimports.cpython.pythread import (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)
from cython.cimports.libc.stdlib import strtol
from cython.cimports.libc.string import strlen
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.vector import vector
from cython.cimports.posix.fcntl import O_RDONLY
from cython.cimports.posix.fcntl import open as open_file
from cython.cimports.posix.time import CLOCK_MONOTONIC, clock_gettime, timespec
from cython.cimports.posix.unistd import _exit, close, read, write
from cython.cimports.xcsp_solver.cli.watchdog import POLLIN, poll, pollfd

CAUSE = "<cause>"  # in the last words
GRACE = declare(double, 0.6)  # seconds that the solve gets to answer by itself
NEVER = declare(double, 1e300)
TICK = declare(cython.int, 50)  # milliseconds
MEMORY_TICK = declare(cython.int, 4)  # in which a process can touch some 10 MiB
SIGALRM = declare(cython.int, signal.SIGALRM)


@cfunc
@nogil
@exceptval(check=False)
def now() -> double:
    moment = declare(timespec)
    clock_gettime(CLOCK_MONOTONIC, address(moment))
    return moment.tv_sec + moment.tv_nsec / 1e9


@cfunc
@nogil
@exceptval(check=False)
def resident_pages(statm_path: cython.p_const_char) -> cython.long:
    text = declare(char[128])
    rest = declare(cython.p_char, NULL)
    file: cython.int = open_file(statm_path, O_RDONLY)
    if file < 0:
        return 0
    length: cython.long = read(file, text, 127)
    close(file)
    text[max(length, 0)] = 0
    strtol(text, address(rest), 10)
    return strtol(rest, NULL, 10)


@cfunc
@nogil
@exceptval(check=False)
def write_all(text: cython.p_const_char, length: cython.long) -> void:
    while length > 0:
        n_written: cython.long = write(1, text, length)
        if n_written < 0:
            _exit(1)
        text += n_written
        length -= n_written


@final
@cclass
class Watchdog:
    """Between `hold` and `release` it keeps still: that is when to write a line, or to change its orders."""

    lock: PyThread_type_lock
    signals: pollfd
    deadline: double
    most_pages: double
    statm_paths: vector[string]
    last_words: vector[string]  # the cause goes between them

    def __init__(self) -> None:
        """With the signals blocked, which the thread then never takes."""
        self.lock = PyThread_allocate_lock()
        self.deadline = self.most_pages = NEVER
        reading, writing = os.pipe()
        os.set_blocking(writing, False)
        signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
        self.signals = pollfd(reading, POLLIN, 0)
        started = _thread.allocate_lock()
        started.acquire()
        _thread.start_new_thread(self._run, (started,))
        started.acquire()

    def hold(self) -> None:
        PyThread_acquire_lock(self.lock, WAIT_LOCK)

    def release(self) -> None:
        PyThread_release_lock(self.lock)

    def set_limits(self, deadline: float | None, mem_limit: int | None) -> None:
        """The deadline is on the clock of `time.monotonic`."""
        self.deadline = NEVER if deadline is None else deadline - time.monotonic() + now() + GRACE
        self.most_pages = NEVER if mem_limit is None else mem_limit * 2.0**20 / os.sysconf("SC_PAGE_SIZE")

    def set_workers(self, pids: Collection[int]) -> None:
        self.statm_paths = [f"/proc/{pid}/statm".encode() for pid in ("self", *pids)]

    def set_last_words(self, text: bytes) -> None:
        self.last_words = text.split(CAUSE.encode())

    def _run(self, started: _thread.LockType) -> None:
        started.release()
        with nogil:
            self._watch()

    @cfunc
    @nogil
    @exceptval(check=False)
    def _watch(self) -> void:
        number: char = 0
        signal_deadline: double = NEVER
        while True:
            has_signal: bint = (
                poll(address(self.signals), 1, MEMORY_TICK if self.most_pages < NEVER else TICK) > 0
            )
            if has_signal and read(self.signals.fd, address(number), 1) == 1 and number != SIGALRM:
                signal_deadline = min(signal_deadline, now() + GRACE)
            PyThread_acquire_lock(self.lock, WAIT_LOCK)
            if now() >= signal_deadline:
                self._end(b"a signal")
            elif now() >= self.deadline:
                self._end(b"the time limit")
            elif self.most_pages < NEVER and self._pages() >= self.most_pages:
                self._end(b"the memory limit")
            PyThread_release_lock(self.lock)

    @cfunc
    @nogil
    @exceptval(check=False)
    def _pages(self) -> cython.long:
        pages: cython.long = 0
        for k in range(self.statm_paths.size()):
            pages += resident_pages(self.statm_paths[k].c_str())
        return pages

    @cfunc
    @nogil
    @exceptval(check=False)
    def _end(self, cause: cython.p_const_char) -> void:
        """The workers end when they see that their parent has."""
        for k in range(self.last_words.size()):
            write_all(cause, strlen(cause) if k else 0)
            write_all(self.last_words[k].c_str(), self.last_words[k].size())
        _exit(0)
