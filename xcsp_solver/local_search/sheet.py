"""Writes an instance as cells for local search. A constraint that it has no cells for is left out.

A variable that one constraint computes from others becomes that computed cell, so a move carries it along.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, zip_longest
from random import Random

from xcsp_solver.engine.notation import Var
from xcsp_solver.local_search.demands import WIDEST_LISTED, Demands, NoCellsError
from xcsp_solver.local_search.formulas import LARGEST_NUMBER, Formulas
from xcsp_solver.local_search.moves import Moves
from xcsp_solver.network.network import Network
from xcsp_solver.network.nodes import Leaf, Node, leaves_of, make
from xcsp_solver.network.ranges import ranges_of


class Sheet:
    def __init__(self, network: Network, random: Random, optimising: bool = False) -> None:
        """The network must be at its root. For `optimising`, it gives up at the first thing left out."""
        self.network, self.random, self.optimising = network, random, optimising
        self.store = network.engine.store
        self.formulas = Formulas(self._variable)
        self.cells = self.formulas.cells
        self.free: dict[int, Sequence[int]] = {}  # the values of each free cell
        self.of_variable: dict[Var, int] = {}
        self._definitions: dict[Leaf, Node] = {}
        leaves = {
            x: Leaf(x) if self.store.size_of(x) > 1 else self.store.bounds(x)[0] for x in network.variables
        }
        self._demands = Demands(self.store, [leaves[x] for x in network.variables])
        others: list[Node] = []
        for constraint in network.instance.constraints:
            with self._if_possible():
                others += [node for node in self._demands.of(constraint.form) if not self._defines(node)]
        others = self._define_slack_variables(others)
        for leaf in self._in_order_of_use():
            with self._if_possible():
                self._define(leaf, self._definitions[leaf])
        for node in others:
            with self._if_possible():
                self._constrain(node)

    @contextmanager
    def _if_possible(self) -> Iterator[None]:
        if self.network.engine.poll:
            self.network.engine.poll()
        try:
            yield
        except (NoCellsError, ZeroDivisionError):
            if self.optimising:
                raise NoCellsError from None

    def _defines(self, node: Node) -> bool:
        for named, formula in (node[1], node[1][::-1]) if node[0] == "eq" else ():
            if type(named) is Leaf and type(formula) is tuple and named not in self._definitions:
                self._definitions[named] = formula
                return True
        return False

    def _define_slack_variables(self, demands: list[Node]) -> list[Node]:
        """A variable that is bounded only on the side where the cost wants it lies on its tightest bound.

        Returns the demands that are left.
        """
        limits: dict[Leaf, list[Node]] = {}
        for node in demands:
            for side, leaf in enumerate(node[1] if node[0] in ("le", "lt") else ()):
                if type(leaf) is Leaf and (leaf.x in self.network.better_high) == (side == 0):
                    limits.setdefault(leaf, []).append(node)
        if not limits:
            return demands
        uses = Counter(chain.from_iterable(map(leaves_of, [*demands, *self._definitions.values()])))
        used_up: set[int] = set()
        for leaf, nodes in limits.items():
            if (
                uses[leaf] == len(nodes)
                and leaf not in self._definitions
                and used_up.isdisjoint(map(id, nodes))
            ):
                high = leaf.x in self.network.better_high
                bounds = [make("add", sides[high], (op == "lt") * (-1 if high else 1)) for op, sides in nodes]
                self._definitions[leaf] = (
                    "min" if high else "max",
                    (self.store.bounds(leaf.x)[high], *bounds),
                )
                used_up.update(map(id, nodes))
        return [node for node in demands if id(node) not in used_up]

    def _in_order_of_use(self) -> Iterator[Leaf]:
        """The defined variables, each after those that its formula reads, as far as cycles allow."""
        seen: set[Leaf] = set()
        path: list[tuple[Leaf | None, Iterator[Leaf]]] = [(None, iter(self._definitions))]
        while path:
            leaf = next((x for x in path[-1][1] if x in self._definitions and x not in seen), None)
            if leaf is not None:
                seen.add(leaf)
                path.append((leaf, iter(leaves_of(self._definitions[leaf]))))
            elif (finished := path.pop()[0]) is not None:
                yield finished

    def _define(self, leaf: Leaf, formula: Node) -> None:
        cell = self.formulas.cell(formula)
        if leaf.x in self.of_variable:  # it lies on a cycle, so it had to be free
            self._constrain(("eq", (leaf, formula)))
            return
        self.of_variable[leaf.x] = cell
        low, high = self.store.bounds(leaf.x)
        self._constrain(make("and", ("le", (low, leaf)), ("le", (leaf, high))))
        if self.store.size_of(leaf.x) <= high - low < WIDEST_LISTED - 2:
            values = self.store.values_of(leaf.x)
            if cell not in self.formulas.images or not self.formulas.images[cell].issubset(values):
                self.cells.constrain(self.formulas.outside(cell, ranges_of(values)))

    def _constrain(self, node: Node) -> None:
        for part in node[1] if node[0] == "and" else [node]:
            self.cells.constrain(self.formulas.violation(part))

    def _variable(self, leaf: Leaf) -> int:
        x = leaf.x
        if x not in self.of_variable:
            bounds = self.store.bounds(x)
            if self.store.size_of(x) > WIDEST_LISTED or max(map(abs, bounds)) > LARGEST_NUMBER:
                raise NoCellsError
            values = self.store.values_of(x)
            self.of_variable[x] = self.formulas.add("free", [], self.random.choice(values), bounds)
            self.free[self.of_variable[x]] = values
        return self.of_variable[x]

    def add_cost(self) -> tuple[int, int]:
        """A cell for a target, and one that is 0 or less when the objective is no worse than that."""
        objective, formulas = self.network.instance.objective, self.formulas
        assert objective is not None
        node = self._demands.objective(objective)
        node = self._definitions.get(node, node) if type(node) is Leaf else node
        target = formulas.add("free", [], 0, (-LARGEST_NUMBER, LARGEST_NUMBER))

        def shortfall(kind: str, part: Node) -> int:
            terms, constant = formulas.sum(part if objective.minimize else make("neg", part))
            return formulas.shaped(kind, ({**terms, target: -1 if objective.minimize else 1}, constant))

        # The worst of many parts seldom changes in one move, but the sum of their shortfalls does.
        if type(node) is tuple and node[0] == ("max" if objective.minimize else "min"):
            return target, formulas.shaped("sum", ({shortfall("excess", part): 1 for part in node[1]}, 0))
        return target, shortfall("sum", node)

    def moves(self) -> Moves:
        """Once all the cells are there."""
        arrays = []
        for rows in self.network.arrays:
            cells = [[self.of_variable.get(x, -1) for x in row] for row in rows]
            cuts = [chain(*cells)], cells, zip_longest(*cells)
            arrays.append(
                [[[c for c in dict.fromkeys(line) if c in self.free] for line in cut] for cut in cuts]
            )
        return Moves(self.cells, self.free, arrays, self.random.getrandbits(63))
