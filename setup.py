"""Compiles every module that imports Cython. `python setup.py build_ext --inplace` is incremental.

XCSP_SOLVER_BUILD=debug adds bounds checks and the address and undefined-behaviour sanitizers.
"""

import os
import runpy
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

ROOTS = {"xcsp_solver": Path(), "xcsp_parser": Path("parsers")}
DEBUG = os.environ.get("XCSP_SOLVER_BUILD") == "debug"
BUILD = Path("build", "debug" if DEBUG else "release")
JOBS = os.cpu_count() or 1
CHECKOUT = runpy.run_path("xcsp_solver/_build.py")  # the package cannot be imported before it is built
SOURCE_TIMES = CHECKOUT["begin_build"]()

if sys.platform == "win32":
    sys.exit("xcsp-solver needs GCC or Clang on a POSIX system; on Windows, install it under WSL.")

SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if DEBUG else []
FLAGS = ["-O1", "-g1", "-D_GLIBCXX_ASSERTIONS"] if DEBUG else ["-O2", "-ftree-vectorize", "-g0"]
DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "cdivision": True,
    "binding": False,
    "auto_pickle": False,
    "boundscheck": DEBUG,
    "initializedcheck": DEBUG,
}


def extensions() -> list[Extension]:
    return [
        Extension(
            ".".join(path.relative_to(root).with_suffix("").parts),
            [str(path)],
            language="c++",
            extra_compile_args=["-std=c++17", "-Wall", "-Wno-unused-function", *FLAGS, *SANITIZERS],
            extra_link_args=SANITIZERS,
        )
        for package, root in ROOTS.items()
        for path in sorted((root / package).rglob("*.py"))
        if CHECKOUT["imports_cython"](path)
    ]


class RecordedBuild(build_ext):
    def run(self) -> None:
        self.parallel = JOBS
        super().run()
        if self.inplace:
            CHECKOUT["record_build"](SOURCE_TIMES)


if __name__ == "__main__":
    setup(
        packages=find_packages(include=["xcsp_solver*"]) + find_packages("parsers"),
        package_dir={"xcsp_parser": "parsers/xcsp_parser"},
        ext_modules=cythonize(
            extensions(),
            build_dir=str(BUILD / "cython"),
            include_path=[str(root) for root in ROOTS.values()],
            compiler_directives=DIRECTIVES,
            nthreads=JOBS,
        ),
        cmdclass={"build_ext": RecordedBuild},
        options={"build": {"build_base": str(BUILD)}},
    )
