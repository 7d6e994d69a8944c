"""What the tests of batch and report share."""

import shlex
import sys
import time
from pathlib import Path

import psutil

from xcsp_solver.batch.folder import open_results, read_run
from xcsp_solver.batch.settings import Settings
from xcsp_solver.cli import batch

SOLVER = shlex.join([sys.executable, str(Path(__file__).with_name("scripted_solver.py"))])
SATISFIES = "say('s SATISFIABLE', solution(3))"
BATCH_PROCESS = [
    sys.executable,
    "-c",
    "import sys; from xcsp_solver.cli.batch import main; sys.exit(main(sys.argv[1:]))",
]


def write_instance(path, script=SATISFIES, goal=None):
    """x in 0..9 with x >= 3, and the script that the stand-in solver follows on it."""
    objective = f"<objectives> <{goal}> x </{goal}> </objectives>" if goal else ""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"""<instance format="XCSP3" type="{"COP" if goal else "CSP"}">
        <variables> <var id="x"> 0..9 </var> </variables>
        <constraints> <intension> ge(x,3) </intension> </constraints>
        {objective}
        </instance> <?solver {script}?>"""
    )
    return path


def batch_arguments(folder, *options):
    return [str(folder / "in"), "--out", str(folder / "out"), "--solver", SOLVER, *options]


def run_scripted(folder, *options):
    """Runs folder/in into folder/out, and returns the results as they were stored."""
    assert batch.main(batch_arguments(folder, *options)) == 0
    return read_run(folder / "out").results


def write_run(path, *results, **settings):
    with open_results(path, Settings(**settings)) as folder:
        for result in results:
            folder.add(result)
    return path


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def pids_in(pid_file):
    wait_until(pid_file.exists)
    return [int(word) for word in pid_file.read_text().split()]


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
