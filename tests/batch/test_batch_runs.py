"""Each way in which a run can end becomes a row."""

import shlex

import pytest
from batch_support import SOLVER, batch_arguments, is_gone, pids_in, run_scripted, write_instance

from xcsp_solver.batch import verify
from xcsp_solver.batch.errors import BatchError
from xcsp_solver.batch.runner import run_batch
from xcsp_solver.batch.settings import Settings
from xcsp_solver.cli import batch

WRONG_COST = "solution(3).replace('<instantiation', '<instantiation cost=\"1\"')"
# name: goal, script, and the status, objective, verdict and part of the cause that it must give
ENDINGS = {
    "sat": (None, "say('s SATISFIABLE', solution(3)); sys.exit(10)", "SAT", None, "ok", ""),
    "unsat": (None, "say('s UNSATISFIABLE')", "UNSAT", None, "none", ""),
    "optimum": ("minimize", "say('o 5', 'o 3', 's OPTIMUM FOUND', solution(3))", "OPTIMUM", 3, "ok", ""),
    "false-o": ("maximize", "say('o 9', 's SATISFIABLE', solution(4))", "SAT", 4, "ok", ""),
    "violated": (None, "say('s SATISFIABLE', solution(1))", "SAT", None, "bad", "line 3"),
    "garbled": (None, "say('s SATISFIABLE', solution('three'))", "SAT", None, "bad", "three"),
    "false-cost": ("minimize", f"say('s SATISFIABLE', {WRONG_COST})", "SAT", None, "bad", "cost"),
    "silent": (None, "", "UNKNOWN", None, "none", "no s line"),
    "failing": (None, "sys.exit('no luck')", "ERROR", None, "none", "exit code 1: no luck"),
    "killed": (None, "os.kill(os.getpid(), 9)", "ERROR", None, "none", "signal 9"),
    "killed-late": ("minimize", "say('o 5'); os.kill(os.getpid(), 9)", "SAT", 5, "none", "signal 9"),
    "refusing": (None, "say('s UNSUPPORTED'); sys.exit('no sets')", "UNSUPPORTED", None, "none", "no sets"),
    "on-stderr": (None, "print('s UNSATISFIABLE', file=sys.stderr)", "UNKNOWN", None, "none", "no s line"),
    "binary": (None, "os.write(1, b'c \\xff\\x00\\ns UNSATISFIABLE')", "UNSAT", None, "none", ""),
}


@pytest.mark.parametrize("name", ENDINGS)
def test_ending(tmp_path, name):
    goal, script, *expected, cause = ENDINGS[name]
    write_instance(tmp_path / "in/a.xml", script, goal)
    result = run_scripted(tmp_path)["a.xml"]
    assert [result.status, result.objective, result.checker] == expected
    assert cause in result.cause
    assert bool(cause) == bool(result.cause)


def test_log_solution_and_statistics_are_kept(tmp_path):
    write_instance(tmp_path / "in/sub/a.xml", "say('s SATISFIABLE', solution(3), 'd FOUND SOLUTIONS 1')")
    result = run_scripted(tmp_path)["sub/a.xml"]
    assert result.statistics == {"FOUND SOLUTIONS": 1}
    assert min(result.cpu, result.wall) > 0
    assert (tmp_path / "out/logs/sub/a.xml.log").read_text().startswith("s SATISFIABLE\n")
    assert (tmp_path / "out/solutions/sub/a.xml.sol").read_text().startswith("<instantiation>")


def test_broken_files_do_not_stop_the_rest(tmp_path):
    write_instance(tmp_path / "in/c.xml")
    (tmp_path / "in/a.xml.lzma").write_text("not compressed")
    (tmp_path / "in/b.xml").symlink_to("nowhere")
    results = run_scripted(tmp_path, "--jobs", "2")
    assert [result.status for result in results.values()] == ["ERROR", "ERROR", "SAT"]
    assert "cannot unpack" in results["a.xml.lzma"].cause
    assert "No such file" in results["b.xml"].cause


