"""Certificates are verified, by us and by a checker of DRAT; changed ones never prove what is false."""

import ast
import csv
import io
import re
from pathlib import Path
from random import Random

import hunt
import hunt_oracle
import pytest
from hunt_model import parse
from instances_for_tests import golomb, pigeons, queens

import xcsp_solver
from xcsp_solver import checker
from xcsp_solver.checker import Checker

CONFORMANCE = Path(__file__).parents[1] / "conformance"
N_INSTANCES, N_MUTATIONS = 260, 25


def proved_cases():
    for answers in sorted(CONFORMANCE.glob("*/answers.csv")):
        with answers.open() as file:
            for row in csv.DictReader(file):
                if row["status"] in ("UNSAT", "OPTIMUM"):
                    optimum = int(row["objective"]) if row["objective"] else None
                    yield pytest.param(answers.parent / row["instance"], optimum, id=row["instance"])


def accepted_by_dratify(prefix):
    dratify = pytest.importorskip("dratify", reason="needs the package dratify")
    formula = dratify.parse_dimacs(Path(f"{prefix}.cnf").read_text())
    return dratify.check_proof(formula, Path(f"{prefix}.drat").read_text()).ok


@pytest.mark.parametrize(("path", "optimum"), list(proved_cases()))
def test_every_proved_case_is_certified(tmp_path, path, optimum):
    xcsp_solver.solve(path, certificate=tmp_path / "proof")
    outcome = xcsp_solver.verify(path, tmp_path / "proof", export=tmp_path / "clauses")
    assert (outcome.reason, outcome.objective) == (None, optimum)
    assert accepted_by_dratify(tmp_path / "clauses")


def test_the_outside_checker_needs_the_nogoods(tmp_path):
    xcsp_solver.solve(golomb(6), certificate=tmp_path / "proof")
    assert xcsp_solver.verify(golomb(6), tmp_path / "proof", export=tmp_path / "clauses")
    assert accepted_by_dratify(tmp_path / "clauses")
    (tmp_path / "clauses.drat").write_text("0\n")
    assert not accepted_by_dratify(tmp_path / "clauses")


@pytest.mark.parametrize("suffix", ["", ".gz", ".bz2", ".xz", ".lzma"])
def test_a_file_is_read_whole_or_refused(tmp_path, suffix):
    path = tmp_path / f"proof{suffix}"
    assert xcsp_solver.solve(pigeons(5), certificate=path).status == "UNSATISFIABLE"
    assert list(tmp_path.iterdir()) == [path]
    content = path.read_bytes()
    assert content.startswith(b"xcsp-certificate 1\n") == (suffix == "")
    assert xcsp_solver.verify(pigeons(5), path).status == "VERIFIED UNSATISFIABLE"
    for length in (0, 1, len(content) // 2, len(content) - 3):
        assert xcsp_solver.verify(pigeons(5), io.BytesIO(content[:length])).status == "NOT VERIFIED"
    assert "another instance" in xcsp_solver.verify(queens(5), path).reason


def test_a_certificate_of_version_1_is_still_verified():
    folder = Path(__file__).parent
    assert xcsp_solver.verify(folder / "version-1.xml", folder / "version-1.certificate").objective == 11


def test_no_proof_is_claimed_without_its_certificate(tmp_path):
    n_failures = int(xcsp_solver.solve(golomb(7)).statistics["failures"])
    result = xcsp_solver.solve(golomb(7), certificate=tmp_path / "proof", fail_limit=n_failures + 5)
    assert (result.status, result.objective, result.stopped_by) == ("SATISFIABLE", 25, "the failure limit")
    assert xcsp_solver.solve(queens(5), certificate=tmp_path / "proof").status == "SATISFIABLE"
    assert not list(tmp_path.iterdir())
    with pytest.raises(xcsp_solver.OptionError, match="its folder does not exist"):
        xcsp_solver.solve(queens(3), certificate=tmp_path / "missing" / "proof")


def with_a_number_changed(line, random, change):
    numbers = list(re.finditer(r"(?<= )-?\d+", line))
    if not numbers:
        return line
    number = random.choice(numbers)
    return line[: number.start()] + str(change(int(number[0]))) + line[number.end() :]


def mutated(text, random):
    """A premise is dropped, a bound shifted, a literal negated, or a step left out."""
    lines = text.splitlines()
    for _ in range(random.choice((0, 1, 1, 2, 4))):
        place = random.randrange(2, len(lines))
        change = random.choice((lambda n: "", lambda n: n + 1, lambda n: n - 1, lambda n: -n))
        lines[place] = "" if random.random() < 0.1 else with_a_number_changed(lines[place], random, change)
    return "\n".join(lines)


def loosened(text, random):
    """A constraint says nothing any more, or one of its numbers changes. Their count stays."""
    lines = text.splitlines()
    place = random.randrange(lines.index("<constraints>") + 1, lines.index("</constraints>"))
    if random.random() < 0.5:
        lines[place] = "<intension> le(x[0],x[0]) </intension>"
    else:
        lines[place] = re.sub(
            r"(?<=[ (,])\d(?=[ ),])", lambda n: str(int(n[0]) + random.randrange(2)), lines[place]
        )
    return "\n".join(lines) + "\n"


def with_claim(certificate, instance, row):
    """That this row is the optimum, or without one that there is no solution."""
    steps = re.sub(r"(?m)^(unsatisfiable|optimum .*|solution .*)\n", "", certificate).split("\n", 2)
    claim = "unsatisfiable"
    if row is not None:
        claim = f"optimum {Checker(instance).objective(row)}\nsolution {' '.join(map(str, row))}"
    return "\n".join([*steps[:2], claim, steps[2]])


def test_no_false_claim_is_ever_verified(tmp_path):
    path, n_false = tmp_path / "proof", 0
    for number in range(N_INSTANCES):
        random = Random(number)
        text = hunt.trial_of("structured" if number % 2 else "tiny", 2, number).text
        try:
            if xcsp_solver.solve(text, certificate=path).status == "SATISFIABLE":
                continue
        except xcsp_solver.UnsupportedError:
            continue
        for changed in (text, *(loosened(text, random) for _ in range(2) if "<constraints>\n</" not in text)):
            try:
                instance = parse(changed)
                solutions = hunt_oracle.solutions(instance)
            except (xcsp_solver.InputError, hunt_oracle.TooLargeError):
                continue
            is_minimum = instance.objective and instance.objective.minimize
            best = instance.objective and (min if is_minimum else max)(solutions.values(), default=None)
            worse = [row for row, cost in solutions.items() if cost != best]
            for _ in range(N_MUTATIONS if solutions else 0):
                false = with_claim(path.read_text(), instance, random.choice([None, *worse[:3], *worse[-3:]]))
                outcome = xcsp_solver.verify(instance, io.BytesIO(mutated(false, random).encode()))
                assert not outcome or (instance.objective and outcome.objective == best), (changed, false)
                n_false += 1
    assert n_false > 10 * N_INSTANCES


def test_a_better_optimum_needs_its_solution(tmp_path):
    xcsp_solver.solve(golomb(5), certificate=tmp_path / "proof")
    boast = (tmp_path / "proof").read_bytes().replace(b"optimum 11", b"optimum 10")
    assert (
        xcsp_solver.verify(golomb(5), io.BytesIO(boast)).reason
        == "line 4: the solution's objective is not 10"
    )


def test_the_verifier_imports_nothing_of_the_solver():
    imported = {
        (node.module or "").removeprefix("cython.cimports.")
        for path in Path(checker.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
    }
    assert {name.split(".")[1] for name in imported if name.startswith("xcsp_solver")} == {"checker"}
