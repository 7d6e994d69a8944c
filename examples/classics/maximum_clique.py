"""The largest clique of a random graph."""

from random import Random

from pycsp3 import *

n, random = 200, Random(1)
strangers = [pair for pair in combinations(n, 2) if random.random() < 0.35]

x = VarArray(size=n, dom={0, 1})

satisfy(x[i] + x[j] <= 1 for i, j in strangers)

maximize(Sum(x))
