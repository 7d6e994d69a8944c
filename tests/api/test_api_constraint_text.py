"""Constraints in a modeller's words."""

import pytest
from instances_for_tests import ROOT

from xcsp_parser import variables_of
from xcsp_solver import load
from xcsp_solver.solving.constraint_text import text_of

VARIABLES = '<array id="x" size="[20]"> 0..9 </array> <var id="c" type="symbolic"> red blue </var>'
TEXTS = {
    "<intension> le(mul(add(x[0],1),2),sub(x[1],sub(x[2],3))) </intension>": (
        "(x[0] + 1) * 2 <= x[1] - (x[2] - 3)"
    ),
    "<intension> or(eq(c,blue),gt(dist(x[0],x[1]),2)) </intension>": "(c == 'blue') | (abs(x[0] - x[1]) > 2)",
    "<group> <intension> notin(%0,set(%1,4)) </intension> <args> neg(x[0]) 2 </args> </group>": (
        "-x[0] not in {2, 4}"
    ),
    "<extension> <list> c </list> <conflicts> red </conflicts> </extension>": "c not in {'red'}",
    "<allDifferent> <list> x[0..1] </list> <except> 0 </except> </allDifferent>": (
        "AllDifferent([x[0], x[1]], excepting=[0])"
    ),
    "<sum> <list> x[0..1] </list> <coeffs> 1 3 </coeffs> <condition> (in,{1,4..6}) </condition> </sum>": (
        "Sum(x[0], x[1] * 3) in {1, 4..6}"
    ),
    "<element> <list> 4 5 </list> <index> x[0] </index> <value> x[1] </value> </element>": (
        "[4, 5][x[0]] == x[1]"
    ),
    "<ordered> <list> x[0..1] </list> <operator> gt </operator> </ordered>": (
        "Decreasing(x[0], x[1], strict=True)"
    ),
    "<circuit> x[] </circuit>": f"Circuit({''.join(f'x[{i}], ' for i in range(10))}..., x[19])",
    f"<intension> {'abs(' * 1000}x[0]{')' * 1000} </intension>": f"{'abs(' * 11}...{')' * 11}",
}


@pytest.mark.parametrize(("constraint", "text"), TEXTS.items(), ids=TEXTS.values())
def test_the_text_of_a_constraint(constraint, text):
    sections = f"<variables> {VARIABLES} </variables> <constraints> {constraint} </constraints>"
    instance = load(f'<instance format="XCSP3" type="CSP"> {sections} </instance>')
    assert text_of(instance.constraints[0].form, instance.symbols) == text


def test_every_form_shows_its_variables():
    for path in sorted((ROOT / "tests/conformance").glob("[ef]*/*.xml")):
        instance = load(path)
        for constraint in instance.constraints:
            text = text_of(constraint.form, instance.symbols)
            assert "..." in text or all(x.name in text for x in variables_of(constraint.form)), (path, text)
