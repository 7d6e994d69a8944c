"""The verifier's reading of every form agrees with the checker of solutions, which shares none of it."""

from random import Random

import hunt
import hunt_oracle
import pytest
from hunt_model import parse

from xcsp_parser import forms
from xcsp_solver.checker import Checker, holds
from xcsp_solver.checker.certificates.operators import INTERVALS
from xcsp_solver.checker.certificates.premises import OBJECTIVE, Premises
from xcsp_solver.checker.certificates.terms import GLOBALS
from xcsp_solver.errors import UnsupportedError

N_INSTANCES, N_ROWS = 1200, 12


def as_form(term, operands, tables):
    if term.operator == "table":
        return forms.Extension(operands, tables[term.detail], True)
    if term.operator == "cumulative":
        return forms.Cumulative(
            operands[1::3], operands[2::3], operands[3::3], forms.Condition("le", operands[0])
        )
    return (forms.AllDifferent if term.operator == "allDifferent" else forms.Circuit)(operands)


def values_under(row, premises):
    values = {}
    for term in premises.terms.all:
        operands = tuple(values[operand] for operand in term.operands)
        if term.operator in GLOBALS:
            values[term] = int(holds(as_form(term, operands, premises.tables), ()))
        elif operands:
            values[term], same = INTERVALS[term.operator](*zip(operands, operands, strict=True))
            assert same == values[term]
        else:
            values[term] = term.detail if term.operator == "const" else row[term.detail.number]
        assert term.contains(values[term])
    return values


def test_premises_hold_exactly_when_the_checker_says_so():
    seen, n_true = set(), 0
    for number in range(N_INSTANCES):
        random, text = Random(number), hunt.trial_of("tiny", 1, number).text
        instance = parse(text)
        rows = [
            [random.choice(hunt_oracle.candidates(instance, x)) for x in instance.variables]
            for _ in range(N_ROWS)
        ]
        try:
            costs = [Checker(instance).objective(row) for row in rows]
            premises = Premises(instance, costs[0])
            said = [premises.of(k) for k in range(len(instance.constraints) + 1)]
        except UnsupportedError:  # a power of thousands of digits
            continue
        for row, cost in zip(rows, costs, strict=True):
            values = values_under(row, premises)
            truths = [all(values[term] for term in terms) for terms in said]
            assert truths[1:] == [holds(constraint.form, row) for constraint in instance.constraints], (
                text,
                row,
            )
            n_true += sum(truths[1:])
            if instance.objective:
                sign = 1 if instance.objective.minimize else -1
                is_better = cost is not None and (costs[0] is None or sign * cost < sign * costs[0])
                assert truths[OBJECTIVE] == is_better, (text, row)
        seen.update(type(constraint.form) for constraint in instance.constraints)
    assert seen == set(forms.Form.__args__)
    assert n_true > N_INSTANCES * N_ROWS / 2


@pytest.mark.parametrize("operator", ["mul", "div", "mod", "pow", "max", "min", "le", "eq", "add", "element"])
def test_an_interval_holds_every_result(operator):
    random = Random(operator)
    for _ in range(400):
        spans = [
            tuple(sorted(random.choices(range(-5, 6), k=2))) for _ in range(3 if operator == "element" else 2)
        ]
        low, high = INTERVALS[operator](*spans)
        for row in hunt_oracle.combinations([range(first, last + 1) for first, last in spans]):
            assert low <= INTERVALS[operator](*zip(row, row, strict=True))[0] <= high
