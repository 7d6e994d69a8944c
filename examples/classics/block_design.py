"""A balanced incomplete block design: any two of v points share the same number of blocks."""

from pycsp3 import *

v, blocks, blocks_per_point, points_per_block, shared = 16, 40, 10, 4, 2

# x[i][b] is 1 if point i is in block b
x = VarArray(size=[v, blocks], dom={0, 1})

satisfy(
    [Sum(row) == blocks_per_point for row in x],
    [Sum(column) == points_per_block for column in columns(x)],
    [x[i] * x[j] == shared for i, j in combinations(v, 2)],
    LexIncreasing(x, matrix=True),
)
