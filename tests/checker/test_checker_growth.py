"""Reading and checking one global constraint take time in proportion to its text."""

import io
import time
from math import isqrt

import pytest

from xcsp_parser import read_instance
from xcsp_solver.checker import Checker

WIDE = 10**9


def tag(name, *content):
    return f"<{name}> {' '.join(map(str, content))} </{name}>"


def listed(name, *others):
    return tag(name, tag("list", "x[]"), *others)


def boxes(places, lengths):
    """Along the first axis, the origins are the variables."""
    origins = (f"({','.join([f'x[{i}]', *map(str, place[1:])])})" for i, place in enumerate(places))
    text = tag("noOverlap", tag("origins", *origins), tag("lengths", *lengths))
    return text, [place[0] for place in places]


def planks(n):
    """Half of them lie and half stand, so that a sweep along either axis meets many at once."""
    places = [(0, i) for i in range(n // 2)] + [(n + i, 0) for i in range(n // 2)]
    return boxes(places, [f"({n},1)"] * (n // 2) + [f"(1,{n})"] * (n // 2))


def limit(bound):
    return tag("condition", f"(le,{bound})")


def cube(n):
    side = round(n ** (1 / 3))
    return boxes([(i % side, i // side % side, i // side**2) for i in range(n)], ["(1,1,1)"] * n)


# For a size: a constraint on x[], and a solution.
SHAPES = {
    "precedence": lambda n: (listed("precedence"), range(n)),
    "cumulative": lambda n: (
        tag(
            "cumulative",
            tag("origins", "x[]"),
            tag("lengths", f"{WIDE}x{n}"),
            tag("heights", f"1x{n}"),
            limit(n),
        ),
        range(n),
    ),
    "tasks": lambda n: (tag("noOverlap", tag("origins", "x[]"), tag("lengths", f"1x{n}")), range(n)),
    "grid": lambda n: boxes([divmod(i, isqrt(n)) for i in range(n)], ["(1,1)"] * n),
    "planks": planks,
    "cube": cube,
    "cardinality": lambda n: (
        listed("cardinality", tag("values", *range(n // 2)), tag("occurs", *[f"0..{WIDE}"] * (n // 2))),
        [i // 2 for i in range(n)],
    ),
    "binPacking": lambda n: (
        listed("binPacking", tag("sizes", f"1x{n}"), tag("loads", f"2x{n // 2}")),
        [i // 2 for i in range(n)],
    ),
    "count": lambda n: (listed("count", tag("values", "x[]"), limit(n)), range(n)),
    "nValues": lambda n: (listed("nValues", tag("except", *range(n)), limit(0)), range(n)),
    "allDifferent": lambda n: (listed("allDifferent", tag("except", *range(n))), [0] * n),
    "channel": lambda n: (listed("channel"), range(n)),
    "circuit": lambda n: (listed("circuit"), [*range(1, n), 0]),
    "stretch": lambda n: (
        listed("stretch", tag("values", *range(n)), tag("widths", f"1..{WIDE}x{n}")),
        range(n),
    ),
    "maximumArg": lambda n: (listed("maximumArg", tag("condition", f"(in,{n - 1}..{WIDE})")), [0] * n),
    "flow": lambda n: (
        listed("flow", tag("balance", f"0x{n}"), tag("arcs", *(f"({i},{(i + 1) % n})" for i in range(n)))),
        [WIDE] * n,
    ),
}


def seconds(shape, n):
    constraint, values = SHAPES[shape](n)
    variables = tag("variables", f'<array id="x" size="[{n}]"> 0..{WIDE} </array>')
    text = f'<instance format="XCSP3" type="CSP"> {variables} {tag("constraints", constraint)} </instance>'
    start = time.process_time()
    assert Checker(read_instance(io.BytesIO(text.encode()))).accepts(values)
    return time.process_time() - start


@pytest.mark.parametrize("shape", SHAPES)
def test_twenty_times_the_variables_take_far_less_than_four_hundred_times_as_long(shape):
    assert seconds(shape, 20_000) < 100 * seconds(shape, 1000) + 0.2
