"""Past a limit the refusal is quick and small. Up to it, no stack overflows."""

import gc
import gzip
import tracemalloc

import pytest
from snippets import document, forms_of, read

from xcsp_parser import UnsupportedError, limits, source, variables_of
from xcsp_parser.limits import MAX_INTEGER, MAX_NESTING
from xcsp_solver.checker import Checker


def nested(opening, core, closing, depth):
    return opening * depth + core + closing * depth


def deep_expression(depth, leaf="b"):
    return nested("not(", leaf, ")", depth)


def peak_memory_of_refusal(content):
    tracemalloc.start()
    try:
        with pytest.raises(UnsupportedError, match="passes the limit"):
            read(content)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


GRID = '<array id="a" size="[100][100]"> 0 </array>'
PAST_A_LIMIT = {
    "cells": document(variables='<array id="a" size="[100000][100000][100000]"> 0 </array>'),
    "cells in all": document(variables="".join(f'<array id="{a}" size="[4000000]">0</array>' for a in "uvw")),
    "dimensions": document(variables=f'<array id="a" size="{"[1]" * 33}"> 0 </array>'),
    "name": document(variables=f'<array id="{"a" * 1000}" size="[1000000]"> 0 </array>'),
    "repetition": document("<clause> 0x999999999999 </clause>"),
    "repetitions in one list": document(f"<clause> {'0x9999999 ' * 6} </clause>"),
    "repetitions in all": document("".join(f"<clause> {k}x2000000 </clause>" for k in range(26))),
    "compact lists": document("".join(f"<clause> a[][{k % 9}..99] </clause>" for k in range(6000)), GRID),
    "rows of a group": document(
        f"<group> <clause> %... </clause> {'<args> a[][] </args>' * 5001} </group>", GRID
    ),
    "copies of a template": document(
        f"<group> <clause> %0 a[][] </clause> {'<args> 1 </args>' * 5001} </group>", GRID
    ),
    "Python's range": document("<clause> range(0, 999999999999) </clause>"),
    "integer": document(f"<clause> {MAX_INTEGER + 1} </clause>"),
    "integer that would wrap": document(f"<clause> {2**64 + 1} </clause>"),
    "bound": document(variables=f'<var id="a"> -{"9" * 5000}..0 </var>'),
    "operators": document(f"<intension> {deep_expression(MAX_NESTING + 1)} </intension>"),
    "a million operators": document(f"<intension> {deep_expression(10**6)} </intension>"),
    "blocks": document(nested("<block>", "", "</block>", 10**5)),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_refusal_takes_little_memory(name):
    assert peak_memory_of_refusal(PAST_A_LIMIT[name]) < 2**25


def test_compression_bomb_is_refused_before_it_fills_memory(monkeypatch):
    monkeypatch.setattr(source, "MAX_UNPACKED_BYTES", 2**24)
    bomb = gzip.compress(document("<clause>" + "b " * 2**24 + "</clause>").encode(), compresslevel=1)
    assert peak_memory_of_refusal(bomb) < 2**23


def test_a_file_just_within_the_limit_on_shorthands_is_read(monkeypatch):
    monkeypatch.setattr(limits, "LOOKAHEAD_EXPANSION", 1)
    monkeypatch.setattr(limits, "MAX_TOTAL_EXPANSION", 30)
    text = '<clause note="x[] x[]"> x[] m[][1..2] 0x16 b </clause> <!-- x[] --> <clause> m[][] </clause>'
    assert [len(form.positive) for form in forms_of(text)] == [25, 6]
    with pytest.raises(UnsupportedError, match="all shorthands"):
        forms_of(text.replace("0x16", "0x17"))


def test_precedence_lists_only_the_values_that_its_terms_can_reach():
    instance = read(
        document("<precedence> a[] </precedence>", '<array id="a" size="[3]"> -5 2..4000000000 </array>')
    )
    assert instance.constraints[0].form.values == (-5, 2, 3)
    assert [Checker(instance).accepts([-5, 2, last]) for last in (-5, 3, 4, 10**9)] == [
        True,
        True,
        False,
        False,
    ]


def test_the_largest_integers_are_exact():
    (form,) = forms_of(f"<allEqual> {MAX_INTEGER} -{MAX_INTEGER} 000000000000000000000000007 </allEqual>")
    assert form.terms == (MAX_INTEGER, -MAX_INTEGER, 7)


DEEPEST = {
    "expression": f"<intension> {deep_expression(MAX_NESTING)} </intension>",
    "ranges": f"<intension> {nested('in(', 'b', ',1..5)', MAX_NESTING)} </intension>",
    "blocks": nested("<block>", "<clause> b </clause>", "</block>", MAX_NESTING),
    "all at once": (
        "<group>"
        + nested("<not>", f"<clause> {deep_expression(MAX_NESTING, '%0')} </clause>", "</not>", MAX_NESTING)
        + f"<args> {deep_expression(MAX_NESTING)} </args> </group>"
    ),
}


@pytest.mark.parametrize("name", DEEPEST)
def test_the_deepest_nesting_is_read_and_checked(name):
    instance = read(document(DEEPEST[name], '<var id="b"> 0 1 </var>'))
    assert variables_of(instance.constraints[0].form) == list(instance.variables)
    assert [len(list(Checker(instance).violations([value]))) for value in (0, 1)] == [1, 0]


def test_the_cycle_collector_is_left_as_it_was_found():
    with pytest.raises(UnsupportedError):
        read(PAST_A_LIMIT["cells"])
    assert gc.isenabled()
