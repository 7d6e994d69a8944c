"""table(operands…) is 1 if they match a row of one of the instance's tables."""

from xcsp_parser.forms import STAR, Table
from xcsp_solver.checker.certificates.operators import EITHER, FALSE, TRUE, Span
from xcsp_solver.checker.certificates.terms import Term


class Rows:
    """For each column and value, the rows that have it, as the bits of a number."""

    def __init__(self, table: Table) -> None:
        self.n_rows = len(table.cells) // table.arity
        self.columns: list[dict[int, int]] = []
        for column in range(table.arity):
            holders: dict[int, list[int]] = {}
            for row, value in enumerate(table.cells[column :: table.arity]):
                holders.setdefault(value, []).append(row)
            self.columns.append({value: _bits(rows) for value, rows in holders.items()})


def _bits(rows: list[int]) -> int:
    bits = bytearray(rows[-1] // 8 + 1)
    for row in rows:
        bits[row // 8] |= 1 << row % 8
    return int.from_bytes(bits, "little")


def table(term: Term, rows: Rows) -> Span:
    possible = certain = (1 << rows.n_rows) - 1
    for operand, column in sorted(
        zip(term.operands, rows.columns, strict=True), key=lambda pair: _width(pair[0])
    ):
        matching = starred = column.get(STAR, 0)
        for value in operand.values() if _width(operand) < len(column) else filter(operand.contains, column):
            matching |= column.get(value, 0)
        possible &= matching
        certain &= starred if _width(operand) else matching
        if not possible:
            return FALSE
    return TRUE if certain else EITHER


def _width(term: Term) -> int:
    width: int = term.high - term.low
    return width
