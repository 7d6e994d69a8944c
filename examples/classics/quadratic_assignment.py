"""Place facilities on a grid, so that those with much flow between them are close."""

from random import Random

from pycsp3 import *

side, random = 5, Random(1)
n = side * side
distance = cp_array(
    [[abs(a // side - b // side) + abs(a % side - b % side) for b in range(n)] for a in range(n)]
)
flow = {pair: random.randint(1, 9) for pair in combinations(n, 2) if random.random() < 0.6}

# x[i] is the place of facility i
x = VarArray(size=n, dom=range(n))

satisfy(AllDifferent(x))

minimize(Sum(distance[x[i], x[j]] * amount for (i, j), amount in flow.items()))
