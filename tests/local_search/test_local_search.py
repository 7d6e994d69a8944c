"""The sheet agrees with the checker, and the walk repairs."""

import csv
import io
from pathlib import Path

import pytest
from instances_for_tests import instance_text
from sheet_support import sheet_of, values_in

from xcsp_parser import read_instance
from xcsp_solver.checker import Checker
from xcsp_solver.local_search.annealing import Annealing
from xcsp_solver.local_search.walk import Walk
from xcsp_solver.model.translation.translate import translate
from xcsp_solver.solving.loading import load_network

FORMS = Path(__file__).parents[1] / "conformance" / "forms"
WRITTEN_IN_FULL = (
    "allDifferent-plain", "allDifferent-matrix.", "cardinality-constants", "count-", "element-variable.",
    "extension-supports", "extension-conflicts.", "intension-dist", "intension-if", "intension-xor",
    "maximum-variable", "ordered-", "sum-coeffs", "sum-expressions", "sum-variable",
)  # fmt: skip
with (FORMS / "answers.csv").open() as answers:
    NAMES = [
        row["instance"]
        for row in csv.DictReader(answers)
        if row["status"] == "SAT" and row["instance"].startswith(WRITTEN_IN_FULL)
    ]


def walked(instance):
    """The walk's last violation, and its values by variable number."""
    sheet = sheet_of(load_network(instance).model, 1)
    return Walk(sheet.moves()).run(50_000_000), values_in(sheet)


@pytest.mark.parametrize("name", NAMES)
def test_no_violation_means_a_solution(name):
    instance = read_instance(FORMS / name)
    violation, values = walked(instance)
    assert violation == 0
    assert Checker(instance).accepts(values)


def test_annealing_finds_a_sequence_with_no_autocorrelation():
    """A perfect ternary sequence, of which there are few."""
    sums = [
        f"<sum> <list> {' '.join(f'mul(x[{i}],x[{(i + shift) % 13}])' for i in range(13))} </list>"
        f"<condition> (eq,{0 if shift else 9}) </condition> </sum>"
        for shift in range(7)
    ]
    text = instance_text('<array id="x" size="[13]"> -1..1 </array>', "".join(sums))
    instance = read_instance(io.BytesIO(text.encode()))
    sheet = sheet_of(load_network(instance).model, 1)
    values = dict(Annealing(sheet.moves()).run(50_000_000, 0.6))
    assert Checker(instance).accepts([values[sheet.of_variable[x]] for x in sheet.model.variables])


def test_the_walk_places_sixty_queens():
    lines = [" ".join(f"{operator}(q[{i}],{i})" for i in range(60)) for operator in ("add", "sub")]
    constraints = "".join(f"<allDifferent> {line} </allDifferent>" for line in ["q[]", *lines])
    text = f"""<instance format="XCSP3" type="CSP">
      <variables> <array id="q" size="[60]"> 0..59 </array> </variables>
      <constraints> {constraints} </constraints>
    </instance>"""
    instance = read_instance(io.BytesIO(text.encode()))
    violation, values = walked(instance)
    assert violation == 0
    assert Checker(instance).accepts(values)


def test_annealing_keeps_a_permutation_and_so_finds_a_magic_square():
    n = 14
    lines = [f"x[{i}][]" for i in range(n)] + [f"x[][{j}]" for j in range(n)]
    condition = f"<condition> (eq,{n * (n * n + 1) // 2}) </condition>"
    sums = "".join(f"<sum> <list> {line} </list> {condition} </sum>" for line in lines)
    variables = f'<array id="x" size="[{n}][{n}]"> 1..{n * n} </array>'
    text = instance_text(variables, f"<allDifferent> x[][] </allDifferent> {sums}")
    instance = read_instance(io.BytesIO(text.encode()))
    sheet = sheet_of(load_network(instance).model, 1)
    annealing = Annealing(sheet.moves())
    assert sorted(values_in(sheet)) == list(range(1, n * n + 1))
    values = dict(annealing.run(50_000_000, 0.2))
    assert Checker(instance).accepts([values[sheet.of_variable[x]] for x in sheet.model.variables])


@pytest.mark.parametrize("cost", ["end[5]", "add(max(0,sub(end[2],20)),max(0,sub(end[5],50)))"])
def test_the_times_of_a_sequence_follow_from_its_order(cost):
    lengths, releases = (9, 4, 17, 6, 11, 2), (0, 30, 3, 12, 0, 41)
    rows = "<allDifferent> job[] </allDifferent>"
    for i in range(6):
        for name, amounts in (("length", lengths), ("release", releases)):
            rows += (
                f"<element> <list> {' '.join(map(str, amounts))} </list> <index> job[{i}] </index>"
                f"<value> {name}[{i}] </value> </element>"
            )
        for start in [f"release[{i}]", f"end[{i - 1}]"][: 1 + (i > 0)]:
            rows += f"<intension> ge(end[{i}],add({start},length[{i}])) </intension>"
    arrays = '<array id="job" size="[6]"> 0..5 </array>' + "".join(
        f'<array id="{name}" size="[6]"> 0..200 </array>' for name in ("length", "release", "end")
    )
    text = instance_text(arrays, rows, f"<minimize> {cost} </minimize>")
    sheet = sheet_of(translate(read_instance(io.BytesIO(text.encode()))), 1, is_whole=True)
    sheet.moves()
    values, end = values_in(sheet), 0
    assert len(sheet.free) == 6
    for i, job in enumerate(values[:6]):
        end = max(end, releases[job]) + lengths[job]
        assert values[18 + i] == end
