"""The meaning of forms where the conformance cases are silent, and the fast rules against slow ones."""

import random
from array import array
from itertools import combinations, product

import pytest

from xcsp_parser import UnsupportedError, forms
from xcsp_parser.terms import Call, Condition
from xcsp_solver.checker import holds
from xcsp_solver.checker.table_search import TableSearch

TRUE, FALSE = forms.Intension(1), forms.Intension(0)


def call(operator, *operands):
    return Call(operator, operands)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        (call("div", -7, 2), -3),
        (call("mod", -7, 3), -1),
        (call("mod", 7, -3), 1),
        (call("pow", 0, 0), 1),
        (call("pow", 2, -1), 0),
        (call("pow", -1, -3), -1),
        (call("pow", -1, 2**62), 1),
        (call("mul", 2**62, 2**62, -4), -(2**126)),
        (call("ne", 1, 2, 1), 0),
        (call("iff", 0, 0, 1), 0),
        (call("iff", 2, -1, 1), 1),
        (call("xor", 2, 3, 4), 1),
        (call("and", 2, -1), 1),
        (call("or", 0, 5), 1),
        (call("imp", 2, 3), 1),
        (call("not", 2), 0),
        (call("if", 2, 7, 8), 7),
        (call("in", 1), 0),
    ],
)
def test_value_of_an_expression(expression, value):
    assert holds(forms.Intension(call("eq", expression, value)), [])


def test_a_whole_intension_holds_only_at_one():
    assert [holds(forms.Intension(value), []) for value in (0, 1, 2)] == [False, True, False]


def test_a_power_too_large_to_hold_is_refused():
    with pytest.raises(UnsupportedError, match="limit"):
        holds(forms.Intension(call("pow", 2, 2**62)), [])


def forms_decided_without(term):
    """Forms whose truth is plain before `term` is looked at."""
    test = Condition("eq", term)
    never = Condition("lt", -9)
    return [
        forms.Intension(call("or", 1, term)),
        forms.Intension(call("if", 1, 1, term)),
        forms.Logic("if", (TRUE, TRUE, forms.Intension(term))),
        forms.Clause((1,), (term,)),
        forms.Ordered((1, 0, 0), (0, term), "lt"),
        forms.Lex(((0, 0), (1, term)), "lt"),
        forms.Cardinality((0,), (0, 1), (never, test)),
        forms.Extremum(True, (0,), never, test),
        forms.Element((0, term), 0, Condition("eq", 0)),
        forms.Element((0,), 5, test),
        forms.Element((), None, test),
        forms.ElementMatrix(((0,),), 5, 0, test),
        forms.ElementMatrix(((0,),), 5, term, never),
        forms.Channel((5,), (0, term)),
        forms.NoOverlap(((term,),), ((0,),)),
        forms.Cumulative((0,), (1,), (1,), test, ends=(5,)),
        forms.BinPacking((), (), test),
        forms.BinLoads((7,), (1,), (never, test)),
        forms.Knapsack((0,), (1,), never, (1,), test),
        forms.Circuit((0,), term),
        forms.Flow((1,), (0, 0), ((0, 1),), (1,), test),
    ]


@pytest.mark.parametrize("term", [call("div", 1, 0), call("mod", 1, 0), call("pow", 0, -1)])
def test_a_zero_divisor_anywhere_makes_the_whole_constraint_false(term):
    for undefined, defined in zip(forms_decided_without(term), forms_decided_without(1), strict=True):
        assert not holds(forms.Logic("or", (TRUE, undefined)), []), undefined
        assert holds(forms.Logic("or", (TRUE, defined)), []), defined


