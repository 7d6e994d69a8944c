"""Instances that the tests of the Python API and of the command line share."""

from itertools import combinations
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
ROTA, ROTA_OPTIMUM = EXAMPLES / "rota.xml", 18
OVERBOOKED = EXAMPLES / "overbooked.xml"


def instance_text(variables, constraints, objective=""):
    objectives = f"<objectives> {objective} </objectives>" if objective else ""
    return (
        f'<instance format="XCSP3" type="{"COP" if objective else "CSP"}">\n'
        f"<variables> {variables} </variables>\n"
        f"<constraints>\n{constraints}\n</constraints> {objectives} </instance>\n"
    )


def permutations(n):
    """It has n! solutions."""
    return instance_text(
        f'<array id="x" size="[{n}]"> 0..{n - 1} </array>', "<allDifferent> x[] </allDifferent>"
    )


def golomb(n):
    """Solutions come at once, and for 14 marks no test lives to see the proof."""
    distances = " ".join(f"sub(x[{j}],x[{i}])" for i, j in combinations(range(n), 2))
    return instance_text(
        f'<array id="x" size="[{n}]"> 0..{4 * n * n} </array>',
        f"<ordered> <list> x[] </list> <operator> lt </operator> </ordered>\n"
        f"<allDifferent> {distances} </allDifferent>",
        f"<minimize> x[{n - 1}] </minimize>",
    )


def hidden_golomb(n, length):
    """Its last constraint makes it plainly unsatisfiable, and without that one it is very hard."""
    text = golomb(n).replace(f"0..{4 * n * n}", f"0..{length}")
    return text.replace("</constraints>", "<intension> lt(x[0],0) </intension> </constraints>")


def saved(folder, text, name="instance.xml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def queens(n):
    diagonals = [" ".join(f"{operator}(q[{i}],{i})" for i in range(n)) for operator in ("add", "sub")]
    constraints = "".join(f"<allDifferent> {line} </allDifferent>" for line in ["q[]", *diagonals])
    return instance_text(f'<array id="q" size="[{n}]"> 0..{n - 1} </array>', constraints)


def pigeons(n):
    """In n - 1 holes, said in a way that no presolve rule sees through."""
    pairs = combinations(range(n), 2)
    apart = "".join(
        f"<intension> ne(mod(x[{i}],{n - 1}),mod(add(x[{j}],{n - 1}),{n - 1})) </intension>" for i, j in pairs
    )
    return instance_text(f'<array id="x" size="[{n}]"> 0..{n} </array>', apart)
