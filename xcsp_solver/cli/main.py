"""The `xcsp-solver` command. It imports nothing heavy before it can answer a signal."""

import gc
import os
import signal
import sys
import time
from importlib import import_module

from xcsp_solver.cli.signals import STOP_SIGNALS

_OTHER_VERBS = ("check", "verify", "batch", "report")


def main(words: list[str]) -> int:
    if words and words[0] in _OTHER_VERBS:
        code: int = import_module(f"xcsp_solver.cli.{words[0]}").main(words[1:])
        return code
    start = time.monotonic()
    signal.pthread_sigmask(
        signal.SIG_BLOCK, {*STOP_SIGNALS, signal.SIGALRM}
    )  # until `solve` has its handlers
    gc.disable()  # importing and loading make many objects, and the search none that form cycles
    from xcsp_solver.cli import solve

    return solve.main(words[1:] if words[:1] == ["solve"] else words, start)


def run() -> None:
    try:
        try:
            code = main(sys.argv[1:])
        finally:
            if sys.stdout is not None:
                sys.stdout.flush()
    except KeyboardInterrupt:
        code = 130
    except BrokenPipeError:
        _discard_output()
        code = 0
    except ImportError as error:  # nothing more of ours may be importable
        sys.exit(f"xcsp-solver: {error}")
    except Exception as error:
        from xcsp_solver.cli.failures import report_failure

        _discard_output()
        code = report_failure(error)
    sys.exit(code)


def _discard_output() -> None:
    """Or Python would try again at exit to write what it could not, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
