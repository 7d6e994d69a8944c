"""Runs a job in a process of its own, which stops the solver as soon as the batch is gone.

A batch that gets SIGKILL cannot clean up. So the supervisor reads its job from a pipe and then
keeps waiting on it: the system closes the pipe when the batch ends, however it ends.
"""

import os
import pickle
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from xcsp_solver.batch.attempt import Job, attempt
from xcsp_solver.batch.errors import BatchError, InterruptedRunError
from xcsp_solver.batch.result import Result
from xcsp_solver.batch.settings import python_command

_POLL_SECONDS = 0.1


def run_job(job: Job, is_cancelled: Callable[[], bool]) -> Result:
    """Raises BatchError when the job is cancelled, or when the machine cannot run it."""
    command, pipe = python_command("xcsp_solver.batch.supervisor"), subprocess.PIPE
    # A session of its own: a signal to the batch's process group must not reach the supervisor.
    with subprocess.Popen(command, bufsize=0, stdin=pipe, stdout=pipe, start_new_session=True) as supervisor:
        assert supervisor.stdin and supervisor.stdout
        with suppress(BrokenPipeError):
            supervisor.stdin.write(pickle.dumps(job))
        while not select.select([supervisor.stdout], [], [], _POLL_SECONDS)[0]:
            if is_cancelled():
                raise InterruptedRunError("the batch was cancelled")
        reply = supervisor.stdout.read()
    if not reply:
        return job.failed(f"the supervising process ended with code {supervisor.returncode}")
    outcome: Result | BatchError = pickle.loads(reply)
    if isinstance(outcome, BatchError):
        raise outcome
    return outcome


def _terminate_at_end_of_input() -> None:
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def _serve() -> None:
    # Handlers also undo an inherited "ignore", which the solver would inherit in turn.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    job: Job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_terminate_at_end_of_input, daemon=True).start()
    outcome: Result | BatchError
    try:
        outcome = attempt(job)
    except KeyboardInterrupt:
        outcome = InterruptedRunError(f"the run of {job.name} was interrupted")
    except BatchError as error:
        outcome = error
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    sys.stdout.buffer.write(pickle.dumps(outcome))


if __name__ == "__main__":
    with suppress(EOFError, KeyboardInterrupt):
        _serve()
