"""An XCSP3 constraint solver: `solve("rota.xml", time_limit=60).solution["x"]`.

The names load on first use, because the command line passes here before it can answer a signal.
"""

from xcsp_solver._build import require_fresh_build

__version__ = "0.1.0"
__all__ = [
    "ClusterError",
    "Culprit",
    "InputError",
    "Instance",
    "InternalError",
    "LimitError",
    "MalformedError",
    "OptionError",
    "Options",
    "Result",
    "Solution",
    "UnsupportedError",
    "Verdict",
    "Verification",
    "XcspError",
    "check",
    "load",
    "solutions",
    "solve",
    "verify",
]

require_fresh_build()

TYPE_CHECKING = False  # type checkers know this name, and `typing` is slow to import
if TYPE_CHECKING:
    from xcsp_parser import Instance
    from xcsp_solver.api import check, load, solutions, solve, verify
    from xcsp_solver.errors import (
        ClusterError,
        InputError,
        InternalError,
        LimitError,
        MalformedError,
        OptionError,
        UnsupportedError,
        XcspError,
    )
    from xcsp_solver.solving.options import Options
    from xcsp_solver.solving.result import Culprit, Result, Solution, Verdict, Verification
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from xcsp_solver import api, errors
        from xcsp_solver.solving import result

        return next(getattr(module, name) for module in (api, errors, result) if hasattr(module, name))

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
