"""The shortest round trip through random points."""

from math import dist
from random import Random

from pycsp3 import *

n, random = 100, Random(1)
points = [(random.randrange(1000), random.randrange(1000)) for _ in range(n)]
distances = cp_array([[round(dist(a, b)) for b in points] for a in points])

# x[i] is the town after town i
x = VarArray(size=n, dom=lambda i: {j for j in range(n) if j != i})

satisfy(Circuit(x))

minimize(Sum(distances[i][x[i]] for i in range(n)))
