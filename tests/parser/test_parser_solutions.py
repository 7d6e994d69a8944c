"""Reading and writing instantiations."""

import gzip
import io

import pytest
from snippets import document, read

from xcsp_parser import MalformedError, format_solution, parse_solution, read_solution
from xcsp_solver.checker import Checker

INSTANCE = read(
    document(
        variables='<array id="h" size="[2][2]"> <domain for="h[0][] h[1][1]"> -1..9 </domain> </array>'
        '<var id="c" type="symbolic"> red box2 </var>'
    )
)
LINE = (
    '<instantiation type="optimum" cost="-7"> <list> h[][] c </list> '
    "<values> -1 -1 * 9 box2 </values> </instantiation>"
)
EARLIER = LINE.replace("9", "8")


def instantiation(names, values, attributes=""):
    return f"<instantiation {attributes}><list> {names} </list><values> {values} </values></instantiation>"


def test_format_names_arrays_holes_and_symbols():
    assert format_solution(INSTANCE, [-1, -1, 9, 1], -7, optimum=True) == LINE
    plain = format_solution(INSTANCE, [0, 0, 0, 0], None, optimum=False)
    assert plain.startswith('<instantiation type="solution"> ')


@pytest.mark.parametrize(
    "content",
    [
        LINE.encode(),
        LINE.replace("-1 -1 *", "-1x2 *x1").encode(),
        f'<?xml version="1.0" encoding="UTF-16"?>\r\n{LINE}'.encode("utf-16"),
        gzip.compress(LINE.encode()),
        f"{LINE}\n<!-- {EARLIER} -->".encode(),
        f"c hello\nv {EARLIER}\no -7\ns OPTIMUM FOUND\nv {LINE}\nc {EARLIER}\n".encode(),
        ("v " + LINE.replace("> ", ">\r\nc progress <\r\nv ")).encode(),
        f"\x1b[92mv\x1b[0m {LINE}\nd CPU 1".encode(),
    ],
)
def test_the_last_instantiation_is_read(content):
    solution = read_solution(io.BytesIO(content), INSTANCE)
    assert solution == (dict(zip(INSTANCE.variables, [-1, -1, 9, 1], strict=True)), -7)


def test_a_solution_can_be_partial():
    solution = parse_solution(instantiation("h[0][]", "* +40"), INSTANCE)
    assert solution == ({INSTANCE.variables[1]: 40}, None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("s UNSATISFIABLE", "no <instantiation>"),
        (f"v {EARLIER}\nv {LINE[:-30]}", "line 2: the last <instantiation> is cut off"),
        (document(instantiation("b", "1")), "found an <instance>"),
        ("\n\n" + instantiation("hh[0][0]", "1"), "line 3: 'hh' is not declared"),
        (instantiation("h[0][]", "1"), "needs 2"),
        (instantiation("h[1][0]", "1"), "must get '*'"),
        (instantiation("h[0][0] h[0][0]", "1 2"), "two different values"),
        (instantiation("h[0][0]", "1.5"), "expected an integer"),
        (instantiation("c", "rad"), "unknown symbol 'rad'"),
        (instantiation("3", "3"), "only variables"),
        (instantiation("c", "red", 'cost="low"'), "the cost must be an integer"),
    ],
)
def test_malformed_solution(text, cause):
    with pytest.raises(MalformedError) as caught:
        parse_solution(text, INSTANCE)
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    "symbol", ["on-call", "a.b", "x+1", "#1", "a&b", "<5", "a[0]", "a*", "50%", "é€", "1st"]
)
def test_a_symbol_is_read_wherever_it_stands_and_written_back(symbol):
    text = symbol.replace("&", "&amp;").replace("<", "&lt;")
    instance = read(
        document(
            f"<intension> eq(c[0],{text}) </intension>"
            f"<extension> <list> c[] </list> <supports> (other,*)( {text} ,{text}) </supports> </extension>"
            f'<extension type="hybrid-1"> <list> c[] </list> <supports> ({text},*) </supports> </extension>'
            f"<group> <instantiation> <list> %0 </list> <values> %1 </values> </instantiation>"
            f"<args> c[1] {text} </args> </group>",
            f'<array id="c" size="[2]" type="symbolic"> other {text} </array>',
        )
    )
    assert instance.symbols == ("other", symbol)
    assert Checker(instance).accepts([1, 1]) and len(list(Checker(instance).violations([0, 0]))) == 3
    assert list(parse_solution(format_solution(instance, [1, 0], None, False), instance).values.values()) == [
        1,
        0,
    ]
