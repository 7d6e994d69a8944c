"""The fewest colours for a random graph."""

from random import Random

from pycsp3 import *

n, random = 150, Random(1)
edges = [pair for pair in combinations(n, 2) if random.random() < 0.5]

x = VarArray(size=n, dom=range(n // 3))

satisfy(x[i] != x[j] for i, j in edges)

minimize(Maximum(x))
