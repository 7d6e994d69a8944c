"""One order of the jobs for all machines, so that the last job ends early."""

from random import Random

from pycsp3 import *

n, machines, random = 30, 10, Random(1)
durations = cp_array([[random.randint(1, 99) for _ in range(n)] for _ in range(machines)])
horizon = 99 * (n + machines)

# job[k] is the job in place k, and end[m][k] is when machine m has done it
job = VarArray(size=n, dom=range(n))
length = VarArray(size=[machines, n], dom=range(1, 100))
end = VarArray(size=[machines, n], dom=range(horizon))

satisfy(
    AllDifferent(job),
    [length[m][k] == durations[m][job[k]] for m in range(machines) for k in range(n)],
    end[0][0] >= length[0][0],
    [end[m][k] >= end[m][k - 1] + length[m][k] for m in range(machines) for k in range(1, n)],
    [end[m][k] >= end[m - 1][k] + length[m][k] for m in range(1, machines) for k in range(n)],
)

minimize(end[-1][-1])
