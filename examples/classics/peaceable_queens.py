"""Two armies of queens, as large as can be and equal in size, that do not attack each other."""

from pycsp3 import *

n = 12
squares = [(i, j) for i in range(n) for j in range(n)]
attacks = [
    (a, b)
    for a, b in combinations(squares, 2)
    if a[0] == b[0] or a[1] == b[1] or abs(a[0] - b[0]) == abs(a[1] - b[1])
]

# 0 is an empty square, 1 a white queen and 2 a black one
x = VarArray(size=[n, n], dom={0, 1, 2})
army = Var(dom=range(n * n // 2))

satisfy(
    [x[a] + x[b] != 3 for a, b in attacks],
    [Count(x, value=colour) == army for colour in (1, 2)],
)

maximize(army)
