"""Given `PARENT_PID MODEL.py ARGUMENT...`, writes the compiled model, or with exit code 1 why there is none.

The model is taken as it stands at its first `solve()`, or at its end. What it prints goes to standard error.
"""

import linecache
import os
import re
import runpy
import signal
import sys
import threading
import time
import traceback
from typing import Any, NoReturn, cast

from xcsp_parser.messages import shortened
from xcsp_solver.errors import OptionError, XcspError
from xcsp_solver.solving.keywords import Keywords, overridden
from xcsp_solver.solving.options import Options

SECONDS_BETWEEN_LOOKS_AT_PARENT = 0.05
_LONGEST_LINE_SHOWN = 120


class _ModelComplete(BaseException):
    """Carries the arguments of `solve`. Not an Exception, so that a model's own handlers let it through."""


def _compiled(path: str) -> str:
    import pycsp3  # it reads sys.argv now

    import xcsp_solver.pycsp3
    from xcsp_solver.handoff.compilation import compile_model, packed

    pycsp3.solve = xcsp_solver.pycsp3.solve = _stop_model
    options, filename, remarks = Options(), None, []
    try:
        runpy.run_path(path, run_name="__main__")
    except _ModelComplete as call:
        options, filename, remarks = call.args
    except SystemExit as ending:
        if ending.code:
            raise
    return packed(compile_model(filename, is_final=True)[0], options, remarks)


def _stop_model(
    *,
    solver: object = None,
    options: object = "",
    sols: object = None,
    verbose: object = None,
    filename: object = None,
    extraction: object = False,
    on_solution: object = None,
    **keywords: Any,
) -> NoReturn:
    """Stands in for `solve`. The command prints its own lines, whatever `verbose` says."""
    from xcsp_solver.handoff.arguments import settings_of

    remarks = ["the model's on_solution is not called: run it with python for that"] * bool(on_solution)
    try:
        settings = settings_of(solver, options, sols, extraction, keywords)
    except OptionError as error:  # they are meant for another solver, and the user has chosen this one
        remarks.append(f"the solver= and options= of the model's solve() are ignored: {error}")
        settings = settings_of(None, None, sols, extraction, keywords)
    settings.pop("verbose", None)
    raise _ModelComplete(overridden(None, cast("Keywords", settings)), filename, remarks)


def _cause(error: BaseException, path: str) -> str:
    if isinstance(error, SystemExit):
        cause = error.code if isinstance(error.code, str) else f"the model ended with code {error.code}"
    elif isinstance(error, XcspError):
        cause = str(error)
    else:
        cause = f"{type(error).__name__}: {error}".removesuffix(": ")
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path]
    if not frames:
        return cause
    code = frames[-1].line or ""
    # A model that lacks its variant often fails far from where it asks for it.
    needs = {
        "-variant": "variant(" in "".join(linecache.getlines(path)),
        "-data": re.search(r"\bdata\b", code),
    }
    given = {word.partition("=")[0] for word in sys.argv}
    unset = [flag for flag, is_needed in needs.items() if is_needed and flag not in given]
    hint = f"; does the model need {' or '.join(unset)}?" if unset else ""
    return f"line {frames[-1].lineno}: {cause}, in `{shortened(code, _LONGEST_LINE_SHOWN)}`{hint}"


def _end_with(parent: int) -> NoReturn:
    while os.getppid() == parent:
        time.sleep(SECONDS_BETWEEN_LOOKS_AT_PARENT)
    os._exit(1)


def main() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    threading.Thread(target=_end_with, args=[int(sys.argv[1])], daemon=True).start()
    answer = os.dup(1)
    os.dup2(2, 1)
    del sys.argv[:2]
    path = sys.argv[0]
    sys.path.insert(0, os.path.dirname(os.path.abspath(path)))
    try:
        text, code = _compiled(path), 0
    except (Exception, SystemExit) as error:
        text, code = _cause(error, path), 1
    with open(answer, "w", encoding="utf-8", errors="backslashreplace") as output:
        output.write(text)
    sys.stdout.flush()
    os._exit(code)  # before pycsp3's exit hook compiles the model again


if __name__ == "__main__":
    main()
