"""The steps of build_archive.py.

`tools` installs what builds, `wheel` compiles the solver, `runtime` makes the Python that runs it, and
`linkage` reads what the result asks of a machine.
"""
