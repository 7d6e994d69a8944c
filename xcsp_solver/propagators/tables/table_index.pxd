cimport cython

from xcsp_solver.engine.types cimport Index, Value, Vector, Word, popcount

cdef struct Column:
    Index first  # its masks are numbered from here: one for each value in increasing order,
    Index star  # and then this one, for the tuples that have a star
    Index first_block
    bint starred
    bint sparse

cdef struct Block:  # the values of one column that lie within one word
    Value base
    Word listed  # bit i stands for `base + i`
    Index first_mask


@cython.final
cdef class TableIndex:
    cdef Index n_tuples
    cdef Index n_words
    cdef Vector[Column] columns
    cdef Vector[Block] blocks
    cdef Vector[Value] values  # by mask
    cdef Vector[Value] starts  # by mask: where its words begin
    cdef Vector[Word] words  # all `n_words` of a dense mask; only the non-zero ones of a sparse mask
    cdef Vector[Index] places  # for the words of sparse masks, which word each is
    cdef Vector[Word] scratch

    cdef void _add_column(self, Value* cells, Index arity, Value star) noexcept
    cdef void _number_cells(self, Value* cells, Index arity, Value star, Vector[Index]* masks) noexcept
    cdef bint _is_sparse(self, Value n_masks, Value n_non_zero) noexcept
    cdef Index mask_of(self, Index column, Value value) noexcept
    cdef Index _add_blocks(self, Index first) noexcept


cdef inline Index lowest_mask(Block* block, Word members) noexcept:
    """The mask of the least of these listed values."""
    return block.first_mask + popcount(block.listed & ~members & (members - 1))
