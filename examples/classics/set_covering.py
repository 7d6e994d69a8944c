"""The cheapest sets that together hold every element."""

from random import Random

from pycsp3 import *

elements, sets, random = 400, 4000, Random(1)
costs = [random.randint(1, 100) for _ in range(sets)]
holders = [sorted(random.sample(range(sets), sets // 20)) for _ in range(elements)]

x = VarArray(size=sets, dom={0, 1})

satisfy(Sum(x[j] for j in row) >= 1 for row in holders)

minimize(x * costs)
