"""Order the scenes of a film. An actor is paid from their first scene to their last."""

from random import Random

from pycsp3 import *

n, actors, random = 26, 12, Random(1)
wages = [random.randint(1, 20) for _ in range(actors)]
scenes = [sorted(random.sample(range(n), random.randint(4, 10))) for _ in range(actors)]

# day[s] is when scene s is shot
day = VarArray(size=n, dom=range(n))
first = VarArray(size=actors, dom=range(n))
last = VarArray(size=actors, dom=range(n))

satisfy(
    AllDifferent(day),
    [first[a] == Minimum(day[s] for s in scenes[a]) for a in range(actors)],
    [last[a] == Maximum(day[s] for s in scenes[a]) for a in range(actors)],
)

minimize(Sum((last[a] - first[a] + 1) * wages[a] for a in range(actors)))
