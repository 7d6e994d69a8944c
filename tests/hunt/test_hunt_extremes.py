"""Deep nesting is solved, and arithmetic that could pass 64 bits is solved or refused by name."""

from random import Random

import hunt_trial
import pytest
from hunt_model import Model, element
from hunt_settings import MODES

from xcsp_solver.errors import UnsupportedError
from xcsp_solver.solving.loading import load_network

DEPTH = 995
HUGE = 2**62
SETTINGS = [{"options": {"search": search, "seed": 2}, "thresholds": {}, "shed": 0} for search in MODES]


def statuses(domains, constraints, objective=""):
    answers = hunt_trial.run(hunt_trial.Trial(Model(domains, constraints, objective).text(), SETTINGS))
    return {status: count for status, count in answers.items() if "certified" not in status}


@pytest.mark.parametrize(
    "layers",
    [
        ["add(x[0],", "sub(x[1],"],
        ["neg(", "abs("],
        ["max(x[0],", "dist(x[1],", "min(x[2],"],
        ["or(eq(x[0],1),", "and(ne(x[1],0),", "not("],
        ["xor(x[0],", "iff(x[1],", "imp(x[2],"],
        ["if(x[0],x[1],", "mul(gt(x[1],0),"],
    ],
    ids=lambda layers: layers[0].split("(")[0],
)
def test_deep_expressions(layers):
    nested = "".join(Random(0).choices(layers, k=DEPTH)) + "x[2]" + ")" * DEPTH
    answers = statuses(["0..2"] * 3, [element("intension", f"ne({nested},2)")], element("maximize", nested))
    assert answers == {"OPTIMUM FOUND": len(MODES)}


@pytest.mark.parametrize("tags", [["not"], ["and", "or"], ["xor", "iff", "ifThen"]], ids="-".join)
def test_deep_meta_constraints(tags):
    nested = element("allDifferent", "x[0] x[1] x[2]")
    for depth in range(DEPTH):
        tag = tags[depth % len(tags)]
        sibling = None if tag == "not" else element("intension", f"ne(x[{depth % 3}],{depth % 4})")
        nested = element(tag, sibling, nested)
    assert statuses(["0..2"] * 3, [nested]) == {"SATISFIABLE": len(MODES)}


@pytest.mark.parametrize(
    "constraint",
    [
        "<intension> eq(mul(x[0],x[1]),mul(x[2],x[2])) </intension>",
        "<intension> gt(pow(x[0],3),x[1]) </intension>",
        "<intension> gt(pow(2,x[0]),x[1]) </intension>",
        f"<sum><list>x[]</list> <coeffs> {HUGE} {1 - HUGE} 5 </coeffs> <condition>(le,8)</condition> </sum>",
    ],
)
def test_arithmetic_past_64_bits_is_refused(constraint):
    with pytest.raises(UnsupportedError, match=r"2\^60"):
        load_network(hunt_trial.parse(Model([f"0..{2**40}"] * 3, [constraint]).text()))


@pytest.mark.parametrize(
    "expression",
    [
        f"lt(x[0],mul({HUGE},{HUGE}))",
        f"ne(add(x[0],{HUGE},{HUGE},{HUGE},{HUGE}),x[1])",
        f"eq(mul(x[0],{HUGE},4),mul(x[1],{HUGE},8))",
        f"or(le(add(x[0],mul({HUGE},4)),x[1]),le(add(x[1],1),x[0]))",
    ],
)
def test_huge_constants_that_cancel_or_decide_are_exact(expression):
    assert statuses(["0..4"] * 2, [element("intension", expression)]) == {"SATISFIABLE": len(MODES)}
