"""Split a random graph in two, with the greatest weight between the sides."""

from random import Random

from pycsp3 import *

n, random = 300, Random(1)
weights = {pair: random.randint(1, 9) for pair in combinations(n, 2) if random.random() < 0.05}

x = VarArray(size=n, dom={0, 1})

maximize(Sum((x[i] != x[j]) * weight for (i, j), weight in weights.items()))
