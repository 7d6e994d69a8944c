"""How much a file may ask for. Each limit is well above what real instances need."""

from __future__ import annotations

from xcsp_parser.errors import UnsupportedError

MAX_INTEGER = 2**62
MAX_UNPACKED_BYTES = 2**30
MAX_ELEMENT_TEXT = 2**28
MAX_VARIABLES = 10_000_000  # holes included
MAX_DIMENSIONS = 32
MAX_NESTING = 1000  # of constraints and blocks, and of operators
MAX_EXPANSION = 10_000_000  # items that one shorthand stands for
MAX_TOTAL_EXPANSION = 50_000_000  # items that all the shorthands of a file stand for
FREE_COPY_SIZE = (
    64  # items: a copy of a template this small costs about as much as its row, and is not counted
)
LOOKAHEAD_EXPANSION = 1_500_000  # items, beyond which the rest of the file is counted before it is expanded


def past_limit(what: str, limit: int, line: int | None = None) -> UnsupportedError:
    return UnsupportedError(f"{what} passes the limit of {limit:,}", line)


def check_total_expansion(n_items: int, line: int) -> None:
    if n_items > MAX_TOTAL_EXPANSION:
        raise past_limit("the number of items in all shorthands", MAX_TOTAL_EXPANSION, line)