def test_an_instance_that_the_checker_cannot_read_is_not_held_against_the_solver(tmp_path):
    path = write_instance(tmp_path / "in/a.xml")
    path.write_text(path.read_text().replace("intension", "novelty"))
    result = run_scripted(tmp_path)["a.xml"]
    assert (result.status, result.checker) == ("SAT", "error")


def test_the_checker_runs_under_limits(tmp_path, monkeypatch):
    monkeypatch.setattr("xcsp_solver.batch.settings._LEAST_HELPER_MIB", 1)
    check = verify.verify(write_instance(tmp_path / "a.xml"), tmp_path / "a.sol", Settings(mem_limit=1))
    assert check == ("error", None, "not checked: memory limit")


@pytest.mark.parametrize("name", ["TERM", "INT"])
def test_the_answer_to_the_stop_signal_counts(tmp_path, name):
    script = f"on_signal('SIG{name}', 's SATISFIABLE', solution(4))\nwhile True: pass"
    write_instance(tmp_path / "in/a.xml", script, "minimize")
    result = run_scripted(tmp_path, "--cpu-limit", "0.4", "--time-limit", "60", "--stop-signal", name)[
        "a.xml"
    ]
    assert (result.status, result.objective, result.cause) == ("SAT", 4, "CPU limit")


def test_a_solver_that_ignores_the_stop_signal_is_killed(tmp_path):
    write_instance(tmp_path / "in/a.xml", f"signal.signal(15, signal.SIG_IGN); hang('{tmp_path}/pids')")
    result = run_scripted(tmp_path, "--time-limit", "1")["a.xml"]
    assert (result.status, result.cause) == ("UNKNOWN", "time limit")
    assert all(map(is_gone, pids_in(tmp_path / "pids")))


def test_the_memory_of_children_counts(tmp_path):
    child = "import time; block = b'x' * (150 << 20); time.sleep(600)"
    write_instance(tmp_path / "in/a.xml", f"subprocess.run([sys.executable, '-c', {child!r}])")
    result = run_scripted(tmp_path, "--mem-limit", "80")["a.xml"]
    assert result.cause == "memory limit"
    assert result.peak_mib > 80


def test_a_file_name_never_becomes_a_shell_word(tmp_path):
    name = "-a; echo s UNSATISFIABLE; $(exit) é.xml"
    write_instance(tmp_path / "in" / name)
    settings = Settings(solver=("sh", "-c", SOLVER + " {}"))
    assert run_batch([tmp_path / "in"], tmp_path / "out", settings)[name].status == "SAT"


def test_a_missing_solver_is_refused_before_anything_is_written(tmp_path):
    write_instance(tmp_path / "in/a.xml")
    with pytest.raises(BatchError, match="cannot start the solver no-such-solver"):
        run_scripted(tmp_path, "--solver", "no-such-solver {}")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--jobs 0", "not a positive whole number"),
        ("--time-limit nan", "not a positive number of seconds"),
        ("--cpu-limit soon", "not a positive number of seconds"),
        ('--solver "\'a"', "no closing quotation"),
        ("--solver ''", "the command is empty"),
        ("--seed 3", "go inside --solver"),
    ],
)
def test_bad_options(tmp_path, capsys, options, message):
    with pytest.raises(SystemExit):
        batch.main(batch_arguments(tmp_path, *shlex.split(options)))
    assert message in capsys.readouterr().err


def test_progress_is_logged_without_a_terminal(tmp_path, capsys):
    write_instance(tmp_path / "in/a.xml")
    run_scripted(tmp_path)
    write_instance(tmp_path / "in/b.xml", "say('s SATISFIABLE', solution(4))", "minimize")
    capsys.readouterr()
    run_scripted(tmp_path)
    printed = capsys.readouterr()
    start, run = (line.split(" ", 1)[1] for line in printed.err.splitlines())
    assert start == "out: 1 of 2 instances to run"
    assert run.startswith("out: 2/2 b.xml: SAT 4, ")
    assert printed.out == f"{tmp_path}/out/results.csv: 2 SAT\n"
