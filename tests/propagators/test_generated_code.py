"""Cython silently makes a Python object of a local whose type it cannot infer, a comparison's for one."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HOT = ("engine", "learning", "local_search", "lp", "nogoods", "propagators", "search")
MEANT_TO_BE_OBJECTS = {"atoms", "error", "odd_columns", "parameters"}
C_FUNCTION = re.compile(r"^static [^\n;]*?(__pyx_f_\w+)\([^\n]*\) \{\n(.*?)^\}", re.MULTILINE | re.DOTALL)


def test_no_hot_function_keeps_a_python_object():
    sources = [path.relative_to(ROOT) for name in HOT for path in (ROOT / "xcsp_solver" / name).rglob("*.py")]
    generated = [ROOT / "build" / "release" / "cython" / path.with_suffix(".cpp") for path in sources]
    texts = [path.read_text("utf-8") for path in generated if path.exists()]
    if not texts:
        pytest.skip("there is no generated C++: the package was not built in this folder")
    boxed = {
        name: function
        for text in texts
        for function, body in C_FUNCTION.findall(text)
        for name in re.findall(r"PyObject \*__pyx_v_(\w+) =", body)
    }
    assert boxed.keys() <= MEANT_TO_BE_OBJECTS, boxed
