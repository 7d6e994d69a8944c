"""Prints the time and the memory that it takes to load ten shapes of instance, at two sizes.

    python tests/hunt/growth.py [--scale 10] [SHAPE ...]

Each load, from the text to the root's fixpoint, runs in a fresh process.
"""

import argparse
import multiprocessing
import tempfile
import time
from pathlib import Path
from random import Random

from hunt_model import call, compound, element, tuples

from xcsp_parser import read_instance
from xcsp_solver.solving.loading import load_network


def document(n_variables, domain, *constraints):
    variables = element("variables", element("array", domain, id="x", size=f"[{n_variables}]"))
    return element("instance", variables, element("constraints", *constraints), format="XCSP3", type="CSP")


def many_variables(n, random):
    return document(n, "0..9", compound("count", list="x[]", values=3, condition="(ge,2)"))


def many_constraints(n, random):
    def constraint():
        x, y, z = (f"x[{i}]" for i in random.sample(range(n // 5), 3))
        return element("intension", call("or", call("lt", x, y), call("ne", z, random.randrange(10))))

    return document(n // 5, "0..9", [constraint() for _ in range(n)])


def long_sum(n, random):
    weights = [random.randint(1, 99) for _ in range(n)]
    return document(n, "0..9", compound("sum", list="x[]", coeffs=weights, condition=f"(eq,{200 * n})"))


def large_table(n, random):
    rows = tuples(random.choices(range(50), k=6) for _ in range(n))
    return document(6, "0..49", compound("extension", list="x[]", supports=rows))


def large_group(n, random):
    rows = [element("args", [f"x[{i}]" for i in random.sample(range(n // 5), 2)]) for _ in range(n)]
    return document(n // 5, "0..19", element("group", element("intension", "ne(dist(%0,%1),3)"), rows))


def wide_domains(n, random):
    sums = [element("intension", f"eq(add(x[{i}],x[{i + 1}]),mul(x[{i + 2}],2))") for i in range(998)]
    return document(1000, f"0..{n}", element("allDifferent", "x[]"), sums)


def large_all_different(n, random):
    return document(n, f"1..{n}", element("allDifferent", "x[]"))


def many_tasks(n, random):
    lengths, heights = ([random.randint(1, 9) for _ in range(n)] for _ in range(2))
    resource = compound("cumulative", origins="x[]", lengths=lengths, heights=heights, condition="(le,12)")
    return document(n, f"0..{9 * n}", resource, compound("noOverlap", origins="x[]", lengths=lengths))


def long_automaton(n, random):
    moves = tuples(
        (f"q{state}", value, f"q{random.randrange(20)}") for state in range(20) for value in range(5)
    )
    return document(n, "0..4", compound("regular", list="x[]", transitions=moves, start="q0", final="q1 q2"))


def deep_expression(n, random):
    """As deep as the parser allows at the default scale, and repeated beyond that."""
    depth = min(n, 990)
    opening = "".join(f"{random.choice(('add', 'max', 'sub', 'min', 'dist'))}(x[{i}]," for i in range(depth))
    nested = [element("intension", f"ge({opening}{k}{')' * depth},3)") for k in range(max(n // depth, 1))]
    return document(depth, "0..9", nested)


SHAPES = {
    many_variables: 20_000,
    many_constraints: 5_000,
    long_sum: 10_000,
    large_table: 50_000,
    large_group: 10_000,
    wide_domains: 10**8,
    large_all_different: 2_000,
    many_tasks: 2_000,
    long_automaton: 2_000,
    deep_expression: 99,
}


def _peak_mib():
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def _load(path):
    start, before = time.process_time(), _peak_mib()
    if load_network(read_instance(path)).engine.infeasible:
        raise ValueError("the load stopped early, at a contradiction")
    return time.process_time() - start, _peak_mib() - before


def measure(shape, n):
    """CPU seconds, and MiB above those of the idle process."""
    with tempfile.NamedTemporaryFile("w") as file, multiprocessing.get_context("spawn").Pool(1) as pool:
        file.write(shape(n, Random(0)))
        file.flush()
        return pool.apply(_load, (file.name,))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shapes", nargs="*", metavar="SHAPE", help="all by default")
    parser.add_argument("--scale", type=int, default=1, help="multiplies every size")
    arguments = parser.parse_args()
    print("| Shape | n | Seconds at n | at 10 n | MiB at n | at 10 n |\n|---|--:|--:|--:|--:|--:|")
    for shape, size in SHAPES.items():
        if shape.__name__ in arguments.shapes or not arguments.shapes:
            n = size * arguments.scale
            seconds, mib = zip(measure(shape, n), measure(shape, 10 * n), strict=True)
            cells = [
                f"`{shape.__name__}`",
                f"{n:,}",
                *(f"{s:.2f}" for s in seconds),
                *(f"{m:.0f}" for m in mib),
            ]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
