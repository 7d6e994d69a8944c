"""Stands in for the solver, and reports how it was started."""

import ctypes
import hashlib
import json
import lzma
import os
import readline
import sys
import tempfile

import psutil
from xcsp_solver.native import caught

# Each of these loads a library that the archive must hold.
ctypes.CDLL("libstdc++.so.6")
hashlib.sha256(lzma.compress(b""))
readline.clear_history()  # pycsp3 imports it

report = {
    "pid": os.getpid(),
    "python": sys.executable,
    "arguments": sys.argv[1:],
    "tmpdir": tempfile.gettempdir(),
    "caught": caught(2),
    "mapped": [mapping.path for mapping in psutil.Process().memory_maps() if ".so" in mapping.path],
}
print(json.dumps(report))
