"""Give each task to an agent with room for it. A task is cheap where it takes much room."""

from random import Random

from pycsp3 import *

agents, tasks, random = 10, 100, Random(1)
sizes = [[random.randint(1, 100) for _ in range(tasks)] for _ in range(agents)]
costs = [[111 - size + random.randint(-10, 10) for size in row] for row in sizes]

# x[a][t] is 1 if agent a does task t
x = VarArray(size=[agents, tasks], dom={0, 1})

satisfy(
    [Sum(x[:, t]) == 1 for t in range(tasks)],
    [x[a] * sizes[a] <= 8 * sum(sizes[a]) // (10 * agents) for a in range(agents)],
)

minimize(Sum(x[a][t] * costs[a][t] for a in range(agents) for t in range(tasks)))
