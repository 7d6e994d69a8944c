"""What pycsp3 writes beyond the format, compiled by the real pycsp3 and judged against plain Python."""

import re
import subprocess
import sys
from importlib.util import find_spec
from itertools import pairwise, product

import pytest

import xcsp_solver

pytestmark = pytest.mark.skipif(find_spec("pycsp3") is None, reason="pycsp3 is not installed")

SHIFTS = ("on-call", "1st", "a.b", "r&d")
DECLARATIONS = {
    "x": 'x = VarArray(size=[1, 2, 2], dom=range(4), id="x"); m = x[0]; x = flatten(x)',
    "c": f'c = VarArray(size=4, dom={set(SHIFTS)}, id="c"); satisfy(c[0] != c[3], c[1] != c[2])',
}
ARCS = "balance=[3, 0, 0, -3], arcs=[(0, 1), (0, 2), (1, 3), (2, 3)]"


def is_circuit(x):
    visited = [0 if x[0] != 0 else 1 if x[1] != 1 else 2]
    while x[visited[-1]] not in visited:
        visited.append(x[visited[-1]])
    return x[visited[-1]] == visited[0] and len(visited) == sum(x[i] != i for i in range(4)) > 1


def dot(a, b):
    return sum(u * v for u, v in zip(a, b, strict=True))


def peak(x, lengths, heights):
    return max(dot(heights, [o <= t < o + d for o, d in zip(x, lengths, strict=True)]) for t in range(9))


