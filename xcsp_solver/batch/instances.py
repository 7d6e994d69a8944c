"""Finding, naming and unpacking instance files."""

import bz2
import gzip
import hashlib
import lzma
import mmap
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from io import BufferedIOBase
from pathlib import Path, PurePosixPath

from xcsp_parser.errors import MalformedError
from xcsp_solver.batch.errors import BatchError, explained
from xcsp_solver.batch.models import imports_pycsp3, is_model
from xcsp_solver.batch.result import Goal, printable

MAX_UNPACKED_BYTES = 2 << 30
_CHUNK_BYTES = 1 << 20
_SUFFIX = re.compile(r"\.(xml(\.(lzma|xz|gz|bz2))?|py)$", re.IGNORECASE)
_UNPACKERS: dict[str, Callable[[Path], BufferedIOBase]] = {
    ".lzma": lzma.LZMAFile,
    ".xz": lzma.LZMAFile,
    ".gz": gzip.GzipFile,
    ".bz2": bz2.BZ2File,
}
# Each ~ stands for the zero byte that UTF-16 puts between two ASCII characters.
_COMMENT_OR_OBJECTIVE = re.compile(
    rb"<~(?:!~-~-.*?(?:-~-~>|\Z)|(?:[\w\0]+:~)?m~(?:(i~n)|(a~x))~i~m~i~z~e)".replace(b"~", rb"\0?"), re.DOTALL
)


def find_instances(places: Iterable[Path]) -> dict[str, Path]:
    """The given files and the instances under the given folders, by name.

    A name is the path below the given folder, so that runs on two copies of a folder can be
    compared. When that is ambiguous, it is the path below the folder that holds all the places.
    """
    roots: dict[Path, Path] = {}
    for place in (Path(os.path.abspath(place)) for place in places):
        with explained("read", place):
            place.stat()
            files = _instances_in(place) if place.is_dir() else [place]
        if not files:
            raise BatchError(f"{place} holds no .xml file, plain or compressed, and no pycsp3 model")
        for file in files:
            roots.setdefault(file, place if place.is_dir() else place.parent)
    named = {_name(file, root): file for file, root in roots.items()}
    if len(named) < len(roots):
        common = Path(os.path.commonpath(list(roots.values())))
        named = {_name(file, common): file for file in roots}
    return named


def _instances_in(folder: Path) -> list[Path]:
    """Models count only where there is no XML: beside it, they are usually what it was compiled from."""
    files = sorted(_files_under(folder))
    documents = [file for file in files if file.suffix.lower() != ".py"]
    return documents or [file for file in files if is_model(file) and file.is_file() and imports_pycsp3(file)]


def _files_under(folder: Path) -> Iterator[Path]:
    for entry in folder.iterdir():
        if entry.name.startswith("."):
            continue
        if entry.is_dir():
            links_back = entry.is_symlink() and any(map(entry.samefile, entry.parents))
            if not links_back:
                yield from _files_under(entry)
        elif _SUFFIX.search(entry.name):
            yield entry


def _name(file: Path, root: Path) -> str:
    return printable(file.relative_to(root).as_posix())


def without_suffix(name: str) -> str:
    """A name as it stays when the file is packed, unpacked or compiled."""
    return _SUFFIX.sub("", name)


def family_of(name: str) -> str:
    """Competition files are named FAMILY-PARAMETERS.xml."""
    stem = without_suffix(PurePosixPath(name).name)
    return stem.partition("-")[0] or stem


def digest_of(path: Path) -> str:
    """Tells two files of one name apart. Empty for an unreadable file, whose run will say why."""
    try:
        with path.open("rb") as file:
            return "sha256:" + hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError:
        return ""


def xml_path(path: Path, folder: Path) -> Path:
    """Where an instance goes as plain XML: under a name that is harmless even inside a shell command."""
    stem = re.sub(r"[^A-Za-z0-9_.-]", "_", without_suffix(path.name))
    return folder / f"{stem}.xml"


def unpack(path: Path, folder: Path) -> Path:
    target = xml_path(path, folder)
    with target.open("wb") as file:
        for chunk in _unpacked_chunks(path):
            file.write(chunk)
            if file.tell() > MAX_UNPACKED_BYTES:
                raise MalformedError(f"the file unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB")
    return target


def _unpacked_chunks(path: Path) -> Iterator[bytes]:
    unpacker = _UNPACKERS.get(path.suffix.lower())
    try:
        with unpacker(path) if unpacker else path.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk
    except OSError as error:
        raise MalformedError(f"cannot read the file: {error.strerror or error}") from error
    except (EOFError, lzma.LZMAError, zlib.error) as error:
        raise MalformedError(f"cannot unpack the file: {error}") from error


def goal_of(xml: Path) -> Goal:
    """Found without parsing, since another solver may answer on a file that our parser refuses."""
    if xml.stat().st_size == 0:
        return Goal.UNKNOWN
    with xml.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        group = next((m.lastindex for m in _COMMENT_OR_OBJECTIVE.finditer(text) if m.lastindex), 0)
    return (Goal.SATISFY, Goal.MINIMIZE, Goal.MAXIMIZE)[group]
