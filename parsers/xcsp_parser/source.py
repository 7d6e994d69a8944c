"""Turns a file, packed or not and in any usual encoding, into pieces of text.

The pieces are small, so that no single call keeps a signal handler waiting.
"""

from __future__ import annotations

import codecs
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import BinaryIO, TypeAlias

from xcsp_parser.errors import InputError, MalformedError, UnsupportedError
from xcsp_parser.limits import MAX_UNPACKED_BYTES, past_limit
from xcsp_parser.messages import printable, quoted

Source: TypeAlias = "str | os.PathLike[str] | BinaryIO"

PIECE_SIZE = 2**16
_LONGEST_PACKED_READ = 2**13
_RATIO_SAMPLE = 2**22
_HIGHEST_USUAL_RATIO = 400
_MOST_LITERAL_BITS = 4  # lc + lp, in liblzma and so in xz

_PACKINGS = {b"\xfd7zXZ\0": "xz", b"\x5d\0\0": "lzma", b"\x1f\x8b": "gzip", b"BZh": "bzip2"}
_OTHER_PACKINGS = {b"PK\3\4": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Where the zero bytes fall when a file with no mark starts in ASCII.
_WIDE_ENCODINGS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_DECLARED_ENCODING = rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)"""
_ESCAPED_BYTE_AS_LATIN_1 = {0xDC00 + byte: byte for byte in range(128, 256)}


@contextmanager
def open_text(source: Source) -> Iterator[Iterator[str]]:
    """The text of a source, with "\\n" line ends. Input errors raised meanwhile get the source's name."""
    try:
        with _open_binary(source) as stream:
            yield _decoded(_unpacked(_pieces(stream)))
    except InputError as error:
        raise type(error)(error.cause, error.line, name_of(source)) from None


def name_of(source: Source) -> str | None:
    if source == "-":
        return "standard input"
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return printable(os.fsdecode(name)) if isinstance(name, str | os.PathLike) else None


@contextmanager
def _open_binary(source: Source) -> Iterator[BinaryIO]:
    if source == "-":
        if sys.stdin is None:
            raise MalformedError("it is closed")
        yield sys.stdin.buffer
    elif isinstance(source, str | os.PathLike):
        try:
            stream = open(source, "rb")  # noqa: SIM115 (only errors of opening belong in the handler)
        except IsADirectoryError:
            raise MalformedError("this is a folder, not a file") from None
        except (OSError, ValueError) as error:
            raise MalformedError(f"cannot open the file: {_reason(error)}") from None
        with stream:
            yield stream
    else:
        yield source


def _reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def _pieces(stream: BinaryIO | io.BufferedIOBase) -> Iterator[bytes]:
    """Pieces of full size up to the last, even from a stream that gives short reads."""
    size = 0
    piece = b""
    while more := _read(stream):
        size += len(more)
        if size > MAX_UNPACKED_BYTES:
            raise past_limit("the unpacked size in bytes", MAX_UNPACKED_BYTES)
        piece += more
        if len(piece) >= PIECE_SIZE:
            yield piece
            piece = b""
    if piece:
        yield piece


def _read(stream: BinaryIO | io.BufferedIOBase) -> bytes:
    try:
        return stream.read(PIECE_SIZE)
    except TimeoutError:
        raise  # an OSError, but it comes from the caller's alarm and not from the file
    except OSError as error:
        raise MalformedError(f"cannot read the file: {_reason(error)}") from None


def _unpacked(pieces: Iterator[bytes]) -> Iterator[bytes]:
    head = next(pieces, b"")
    for magic, packing in _OTHER_PACKINGS.items():
        if head.startswith(magic):
            raise UnsupportedError(f"{packing} archives are not supported; unpack the file first")
    for magic, packing in _PACKINGS.items():
        if head.startswith(magic):
            return _archive_pieces(b"".join(chain([head], pieces)), packing)
    if _is_lzma_header(head):
        lc, lp = head[0] % 9, head[0] // 9 % 5
        if lc + lp > _MOST_LITERAL_BITS:
            cause = f"an lzma archive with lc={lc} and lp={lp} is beyond liblzma; unpack it first, with 7z"
            raise UnsupportedError(cause)
        return _archive_pieces(b"".join(chain([head], pieces)), "lzma")
    return chain([head], pieces)


