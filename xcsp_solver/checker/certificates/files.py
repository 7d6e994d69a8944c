"""Reads a certificate line by line, whether it is plain or packed."""

import bz2
import gzip
import io
import lzma
import os
import sys
import zlib
from collections.abc import Generator
from contextlib import ExitStack
from typing import Any

from xcsp_parser.errors import MalformedError
from xcsp_parser.source import Source, name_of

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZ": bz2, b"\xfd7": lzma, b"\x5d\0": lzma}


def lines_of(source: Source) -> Generator[str, None, None]:
    """Raises MalformedError if it cannot be opened, and ValueError where it is damaged."""
    with ExitStack() as stack:
        stream: Any = sys.stdin.buffer if source == "-" else source
        if isinstance(stream, str | os.PathLike):
            try:
                stream = stack.enter_context(open(stream, "rb"))
            except OSError as error:
                raise MalformedError(
                    f"cannot open the file: {error.strerror}", None, name_of(source)
                ) from None
        if not hasattr(stream, "peek"):
            stream = io.BufferedReader(io.BytesIO(stream.read()))
        if unpacker := _UNPACKERS.get(stream.peek(2)[:2]):
            stream = stack.enter_context(unpacker.open(stream))
        try:
            for line in stream:
                yield line.decode(errors="replace").removeprefix("\ufeff")
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise ValueError(f"after it the file is damaged or cut short: {error}") from None
