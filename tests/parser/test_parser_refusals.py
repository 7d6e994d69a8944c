"""Whatever could change the meaning is refused, with its line and its cause."""

import pytest
from snippets import document, read

from xcsp_parser import MalformedError, UnsupportedError

LIST = "<list> x[] </list>"
LIMIT = "<condition> (le,1) </condition>"
CLAUSE = "<clause> %0 </clause>"
COLOURS = '<array id="c" size="[2]" type="symbolic"> red blue </array> <var id="n"> 0 1 </var>'
PACKING_OF_EXPRESSIONS = '<minimize type="binPacking"> <list> neg(b) </list> <sizes> 1 </sizes> </minimize>'


def refusal(kind, text):
    with pytest.raises(kind) as caught:
        read(text)
    return caught.value


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        ("<alldifferent> x[] </alldifferent>", "did you mean 'allDifferent'?"),
        (f"<sum> {LIST} <coefs> 1x4 </coefs> {LIMIT} </sum>", "did you mean 'coeffs'?"),
        (f"<sum> {LIST} <conditon> (le,1) </conditon> </sum>", "did you mean 'condition'?"),
        (f'<sum reifiedby="b"> {LIST} {LIMIT} </sum>', "did you mean 'reifiedBy'?"),
        (f"<sum> {LIST} {LIST} {LIMIT} </sum>", "more than one <list>"),
        (f"<sum> {LIST} 3 {LIMIT} </sum>", "stray text '3'"),
        (f"<sum> <list> x[] <b/> </list> {LIMIT} </sum>", "unexpected element <b>"),
        (f"<sum> {LIST} <condition> (leq,1) </condition> </sum>", "unknown operator 'leq'"),
        (f"<sum> {LIST} <condition> (in,b) </condition> </sum>", "a range or a set"),
        (f"<sum> {LIST} <condition> (le,1 2) </condition> </sum>", "expected one value"),
        ("b <clause> b </clause>", "stray text 'b'"),
        ("<clause> b,b </clause>", "expected a space"),
        ("<clause> %0 </clause>", "outside the template"),
        ("<clause> x[2..1] </clause>", "out of range"),
        ("<clause> x[-1] </clause>", "out of range"),
        ("<clause> b[0] </clause>", "wrong number of indexes"),
        ("<intension> sub(b,b,b) </intension>", "sub takes 2 operands, not 3"),
        ("<intension> add(x[],1) </intension>", "stands in an expression"),
        ("<intension> in(b,1) </intension>", "set(...)"),
        ("<intension> eq(b,set(1)) </intension>", "set(...)"),
        (f"<sum> {LIST} <condition> (in,5..2) </condition> </sum>", "bounds reversed"),
        ("<intension> in(b,{1 2}) </intension>", "expected ',' or '}'"),
        ("<clause> range(0, 3, 0) </clause>", "the step 0"),
        ("<intension/>", "found nothing"),
        ("<not> <clause> b </clause> <clause> b </clause> </not>", "takes 1 operand, not 2"),
        ("<maximum> <list/> <condition> (le,1) </condition> </maximum>", "empty <list>"),
        (f"<lex> {LIST} <list> b </list> <operator> lt </operator> </lex>", "needs 4"),
        (f"<ordered> {LIST} <operator> eq </operator> </ordered>", "<operator>"),
        (f"<channel> {LIST} <list> b </list> </channel>", "longer than the second"),
        (f'<element> {LIST} <index rank="frist"> b </index> <value> 1 </value> </element>', "'first'?"),
        (f"<element> {LIST} <value> 1 </value> {LIMIT} </element>", "cannot have both"),
        ("<allDifferent> <matrix> x[] </matrix> </allDifferent>", "two dimensions"),
        ("<allDifferent> <matrix> (b,b)(b) </matrix> </allDifferent>", "needs 2"),
        (f"<allDifferent> {LIST} <except> b </except> </allDifferent>", "expected an integer"),
        (f"<precedence> {LIST} <values> 1 1 </values> </precedence>", "repeats a value"),
        ("<mdd> <list> b </list> <transitions> (r,0,n)(n,0,t) </transitions> </mdd>", "must have 1 arcs"),
        ("<mdd> <list> b </list> <transitions> (r,0,t)(r,1,u) </transitions> </mdd>", "one terminal"),
        ("<extension> <list> b b </list> <supports> (0,0..1) </supports> </extension>", "in a tuple"),
        ('<extension type="hybrid-2"><list> b b </list><supports> (0,c2) </supports></extension>', "'c2'"),
        (f"<group> {CLAUSE} <args> b b </args> </group>", "has 2 arguments"),
        (f"<group> {CLAUSE} <args> y </args> </group>", "'y' is not declared"),
        (f"<group> {CLAUSE} </group>", "no <args>"),
        (f"<group> {CLAUSE} <args> b </args> {CLAUSE} </group>", "unexpected element <clause>"),
        (f'<slide> <list offset="0"> x[] </list> {CLAUSE} </slide>', "positive offset"),
        (f'<slide> <list collect="2"> x[] </list> {CLAUSE} </slide>', "collects 2"),
        ("<clause> &secret; </clause>", "not well formed"),
    ],
)
def test_malformed_constraint(constraint, cause):
    error = refusal(MalformedError, document(constraint))
    assert cause in error.cause
    assert error.line == 3


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ('<var id="a"/>', "is empty"),
        ("<var> 1 </var>", "has no id"),
        ('<var id="a b"> 1 </var>', "is not a name"),
        ('<var id="a" type="symbolic"> red 12 </var>', "'12' cannot be a symbol"),
        ('<var id="a" type="symbolic"> red,blue </var>', "cannot be a symbol"),
        ('<var id="a" type="symbolic"> * </var>', "cannot be a symbol"),
        ('<var id="a" as="z"/>', "names no earlier declaration"),
        ('<var id="a"> 1 </var> <var id="b" as="a"> 2 </var>', "stray text"),
        ('<var id="a" size="[2]"> 1 </var>', "attribute 'size'"),
        ('<array id="a" size="2"> 1 </array>', "needs a size"),
        ('<array id="a" size="[0]"> 1 </array>', "not positive"),
        ('<array id="a" size="[2]"> <domain for="a[] a[1]"> 1 </domain> </array>', "two domains"),
        ('<array id="a" size="[2]"> <domain for="a[0]"> 1 </domain> </array>', "has no domain"),
    ],
)
def test_malformed_declaration(variables, cause):
    assert cause in refusal(MalformedError, document("<clause> a[] </clause>", variables)).cause


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (document("<adhoc> <form> mine </form> </adhoc>"), "adhoc"),
        (document('<allDifferent type="soft"> x[] </allDifferent>'), "soft"),
        (document('<block reifiedBy="b"/>'), "reifiedBy"),
        (document("<intension> eq(card(b),1) </intension>"), "card"),
        (document(objective='<minimize type="lex"> x[] </minimize>'), "lex"),
        (document(objective="<minimize> b </minimize> <maximize> b </maximize>"), "more than one objective"),
        (document(variables='<var id="a"> 0..+infinity </var>'), "infinity"),
        (document("<intension> lt(c[0],c[1]) </intension>", COLOURS), "symbolic"),
        (document("<intension> eq(c[0],n) </intension>", COLOURS), "symbolic"),
        (document(f"<sum> <list> c[] </list> {LIMIT} </sum>", COLOURS), "symbolic"),
        (document(f"<nValues> <list> c[] n </list> {LIMIT} </nValues>", COLOURS), "symbolic"),
        (
            document(f"<element> <list> c[] </list> <index> n </index> {LIMIT} </element>", COLOURS),
            "symbolic",
        ),
        (document("", COLOURS, '<minimize type="maximumArg"> c[] </minimize>'), "symbolic"),
        (document(objective=PACKING_OF_EXPRESSIONS), "over expressions"),
        (document("", COLOURS, "<minimize> c[0] </minimize>"), "symbolic"),
        ('<!DOCTYPE instance [<!ENTITY e "b">]>' + document("<clause> &e; </clause>"), "DOCTYPE"),
    ],
)
def test_unsupported_feature_is_named(text, name):
    assert name in refusal(UnsupportedError, text).cause


def test_tests_on_symbols_can_be_counted():
    text = document(f"<sum> <list> eq(c[0],red) ne(c[0],c[1]) n </list> {LIMIT} </sum>", COLOURS)
    assert read(text).symbols == ("red", "blue")


def test_an_objective_needs_a_cop():
    text = document(objective="<minimize> b </minimize>").replace("COP", "CSP")
    assert "type CSP, but an objective" in refusal(MalformedError, text).cause


def test_a_second_root_is_refused():
    assert refusal(MalformedError, document() + document()).line == 5


def test_lines_are_exact_in_long_files_with_comments():
    filler = "<!-- <a>\n --> <clause\nnote='>'><![CDATA[b]]></clause> <?pi <b>?>\n" * 30_000
    error = refusal(MalformedError, document(filler + "<clause> b\nb\nnope </clause>"))
    assert error.line == 3 + 90_000 + 2


def test_text_from_the_file_cannot_start_a_line_of_the_message():
    error = refusal(MalformedError, document("<clause> b </clause> a\ns UNSATISFIABLE\u2028s"))
    assert len(str(error).splitlines()) == 1
