"""Runs the snippets of the manual."""

import ast
import doctest
import lzma
import os
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import fields
from importlib.util import find_spec
from types import ModuleType

import pytest
from command_support import COMMAND, PATIENCE, solve
from instances_for_tests import ROOT, ROTA, instance_text, queens, saved
from search_support import network_of, worker_on

import xcsp_solver
from xcsp_solver.parameters import DEFAULTS
from xcsp_solver.presolve.presolve import Rule, apply_rules
from xcsp_solver.solving.options import CHOICES, flag_of

COMMAND_LINE, PYTHON, README = (
    (ROOT / name).read_text("utf-8") for name in ("docs/command-line.md", "docs/python.md", "README.md")
)
ARCHITECTURE, CERTIFICATES, PARALLEL, TUTORIAL = (
    (ROOT / "docs" / f"{name}.md").read_text("utf-8")
    for name in ("architecture", "certificates", "parallel", "tutorial")
)
needs_pycsp3 = pytest.mark.skipif(find_spec("pycsp3") is None, reason="pycsp3 is not installed")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page, re.DOTALL | re.MULTILINE)


def languages(page):
    return set(re.findall(r"^```(.*)$", page, re.MULTILINE)[::2])


@pytest.fixture
def clone(tmp_path):
    for name in ("examples", "tests"):
        (tmp_path / name).symlink_to(ROOT / name)
    for name, command in {"xcsp-solver": COMMAND, "python": [sys.executable]}.items():
        saved(tmp_path, f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n', name).chmod(0o755)
    return tmp_path


def printed(command, folder):
    environment = {**os.environ, "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    ended = subprocess.run(
        command, shell=True, cwd=folder, env=environment, capture_output=True, text=True, timeout=PATIENCE
    )
    assert re.sub(r"(?m)^\d\d:\d\d:\d\d .*\n", "", ended.stderr) == ""
    return ended.stdout


def test_no_snippet_is_of_a_kind_that_is_not_run():
    assert (languages(COMMAND_LINE), languages(PYTHON)) == ({"console"}, {"pycon", "python", "text"})


@pytest.mark.parametrize(
    "block",
    [
        pytest.param(block, id=block[2:60].partition("\n")[0], marks=[needs_pycsp3] * ("-data" in block))
        for block in blocks(COMMAND_LINE + CERTIFICATES + PARALLEL, "console")
    ],
)
def test_commands_print_what_is_shown(clone, block):
    for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        pattern = ".*".join(map(re.escape, re.split(r"\.\.\.\n?", shown)))
        assert re.fullmatch(pattern, printed(command, clone), re.DOTALL), command


@needs_pycsp3
def test_the_tutorial(clone):
    saved(clone, *blocks(TUTORIAL, "python"), "exams.py")
    for block in blocks(TUTORIAL, "console"):
        test_commands_print_what_is_shown(clone, block)


def test_the_program_for_a_cluster(clone):
    pytest.importorskip("distributed", reason="needs the extra `cluster`")
    saved(clone, *blocks(PARALLEL, "python"), "program.py")
    assert printed("python program.py 2>log", clone) == "OPTIMUM FOUND 18\n"


def test_the_rule_and_the_strategy_that_a_newcomer_adds():
    rule, strategy = ModuleType("ordered_pairs"), ModuleType("dives")
    for module, source in zip((rule, strategy), blocks(ARCHITECTURE, "python"), strict=False):
        exec(source, vars(module))
    variables = '<var id="x"> 0..3 </var> <var id="y"> 3..5 </var>'
    model = network_of(instance_text(variables, "<intension> ne(x,y) </intension>")).model
    assert apply_rules(model, [Rule(rule)], DEFAULTS, lambda: None).changes.keys() == {"ordered_pairs"}
    worker = worker_on(queens(6), {"search.strategies": "dives"})
    worker.schedule.add(strategy.Dives(worker.state))
    assert [found.finder for found in worker.solutions() if found] == ["dives"] * 4


@pytest.mark.parametrize("page", [PYTHON, ARCHITECTURE], ids=["python", "architecture"])
def test_the_api_examples(monkeypatch, page):
    monkeypatch.chdir(ROOT)
    examples = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, "the page", None, 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted > 0 and outcome.failed == 0


@needs_pycsp3
def test_the_models_print_what_is_shown(clone):
    for model, shown in zip(blocks(PYTHON, "python"), blocks(PYTHON, "text"), strict=True):
        saved(clone, model, "model.py")
        assert printed("python model.py", clone) == shown


@needs_pycsp3
def test_the_readme_programs(clone):
    outputs = []
    for program in blocks(README, "python"):
        saved(clone, program, "program.py")
        outputs.append(printed("python program.py", clone).splitlines()[-1])
    assert sorted(ast.literal_eval(outputs[0])) == list(range(8))
    assert outputs[1:] == ["OPTIMUM FOUND 18"]


def test_the_readme_commands(clone):
    """But those that install, which CI runs."""
    (commands,) = [block for block in blocks(README, "sh") if "pip install" not in block]
    (clone / "instance.xml.lzma").write_bytes(lzma.compress(ROTA.read_bytes()))
    (clone / "instances").mkdir()
    shutil.copy(ROTA, clone / "instances")
    assert "s OPTIMUM FOUND" in printed(f"set -e\n{commands}", clone)
    assert "rota" in (clone / "report.html").read_text("utf-8")


def test_the_reference_is_complete():
    on_the_command_line = [flag_of(field.name) for field in fields(xcsp_solver.Options)]
    on_the_command_line += [choice for choices in CHOICES.values() for choice in choices]
    on_the_command_line += [line.rpartition(" ")[0] for line in solve(ROTA).after("d")]
    in_python = [*xcsp_solver.__all__, *(field.name for field in fields(xcsp_solver.Result))]
    assert [name for name in on_the_command_line if f"`{name}" not in COMMAND_LINE] == []
    assert [name for name in in_python if f"`{name}" not in PYTHON] == []