@pytest.mark.parametrize(
    ("form", "truth"),
    [
        (forms.Logic("xor", (TRUE, TRUE, TRUE)), True),
        (forms.Logic("imp", (TRUE, FALSE)), False),
        (forms.AllEqual((0, 1), (0, 1)), True),
        (forms.AllEqualLists(((0, 1), (2, 2), (0, 1)), ((2, 2),)), True),
        (forms.AllEqualLists(((0, 1), (2, 2))), False),
        (forms.Cumulative((0,), (2,), (3,), Condition("ge", 1)), False),
        (forms.Cumulative((0, 10**15), (10**15, 10**15), (3, 3), Condition("le", 3)), True),
        (forms.BinPacking((0, 5), (2, 2), Condition("ge", 2)), True),
        (forms.BinLoads((1,), (0,), (Condition("le", 9),)), False),
        (forms.Stretch((0, 1), (0, 1), ((1, 1), (1, 1)), ((0, 1),)), True),
        (forms.Stretch((1, 0), (0, 1), ((1, 1), (1, 1)), ((0, 1),)), False),
        (forms.Circuit((1, 2, 1)), False),
        (forms.Circuit((1, 0, 3, 2)), False),
    ],
)
def test_our_reading_of_corner_cases(form, truth):
    assert holds(form, []) == truth


@pytest.mark.parametrize("zero_ignored", [True, False])
def test_the_sweep_of_no_overlap_agrees_with_trying_all_pairs(zero_ignored):
    rng = random.Random(1)
    for _ in range(2000):
        axes, boxes = range(rng.randint(1, 3)), range(rng.randint(0, 5))
        origins = tuple(tuple(rng.randint(-2, 4) for _ in axes) for _ in boxes)
        lengths = tuple(tuple(rng.randint(-1, 4) for _ in axes) for _ in boxes)
        solid = [i for i in boxes if not (zero_ignored and 0 in lengths[i])]
        expected = all(
            any(origins[i][k] + lengths[i][k] <= origins[j][k] for k in axes for i, j in (pair, pair[::-1]))
            for pair in combinations(solid, 2)
        )
        assert holds(forms.NoOverlap(origins, lengths, zero_ignored), []) == expected


@pytest.mark.parametrize("n_axes", [2, 3])
def test_cutting_many_boxes_apart_misses_no_overlap(n_axes):
    rng = random.Random(4)
    origins = tuple(product(range(0, 30 if n_axes == 2 else 12, 2), repeat=n_axes))
    verdicts = []
    for _ in range(60):
        stray = tuple(rng.randint(-1, 12) for _ in range(n_axes))
        extent = tuple(rng.choice((-1, 0, 1, 1, 2, 5)) for _ in range(n_axes))
        expected = all(
            any(o + 1 <= s or s + e <= o for o, s, e in zip(origin, stray, extent, strict=True))
            for origin in origins
        )
        form = forms.NoOverlap((*origins, stray), (*[(1,) * n_axes] * len(origins), extent), False)
        assert holds(form, []) == expected
        verdicts.append(expected)
    assert set(verdicts) == {False, True}


def test_the_sweep_of_cumulative_agrees_with_trying_all_times():
    rng = random.Random(2)
    for _ in range(2000):
        tasks = [
            (rng.randint(-2, 4), rng.randint(-1, 4), rng.randint(-1, 3)) for _ in range(rng.randint(1, 5))
        ]
        limit = rng.randint(-1, 5)
        expected = all(sum(h for o, d, h in tasks if o <= time < o + d) <= limit for time in range(-3, 9))
        assert holds(forms.Cumulative(*zip(*tasks, strict=True), Condition("le", limit)), []) == expected


def test_table_search_agrees_before_and_after_it_hashes_the_rows():
    rng = random.Random(3)
    for n_rows in [0, 1, 2, 7, 8, 40] * 5:
        rows = [rng.choices([-1, 0, 1, 2, forms.STAR], k=3) for _ in range(n_rows)]
        search = TableSearch(forms.Table(3, array("q", [cell for row in rows for cell in row]), True))
        for values in product([0, -1, 1, 2, 2**70], repeat=3):
            expected = any(
                all(c in (v, forms.STAR) for c, v in zip(row, values, strict=True)) for row in rows
            )
            assert search.matches(values) == expected


def test_table_search_on_more_columns_than_a_word_has_bits():
    search = TableSearch(forms.Table(70, array("q", [0] * 69 + [forms.STAR]), True))
    assert all(search.matches([0] * 69 + [last]) for last in range(20))
    assert not search.matches([1] * 70)
