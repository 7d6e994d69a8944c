"""For each value of each column of a table, the bitset of the tuples that hold it.

Every Compact-Table on the same tuples shares one index. A column with many values, or with long runs of
each, keeps only the non-zero words of its masks, so the index is never much larger than the table.
"""

from array import array

from cython import address, bint, cclass, cfunc, declare, exceptval, final, pointer, void
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Value,
    Vector,
    bit,
    first_at_least,
    sort_distinct,
    values_in,
)
from cython.cimports.xcsp_solver.propagators.tables.table_index import Block, Column

MOST_DENSE_VALUES = declare(Index, 256)
SMALL_COLUMN = declare(Index, 1 << 13)  # words, which are kept however many are zero
EMPTIEST_DENSE = declare(Index, 8)  # words for each that is not zero


@final
@cclass
class TableIndex:
    def __init__(self, cells: array, arity: Index, star: Value) -> None:
        """`cells` holds at least one tuple."""
        view = values_in(cells)
        self.n_tuples = len(cells) // arity
        self.n_words = (self.n_tuples + 63) >> 6
        self.scratch.resize(self.n_words)
        for column in range(arity):
            self._add_column(address(view[column]), arity, star)
        self.starts.push_back(self.words.size())

    def column_values(self, column: Index) -> list[int]:
        """The values in a column, in increasing order, stars aside."""
        return [self.values[mask] for mask in range(self.columns[column].first, self.columns[column].star)]

    @cfunc
    @exceptval(check=False)
    def _number_cells(
        self, cells: pointer[Value], arity: Index, star: Value, masks: pointer[Vector[Index]]
    ) -> void:
        """Appends the column's values, and gives each cell the rank of its own; stars come last."""
        low: Value = INFINITE
        high: Value = -INFINITE
        n_tuples: Value = self.n_tuples
        for row in range(n_tuples):
            if cells[row * arity] != star:
                low, high = min(low, cells[row * arity]), max(high, cells[row * arity])
        distinct = declare(Vector[Value])
        ranks = declare(Vector[Index])
        if low <= high and high < low + 4 * n_tuples:
            ranks.resize(high - low + 1)
            for row in range(n_tuples):
                if cells[row * arity] != star:
                    ranks[cells[row * arity] - low] = 1
            for offset in range(ranks.size()):
                if ranks[offset]:
                    ranks[offset] = distinct.size()
                    distinct.push_back(low + offset)
        else:
            for row in range(n_tuples):
                if cells[row * arity] != star:
                    distinct.push_back(cells[row * arity])
            sort_distinct(distinct)
        for row in range(n_tuples):
            if cells[row * arity] == star:
                masks.push_back(distinct.size())
            else:
                masks.push_back(
                    first_at_least(distinct, cells[row * arity])
                    if ranks.empty()
                    else ranks[cells[row * arity] - low]
                )
        for value in distinct:
            self.values.push_back(value)
        self.values.push_back(INFINITE)

    @cfunc
    @exceptval(check=False)
    def _add_blocks(self, first: Index) -> Index:
        """For the last column, whose masks are numbered from `first`. Returns its first block."""
        first_block = self.blocks.size()
        for mask in range(first, self.values.size() - 1):
            if mask == first or self.values[mask] - self.blocks.back().base >= 64:
                self.blocks.push_back(Block(self.values[mask], 0, mask))
            block = address(self.blocks.back())
            block.listed |= bit(self.values[mask] - block.base)
        return first_block

    @cfunc
    @exceptval(check=False)
    def _add_column(self, cells: pointer[Value], arity: Index, star: Value) -> void:
        first = self.values.size()
        masks = declare(Vector[Index])
        self._number_cells(cells, arity, star, address(masks))
        n_masks = self.values.size() - first
        lengths = declare(Vector[Index])  # in non-zero words
        lengths.resize(n_masks)
        last_word = declare(Vector[Index])
        last_word.resize(n_masks, -1)
        n_non_zero: Value = 0
        for t in range(self.n_tuples):
            if last_word[masks[t]] != t >> 6:
                last_word[masks[t]] = t >> 6
                lengths[masks[t]] += 1
                n_non_zero += 1
        starred: bint = lengths.back() > 0
        sparse = self._is_sparse(n_masks, n_non_zero)
        column = Column(first, first + n_masks - 1, self._add_blocks(first), starred, sparse)
        for mask in range(n_masks):
            self.starts.push_back(self.words.size())
            self.words.resize(self.words.size() + (lengths[mask] if sparse else self.n_words))
            lengths[mask], last_word[mask] = 0, -1
        if column.sparse:
            self.places.resize(self.words.size())
        for t in range(self.n_tuples):
            mask = masks[t]
            place = self.starts[first + mask] + (t >> 6)
            if column.sparse:
                lengths[mask] += last_word[mask] != t >> 6
                last_word[mask] = t >> 6
                place = self.starts[first + mask] + lengths[mask] - 1
                self.places[place] = t >> 6
            self.words[place] |= bit(t)
        self.columns.push_back(column)

    @cfunc
    @exceptval(check=False)
    def _is_sparse(self, n_masks: Value, n_non_zero: Value) -> bint:
        n_dense: Value = n_masks * self.n_words
        if n_masks > MOST_DENSE_VALUES:
            return self.n_words > 4
        return n_dense > SMALL_COLUMN and n_dense > EMPTIEST_DENSE * n_non_zero

    @cfunc
    @exceptval(check=False)
    def mask_of(self, column: Index, value: Value) -> Index:
        """The value's mask, or -1 if the column does not hold it."""
        low, high = self.columns[column].first, self.columns[column].star
        while low < high:
            middle = (low + high) // 2
            if self.values[middle] < value:
                low = middle + 1
            else:
                high = middle
        return low if self.values[low] == value else -1
