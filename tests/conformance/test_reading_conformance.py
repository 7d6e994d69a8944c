"""The parser and the checker alone, by brute force, against the known answers."""

import csv
from itertools import product
from math import prod
from pathlib import Path

import pytest

from xcsp_parser import MalformedError, UnsupportedError, read_instance
from xcsp_solver.checker import Checker

HERE = Path(__file__).parent
TOO_WIDE_TO_ENUMERATE = {"huge-domains.xml"}
FAULTS_OF_READING = ("circuit-", "objective-", "packed-", "slide-", "symbolic-")


def cases(*folders):
    return [
        pytest.param(HERE / folder / row["instance"], row, id=f"{folder}/{row['instance']}")
        for folder in folders
        for row in csv.DictReader((HERE / folder / "answers.csv").read_text(encoding="utf-8").splitlines())
        if row["instance"] not in TOO_WIDE_TO_ENUMERATE
        and (folder != "faults" or row["instance"].startswith(FAULTS_OF_READING))
    ]


def assignments(instance):
    """A variable that nothing mentions gets one value."""
    choices = [
        [value for low, high in variable.domain.ranges for value in range(low, high + 1)]
        if instance.mentioned[variable.number]
        else [variable.domain.ranges[0][0]]
        for variable in instance.variables
    ]
    assert prod(map(len, choices)) < 10**6
    return product(*choices)


@pytest.mark.parametrize(("path", "answer"), cases("forms", "edges", "faults"))
def test_brute_force_gives_the_known_answer(path, answer):
    instance = read_instance(path)
    checker = Checker(instance)
    solutions = list(filter(checker.accepts, assignments(instance)))
    assert bool(solutions) == (answer["status"] != "UNSAT")
    if answer["solutions"]:
        assert len(solutions) == int(answer["solutions"])
    if answer["objective"]:
        best = min if instance.objective.minimize else max
        assert best(map(checker.objective, solutions)) == int(answer["objective"])


def test_huge_domains_stay_ranges():
    checker = Checker(read_instance(HERE / "edges" / "huge-domains.xml"))
    assert checker.accepts([999_999_997, 3])
    assert not checker.accepts([999_999_996, 4])


@pytest.mark.parametrize(("path", "answer"), cases("invalid"))
def test_invalid_file_is_refused_with_its_cause(path, answer):
    with pytest.raises(UnsupportedError if answer["status"] == "UNSUPPORTED" else MalformedError) as refusal:
        read_instance(path)
    assert refusal.value.source == str(path)
    assert answer["must_mention"] in str(refusal.value).removeprefix(str(path))
