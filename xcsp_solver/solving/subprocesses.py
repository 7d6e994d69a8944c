"""How to run one of our modules in a new Python, which must find the same packages as this one."""

import os
import sys


def python_module(name: str) -> list[str]:
    return [sys.executable, "-P", "-m", name]


def python_environment() -> dict[str, str]:
    return {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
