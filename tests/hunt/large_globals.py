"""Runs each global constraint on many variables, and on wide domains, and prints what that takes.

    python tests/hunt/large_globals.py [--variables 5000] [--seconds 3] [SHAPE ...]

It exits with 1 if a run loads too slowly, holds too much memory, or stops late.
"""

import argparse
import multiprocessing
import resource
import sys
import time

from hunt_model import compound, element, tuples

import xcsp_solver

WIDTH, FEW = 10**9, 6
MOST_MIB, MOST_LATENESS = 400, 1.0


def cyclic(n, period):
    return [1 + 7 * i % period for i in range(n)]


def pairs(n, name):
    return tuples((f"{name}[{i}]", f"{name}[{i + 1}]") for i in range(0, n - 1, 2))


def halves(n):
    return element("list", f"x[0..{n // 2 - 1}]"), element("list", f"x[{n // 2}..{n - 1}]")


def listed(tag, **children):
    return compound(tag, list="x[]", **children)


# Each is a function of the number of variables, in `x[]` and `y[]` alike. `z` is one more.
SHAPES = {
    "allDifferent": lambda n: element("allDifferent", "x[]"),
    "allDifferent-except": lambda n: compound("allDifferent", list="x[]", **{"except": 0}),
    "allDifferent-lists": lambda n: element(
        "allDifferent", [element("list", f"x[{i}] y[{i}]") for i in range(n)]
    ),
    "allDifferent-matrix": lambda n: compound("allDifferent", matrix=pairs(n, "x")),
    "allEqual": lambda n: element("allEqual", "x[]"),
    "allEqual-except": lambda n: compound("allEqual", list="x[]", **{"except": 0}),
    "ordered": lambda n: listed("ordered", operator="lt"),
    "lex": lambda n: compound("lex", *halves(n), operator="lt"),
    "lex-matrix": lambda n: compound("lex", matrix=pairs(n, "x"), operator="le"),
    "precedence": lambda n: element("precedence", "x[]"),
    "precedence-covered": lambda n: element(
        "precedence", element("list", "x[]"), element("values", range(n // 2), covered="true")
    ),
    "sum": lambda n: listed("sum", coeffs=cyclic(n, 10), condition="(eq,z)"),
    "sum-products": lambda n: listed("sum", coeffs="y[]", condition="(eq,z)"),
    "count": lambda n: listed("count", values="1 3", condition="(eq,z)"),
    "count-variable": lambda n: listed("count", values="z", condition="(ge,3)"),
    "nValues": lambda n: listed("nValues", condition=f"(eq,{n // 2})"),
    "cardinality": lambda n: listed("cardinality", values=range(n // 2), occurs=["1..3"] * (n // 2)),
    "cardinality-variable": lambda n: listed("cardinality", values=range(n), occurs="y[]"),
    "maximum": lambda n: listed("maximum", condition="(eq,z)"),
    "minimumArg": lambda n: element(
        "minimumArg", element("list", "x[]"), element("condition", "(eq,z)"), rank="first"
    ),
    "element": lambda n: listed("element", index="z", value="y[0]"),
    "element-member": lambda n: listed("element", value="z"),
    "element-matrix": lambda n: compound("element", matrix=pairs(n, "x"), index="y[0] y[1]", value="z"),
    "channel": lambda n: element("channel", element("list", "x[]"), element("list", "y[]")),
    "channel-self": lambda n: element("channel", "x[]"),
    "channel-value": lambda n: listed("channel", value="z"),
    "noOverlap": lambda n: compound("noOverlap", origins="x[]", lengths=[1] * n),
    "noOverlap-variable": lambda n: compound("noOverlap", origins="x[]", lengths="y[]"),
    "noOverlap-boxes": lambda n: compound(
        "noOverlap", origins=pairs(n, "x"), lengths=tuples([(2, 3)] * (n // 2))
    ),
    "cumulative": lambda n: compound(
        "cumulative", origins="x[]", lengths=cyclic(n, 3), heights=cyclic(n, 5), condition="(le,z)"
    ),
    "cumulative-variable": lambda n: compound(
        "cumulative", origins="x[]", lengths=cyclic(n, 3), heights="y[]", condition="(le,9)"
    ),
    "binPacking": lambda n: listed("binPacking", sizes=cyclic(n, 10), condition="(le,15)"),
    "binPacking-loads": lambda n: listed("binPacking", sizes=cyclic(n, 10), loads="y[]"),
    "knapsack": lambda n: element(
        "knapsack",
        element("list", "x[]"),
        element("weights", cyclic(n, 10)),
        element("condition", f"(le,{n})"),
        element("profits", cyclic(n, 9)),
        element("condition", f"(ge,{n})"),
    ),
    "circuit": lambda n: listed("circuit", size="z"),
    "regular": lambda n: listed("regular", transitions="(a,0,a)(a,≥1,b)(b,≤2,a)", start="a", final="a"),
    "stretch": lambda n: listed("stretch", values="0 1 2", widths="1..2 2..4 1..3"),
    "extension": lambda n: listed("extension", conflicts=tuples([[0] * n, [1] * n])),
    "flow": lambda n: listed(
        "flow", balance=[2, *[0] * (n - 2), -2], arcs=tuples((i, (i + 1) % n) for i in range(n))
    ),
}


def document(shape, n, top):
    arrays = [element("array", f"0..{top}", id=name, size=f"[{n}]") for name in "xy"]
    variables = element("variables", arrays, element("var", f"0..{top}", id="z"))
    return element(
        "instance", variables, element("constraints", SHAPES[shape](n)), format="XCSP3", type="CSP"
    )


def _solve(text, seconds):
    start = time.monotonic()
    try:
        result = xcsp_solver.solve(text, time_limit=seconds)
    except xcsp_solver.UnsupportedError:
        return "refused", time.monotonic() - start, 0.0, 0
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
    return result.status, result.statistics["load_time"], max(time.monotonic() - start - seconds, 0), peak


def measure(shape, n, top, seconds):
    """In a fresh process: the status, the seconds of loading and past the limit, and the peak in MiB."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_solve, (document(shape, n, top), seconds)).get(3 * seconds)
        except multiprocessing.TimeoutError:
            return "no answer", 0.0, 2.0 * seconds, 0


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shapes", nargs="*", metavar="SHAPE", help="all by default")
    parser.add_argument("--variables", type=int, default=5000)
    parser.add_argument("--seconds", type=float, default=3)
    arguments = parser.parse_args()
    n_short = 0
    for shape in arguments.shapes or SHAPES:
        for n, top in ((arguments.variables, arguments.variables - 1), (FEW, WIDTH)):
            status, loading, lateness, peak = measure(shape, n, top, arguments.seconds)
            falls_short = not loading or lateness > MOST_LATENESS or peak > MOST_MIB
            n_short += falls_short
            print(
                f"{shape:21} {n:5} on 0..{top:<10} {status:13} load {loading:4.2f} s,",
                f"{lateness:4.2f} s late, {peak:4} MiB{': falls short' * falls_short}",
                flush=True,
            )
    sys.exit(n_short > 0)


if __name__ == "__main__":
    main()
