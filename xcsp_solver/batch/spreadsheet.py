"""CSV files that are safe to open in a spreadsheet, and that read as people type or save them."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from xcsp_solver.batch.cells import folded
from xcsp_solver.batch.errors import BatchError, explained

Row = dict[str, str]

_SEPARATORS = ",;\t"
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?")
# A spreadsheet would run these as a formula, or drop the apostrophe that marks text.
_NEEDS_MARK = re.compile(r"\s*[=+\-@']")


def format_rows(columns: list[str], rows: Iterable[Row]) -> str:
    records = [columns, *([row.get(column, "") for column in columns] for row in rows)]
    return "".join(",".join(_quoted(_marked(cell)) for cell in cells) + "\n" for cells in records)


def _marked(cell: str) -> str:
    return "'" + cell if _NEEDS_MARK.match(cell) and not _NUMBER.fullmatch(cell) else cell


def _quoted(cell: str) -> str:
    # Unlike the csv module, also at ; and tab, where a spreadsheet in another locale starts a new cell.
    return '"' + cell.replace('"', '""') + '"' if re.search(r'^ |[",;\t\r\n]', cell) else cell


def _unmarked(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _NEEDS_MARK.match(cell, 1) else cell


def read_rows(
    path: Path, required: Sequence[str], is_data: Callable[[Row], bool]
) -> Iterator[tuple[int, Row]]:
    """Each row with its line number, whatever the encoding, the separator and the columns' case.

    Titles above the header and comments are skipped. `is_data` tells a row from those, so that none is lost.
    """
    with explained("read", path):
        data = path.read_bytes()
    if data.startswith(_WORKBOOK_STARTS):
        raise BatchError(f"{path} is a workbook or an archive: save the table as CSV")
    lines = io.StringIO(_decode(data).replace("\ufeff", ""), newline="").readlines()
    start, separator, columns = _find_header(path, lines, required)
    for line, title in enumerate(lines[:start], 1):
        if is_data(_row(columns, _loose_cells(title, separator))):
            raise BatchError(f"{path}, line {line}: a row stands above the header, which is line {start + 1}")
    # Only when it is needed, as it also drops the spaces that may begin an instance's name.
    spaced_quotes = any(re.search(f'{separator} +"', line) for line in lines)
    reader = csv.reader(lines[start + 1 :], delimiter=separator, strict=True, skipinitialspace=spaced_quotes)
    try:
        for cells in reader:
            line, row = start + 1 + reader.line_num, _row(columns, cells)
            is_comment = "".join(cells).strip().startswith(("#", "```")) and not is_data(row)
            if is_comment or not "".join(cells).strip() or _named(cells, required) == columns:
                continue
            if "".join(cells[len(columns) :]).strip():
                raise BatchError(f"{path}, line {line}: more cells than there are columns")
            yield line, row
    except csv.Error as error:
        raise BatchError(f"{path}, line {start + 1 + reader.line_num}: {error}") from error


def _find_header(path: Path, lines: list[str], required: Sequence[str]) -> tuple[int, str, list[str]]:
    """The index of the first line that names every required column, its separator, and its columns."""
    missing = list(required)
    for index, line in enumerate(lines):
        for separator in _SEPARATORS:
            columns = _named(_loose_cells(line, separator), required)
            missing = min(missing, [column for column in required if column not in columns], key=len)
            if missing:
                continue
            if twice := [column for column in required if columns.count(column) > 1]:
                raise BatchError(f"{path}, line {index + 1}: two columns are named {twice[0]!r}")
            return index, separator, columns
    if not "".join(lines).strip():
        raise BatchError(f"{path} is empty")
    raise BatchError(f"{path} lacks the column {missing[0]!r}; its header must name {', '.join(required)}")


def _loose_cells(line: str, separator: str) -> list[str]:
    """The cells of a line that need not be CSV at all."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _named(header: list[str], required: Sequence[str]) -> list[str]:
    """The required columns get their own spelling, and the others keep the file's."""
    keys = (folded(title.lstrip("# ")).replace(" ", "_") for title in header)
    return [key if key in required else _unmarked(t.strip()) for key, t in zip(keys, header, strict=True)]


def _row(columns: list[str], cells: list[str]) -> Row:
    texts = [*cells[:1], *(cell.strip() for cell in cells[1:])]
    return dict.fromkeys(columns, "") | dict(zip(columns, map(_unmarked, texts), strict=False))


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
