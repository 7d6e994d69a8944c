"""The API as a guest in another program."""

import gc
import os
import signal
import subprocess
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from instances_for_tests import OVERBOOKED, ROTA, ROTA_OPTIMUM, golomb, saved

from xcsp_solver import load, solutions, solve
from xcsp_solver.engine.engine import Engine


def modules_after(program):
    command = [sys.executable, "-c", f"import sys; {program}; print(*sys.modules)"]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def test_the_import_loads_next_to_nothing():
    assert modules_after("import xcsp_solver") - modules_after("import os") == {
        "xcsp_solver",
        "xcsp_solver._build",
    }


def test_a_solve_imports_none_of_the_other_tools():
    loaded = modules_after(f"import xcsp_solver; xcsp_solver.solve({str(ROTA)!r})")
    assert not loaded & {
        "pycsp3",
        "jinja2",
        "psutil",
        "pygal",
        "tqdm",
        "multiprocessing",
        "xcsp_solver.batch",
    }


@pytest.mark.parametrize("cores", [1, 2])
def test_it_prints_nothing_and_leaves_nothing(capfd, cores):
    def state():
        handlers = [signal.getsignal(number) for number in signal.valid_signals()]
        process = psutil.Process()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [])
        return handlers, mask, gc.isenabled(), process.children(), process.num_fds()

    before = state()
    solve(ROTA, cores=cores, time_limit=600)
    solve(OVERBOOKED, cores=cores, why_unsat=True)
    next(solutions(ROTA, cores=cores))
    assert state() == before
    assert capfd.readouterr() == ("", "")


def test_a_finished_solve_frees_its_engine_without_the_collector():
    def n_engines():
        return sum(type(item) is Engine for item in gc.get_objects())

    gc.collect()
    before = n_engines()
    gc.disable()
    try:
        solve(ROTA, on_solution=lambda _: gc.collect())  # this takes only what the loader has left
        assert n_engines() == before
    finally:
        gc.enable()


def test_threads_share_an_instance_and_get_the_same_runs(tmp_path):
    instance = load(saved(tmp_path, golomb(7)))

    def trace(seed):
        result = solve(instance, seed=seed)
        return result.solution, result.statistics["decisions"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(trace, range(4))) == list(map(trace, range(4)))
    assert gc.isenabled()


@pytest.mark.parametrize("cores", [1, 2])
def test_ctrl_c_interrupts_a_search(tmp_path, cores):
    def interrupt(*_):
        os.kill(os.getpid(), signal.SIGINT)

    children = psutil.Process().children()
    handlers = {signal.SIGINT: signal.default_int_handler, signal.SIGVTALRM: interrupt}
    previous = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(
                saved(tmp_path, golomb(14)),
                cores=cores,
                on_solution=lambda _: signal.setitimer(signal.ITIMER_VIRTUAL, 0.005),
            )
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        for number, handler in previous.items():
            signal.signal(number, handler)
    assert psutil.Process().children() == children
    assert solve(ROTA).objective == ROTA_OPTIMUM


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve(ROTA, on_solution=lambda _: 1 / 0)


def test_loading_leaves_the_callers_garbage_young():
    class Cycle:
        def __init__(self):
            self.itself = self

    gc.collect()
    garbage = weakref.ref(Cycle())
    load(ROTA)
    gc.collect(1)
    assert garbage() is None