# The argument of `satisfy`, with pycsp3's flag after a #, and its meaning on the array and on z.
CONSTRAINTS = {
    'Slide(x, expression="lt(%0,%1)")': lambda x, z: x == (0, 1, 2, 3),
    'Slide(x, expression="lt(%0,%1)", offset=2, circular=True)': lambda x, z: x[0] < x[1] and x[2] < x[3],
    'Slide([x[:2], x[2:]], expression="gt(%0,%1)", collect=[1, 1])': lambda x, z: x[0] > x[2] and x[1] > x[3],
    "Slide(x, expression=[(0, 1), (1, ANY)])": lambda x, z: all(
        p == (0, 1) or p[0] == 1 for p in pairwise(x)
    ),
    'Or(Slide(x, expression="lt(%0,%1)"), z == 1, meta=True)': lambda x, z: x == (0, 1, 2, 3) or z == 1,
    "Circuit(x) | (z == 1)": lambda x, z: is_circuit(x) or z == 1,
    "Iff(Circuit(x), z == 1)": lambda x, z: is_circuit(x) == (z == 1),
    "Not([Circuit(x)], meta=True)": lambda x, z: not is_circuit(x),
    "Sum(x) in range(3, 3)": lambda x, z: False,
    "Sum(x) not in range(3, 3)": lambda x, z: True,
    "Sum(x).among(range(1, 5)) | (z == 1)": lambda x, z: 1 <= sum(x) < 5 or z == 1,
    "Sum(x).not_among({1, 5}) | (z == 1)": lambda x, z: sum(x) not in (1, 5) or z == 1,
    "[Sum(x[k:]).among(range(k, 5)) | (z == k) for k in range(3)]": lambda x, z: all(
        k <= sum(x[k:]) < 5 or z == k for k in range(3)
    ),
    "[Sum(x[k:]).among({k, 5}) | (z == k) for k in range(3)]": lambda x, z: all(
        sum(x[k:]) in (k, 5) or z == k for k in range(3)
    ),
    'Maximum(x, condition=("le", z))': lambda x, z: max(x) <= z,
    'Minimum(x, condition=("in", range(1, 3)))': lambda x, z: min(x) in (1, 2),
    'Minimum(x, condition=("notin", range(0, 4, 2)))': lambda x, z: min(x) in (1, 3),
    'Maximum(x, condition=("in", [0, 2]))': lambda x, z: max(x) in (0, 2),
    "Knapsack(x, weights=range(4), wlimit=z, profits=range(4, 0, -1)) >= 9": lambda x, z: (
        dot(x, range(4)) <= z and dot(x, (4, 3, 2, 1)) >= 9
    ),
    "Knapsack(x[:2], weights=x[2:], wlimit=z, profits=[1, 2]) >= 3": lambda x, z: (
        dot(x[:2], x[2:]) <= z and x[0] + 2 * x[1] >= 3
    ),
    "Cardinality(x, occurrences={0: [0, 2], 1: {1, 3}, 2: z})": lambda x, z: (
        x.count(0) in (0, 2) and x.count(1) in (1, 3) and x.count(2) == z
    ),
    "Cardinality(z + 1, x, occurrences={1: 2})": lambda x, z: (z + 1, *x).count(1) == 2,
    "LexIncreasing([x], strict=True)": lambda x, z: True,
    "m[x[0] % 2][z // 2] == 3": lambda x, z: x[2 * (x[0] % 2) + z // 2] == 3,
    'x in Automaton(start="a", final=["unreached"], transitions=[("a", 0, "a")])': lambda x, z: False,
    '[t in MDD([("r", 0, "n"), ("n", k, "t")]) for t, k in ((x[:2], 1), (x[2:], 2))]': lambda x, z: (
        x == (0, 1, 0, 2)
    ),
    "[AllDifferent(t, excepting=k) for t, k in ((x[:2], 1), (x[2:], None))]": lambda x, z: (
        (x[0] != x[1] or x[0] == 1) and x[2] != x[3]
    ),
    "(x[0], z) in [(eq(3 - col(1)), ANY), (range(0), ANY), (gt(1 + col(1)), 0)] # keep_hybrid": lambda x, z: (
        x[0] == 3 - z or (z == 0 and x[0] > 1)
    ),
    'c[0] == "on-call", (c[1], c[2]) in {("1st", ANY), ("r&d", "a.b")}, c[3] not in {"1st"}': lambda c, z: (
        c[0] == "on-call" and (c[1] == "1st" or c[1:3] == ("r&d", "a.b")) and c[3] != "1st"
    ),
    f"[c[i] != shift for i, shift in enumerate({SHIFTS})]": lambda c, z: all(map(str.__ne__, c, SHIFTS)),
    'c in Automaton(start="a", final="a", transitions=[("a", "on-call", "a"), ("a", "1st", "a")])': (
        lambda c, z: set(c) <= {"on-call", "1st"}
    ),
    "NValues(c) == z": lambda c, z: len(set(c)) == z,
    "Count(c, value=c[0]) == z": lambda c, z: c.count(c[0]) == z,
    "c[z] == c[1]": lambda c, z: c[z] == c[1],
}
# An objective, and its values for an assignment: none if that is no solution, and several for a tie.
OBJECTIVES = {
    "NValues(x, excepting=[0, 3])": lambda x, z: [len(set(x) - {0, 3})],
    "MaximumArg(x)": lambda x, z: [i for i in range(4) if x[i] == max(x)],
    "MinimumArg(x[0] + 1, 2, z)": lambda x, z: [
        i for i, value in enumerate((x[0] + 1, 2, z)) if value == min(x[0] + 1, 2, z)
    ],
    "Cumulative(origins=x, lengths=2, heights=[1, 2, 3, 5])": lambda x, z: [peak(x, [2] * 4, [1, 2, 3, 5])],
    "Cumulative(origins=x[:2], lengths=[1, 2], ends=x[2:], heights=[z, 2])": lambda x, z: (
        [peak(x[:2], [1, 2], [z, 2])] * (x[2:] == (x[0] + 1, x[1] + 2))
    ),
    "BinPacking(x, sizes=[1, 2, 3, 5])": lambda x, z: [
        max(dot([1, 2, 3, 5], [b == v for v in x]) for b in x)
    ],
    f"Flow(x, {ARCS}, weights=[1, 2, 4, 1])": lambda x, z: (
        [dot(x, [1, 2, 4, 1])] * (x[:2] == x[2:] and x[0] + x[1] == 3)
    ),
    "Knapsack(x, weights=[1, 2, 3, 4], wlimit=13, profits=[1, 3, 2, 7])": lambda x, z: (
        [dot(x, [1, 3, 2, 7])] * (dot(x, [1, 2, 3, 4]) <= 13)
    ),
    "m[x[0] % 2][z // 2]": lambda x, z: [x[2 * (x[0] % 2) + z // 2]],
    "cp_array([[5, 2], [9, 4]])[x[0] % 2][z // 2]": lambda x, z: [[5, 2, 9, 4][2 * (x[0] % 2) + z // 2]],
    "NValues(c)": lambda c, z: [len(set(c))],
}
GOALS = {
    f"{way}({term})": meaning for term, meaning in OBJECTIVES.items() for way in ("minimize", "maximize")
}
STATEMENTS = {text: f"satisfy({text.partition(' # ')[0]})" for text in CONSTRAINTS} | {g: g for g in GOALS}


def array_of(text):
    return "c" if re.search(r"\bc\b", text) else "x"


def assignments(text):
    """Those that pass what every model posts, which also makes it mention each variable."""
    if array_of(text) == "c":
        rows = [c for c in product(SHIFTS, repeat=4) if c[0] != c[3] and c[1] != c[2]]
        return list(product(rows, range(4)))
    return [(x, z) for x in product(range(4), repeat=4) for z in range(4) if sum(x) + z != 7]


def assignment_in(solution):
    return tuple(solution["c"] if "c" in solution else sum(solution["x"][0], [])), solution["z"]  # noqa: RUF017


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compiled")
    script = ["from pycsp3 import *", "from pycsp3.dashboard import options"]
    for number, (text, statement) in enumerate(STATEMENTS.items()):
        script += [
            f"clear(); options.keep_hybrid = {text.endswith('# keep_hybrid')}",
            'z = Var(dom=range(4), id="z")',
            DECLARATIONS[array_of(text)],
            "satisfy(z >= 0)" if array_of(text) == "c" else "satisfy(Sum(x, z) != 7)",
            statement,
            f'compile("{number}.xml")',
        ]
    (folder / "models.py").write_text("\n".join(script))
    subprocess.run([sys.executable, "models.py", "-sober"], cwd=folder, check=True, timeout=300)
    return {text: folder / f"{number}.xml" for number, text in enumerate(STATEMENTS)}


@pytest.mark.parametrize("text", CONSTRAINTS)
def test_a_constraint_has_the_solutions_that_the_model_means(compiled, text):
    found = [assignment_in(solution) for solution in xcsp_solver.solutions(compiled[text])]
    assert sorted(found) == sorted(given for given in assignments(text) if CONSTRAINTS[text](*given))


@pytest.mark.parametrize("text", GOALS)
def test_an_objective_has_the_values_that_the_model_means(compiled, text):
    best, meaning = min if text.startswith("minimize") else max, GOALS[text]
    found = list(xcsp_solver.solutions(compiled[text]))
    assert [solution.objective for solution in found] == [best(meaning(*assignment_in(s))) for s in found]
    assert found[-1].objective == best(value for given in assignments(text) for value in meaning(*given))