def _is_lzma_header(head: bytes) -> bool:
    """It has no magic number: a byte for lc, lp and pb, the sizes of the dictionary and the content, a zero.

    No text has these zeros, even in UTF-32.
    """
    if len(head) < 14 or head[0] >= 9 * 5 * 5 or not any(head[1:5]):
        return False
    return head[5:14] == b"\xff" * 8 + b"\0" or not any(head[10:14])


class _ShortReads(io.BytesIO):
    """Keeps an unpacker from reading far ahead, so that the position tells how much it has used."""

    def read(self, size: int | None = -1) -> bytes:
        return super().read(size and min(size, _LONGEST_PACKED_READ))


def _archive_pieces(archive: bytes, packing: str) -> Iterator[bytes]:
    open_archive, damage = _unpacker(packing)
    packed = _ShortReads(archive)
    size = 0
    measured = False
    try:
        for piece in _pieces(open_archive(packed)):
            size += len(piece)
            ratio = size / packed.tell()
            suspect = ratio > _HIGHEST_USUAL_RATIO or ratio * len(archive) > MAX_UNPACKED_BYTES
            if suspect and size > _RATIO_SAMPLE and not measured:
                # It may pass the limit. Find out before its content fills the memory.
                for _ in _pieces(open_archive(io.BytesIO(archive))):
                    pass
                measured = True
            yield piece
    except EOFError:
        raise MalformedError(f"the {packing} archive is cut off") from None
    except (damage, MalformedError):
        raise MalformedError(f"the {packing} archive is damaged") from None


def _unpacker(packing: str) -> tuple[Callable[[BinaryIO], io.BufferedIOBase], type[Exception]]:
    """How to open an archive, and its error for damaged data. Plain files never pay for these imports."""
    if packing in ("lzma", "xz"):
        import lzma

        # Named, because the detection of the format refuses unusual sizes of dictionary.
        container = lzma.FORMAT_ALONE if packing == "lzma" else lzma.FORMAT_XZ
        return lambda packed: lzma.LZMAFile(packed, format=container), lzma.LZMAError
    if packing == "gzip":
        import gzip
        import zlib

        return lambda packed: gzip.GzipFile(fileobj=packed), zlib.error
    import bz2

    return bz2.BZ2File, MalformedError


def _decoded(pieces: Iterator[bytes]) -> Iterator[str]:
    head = next(pieces, b"")
    encoding = _encoding_of(head)
    # Old editors save Latin-1 without saying so. Bytes that are not UTF-8 are read that way.
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)
    try:
        for piece in chain([head.removeprefix(codecs.BOM_UTF8)], pieces, [b""]):
            text = decoder.decode(piece, final=not piece)
            yield text if text.isascii() else text.translate(_ESCAPED_BYTE_AS_LATIN_1)
    except UnicodeError:
        raise MalformedError(f"the file is not valid {encoding} text") from None


def _encoding_of(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    for zeros, encoding in _WIDE_ENCODINGS.items():
        if zeros == tuple(byte == 0 for byte in head[:4]):
            return encoding
    if b"encoding" not in head or not (declaration := re.match(_DECLARED_ENCODING, head)):
        return "utf-8"
    name = declaration[1].decode()
    try:
        declaration[0].decode(name, "replace")
    except (LookupError, UnicodeError):
        raise MalformedError(f"unknown encoding {quoted(name)}", 1) from None
    encoding = codecs.lookup(name).name
    # The declaration was just read as ASCII, so a claim of UTF-16 is left over from an earlier save.
    return "utf-8" if encoding.startswith(("utf", "ascii")) or "escape" in encoding else encoding
