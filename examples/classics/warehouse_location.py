"""Open warehouses, and supply each store from one of them within its capacity."""

from math import dist
from random import Random

from pycsp3 import *

warehouses, stores, random = 20, 60, Random(1)
points = [(random.randrange(100), random.randrange(100)) for _ in range(warehouses + stores)]
demands = [random.randint(5, 35) for _ in range(stores)]
capacities = [random.randint(100, 260) for _ in range(warehouses)]
rents = [random.randint(200, 400) + 2 * capacity for capacity in capacities]
supply_costs = cp_array(
    [
        [round(dist(points[warehouses + s], points[w]) * demands[s] / 5) for w in range(warehouses)]
        for s in range(stores)
    ]
)

supplier = VarArray(size=stores, dom=range(warehouses))
is_open = VarArray(size=warehouses, dom={0, 1})

satisfy(
    [is_open[supplier[s]] == 1 for s in range(stores)],
    [Sum((supplier[s] == w) * demands[s] for s in range(stores)) <= capacities[w] for w in range(warehouses)],
)

minimize(is_open * rents + Sum(supply_costs[s][supplier[s]] for s in range(stores)))
