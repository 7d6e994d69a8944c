"""Subtour cuts: a circuit leaves every set that holds a visited node and lacks another.

Dantzig, Fulkerson and Johnson, 1954. The sets are those that form as the heaviest arcs are joined.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from xcsp_solver.lp.columns import Expression, combined, value_of
from xcsp_solver.lp.cuts.separator import Cut

VIOLATION = 0.02
WORK_PER_ARC = 40


class SubtourSeparator:
    def __init__(self, arcs: Sequence[Mapping[int, Expression]]) -> None:
        """By node and by each successor that it may have, what is 1 when it has that one."""
        self.arcs = arcs
        self.work = 0

    def cuts(self, values: Sequence[float]) -> Iterator[Cut]:
        flows = [
            {j: flow for j, arc in leaving.items() if (flow := value_of(arc, values)) > 1e-6}
            for leaving in self.arcs
        ]
        self.work += WORK_PER_ARC * sum(map(len, self.arcs))
        edges: dict[tuple[int, int], float] = defaultdict(float)
        for i, leaving in enumerate(flows):
            for j, flow in leaving.items():
                edges[min(i, j), max(i, j)] += flow
        sets = [{node} for node in range(len(flows))]
        for i, j in sorted(edges, key=lambda edge: -edges[edge]):
            if sets[i] is not sets[j] and len(inside := sets[i] | sets[j]) < len(flows):
                for node in inside:
                    sets[node] = inside
                self.work += WORK_PER_ARC * len(flows)
                yield from self._cut(inside, flows)

    def _cut(self, inside: set[int], flows: Sequence[Mapping[int, float]]) -> Iterator[Cut]:
        """The flow out, and the loops of one node inside and one outside, add up to 1 at least."""
        outside = set(range(len(flows))) - inside
        witnesses = [min(nodes, key=lambda node: flows[node].get(node, 0)) for nodes in (inside, outside)]
        outflow = sum(flow for i in inside for j, flow in flows[i].items() if j in outside)
        if outflow + sum(flows[node].get(node, 0) for node in witnesses) < 1 - VIOLATION:
            # Each node has one successor, so the arcs within the smaller side say the same, in fewer terms.
            side = min(inside, outside, key=len)
            within = [(arc, 1) for i in side for j, arc in self.arcs[i].items() if j in side]
            loops = [(self.arcs[node][node], -1) for node in witnesses if node in self.arcs[node]]
            self.work += WORK_PER_ARC * len(side) * len(flows)
            terms, constant = combined(within + loops)
            yield terms, len(side) - 1 - constant
