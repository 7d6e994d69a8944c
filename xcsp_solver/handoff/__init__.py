"""The parts behind `xcsp_solver.pycsp3`. They use private names of pycsp3, so only known releases will do."""

import pycsp3

_KNOWN_RELEASE = ["2", "6"]  # as in pyproject.toml

_version = getattr(pycsp3, "__pycsp3_version__", "of an unknown version").strip()
if _version.split(".")[:2] != _KNOWN_RELEASE:
    _wanted = ".".join(_KNOWN_RELEASE)
    raise ImportError(
        f"xcsp-solver works with pycsp3 {_wanted}.x, but this is pycsp3 {_version}; "
        f"run `pip install 'pycsp3=={_wanted}.*'`"
    )
