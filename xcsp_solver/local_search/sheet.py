"""Writes a model as cells for local search. A constraint that it has no cells for is left out."""

from collections.abc import Callable, Iterator, Sequence, Set
from contextlib import contextmanager
from itertools import chain, filterfalse, islice, zip_longest
from random import Random

from xcsp_parser.terms import Domain
from xcsp_solver.local_search.definitions import Definitions
from xcsp_solver.local_search.demands import Demands, is_about_tasks
from xcsp_solver.local_search.formulas import LARGEST_NUMBER, MOST_RANGES, Formulas
from xcsp_solver.local_search.moves import Moves
from xcsp_solver.local_search.tables import WIDEST_LISTED, NoCellsError
from xcsp_solver.model.atoms import Var, is_negated, sign_of, variable_of
from xcsp_solver.model.constraints import AllDifferent, Circuit
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.model import Model
from xcsp_solver.model.nodes import Leaf, Node, is_boolean, leaves_of, make
from xcsp_solver.model.ranges import Ranges, includes, members, ranges_of
from xcsp_solver.model.scopes import scope

FEWEST_SHORTFALLS = 4  # operands of a maximum, that are measured one by one


class Sheet:
    def __init__(
        self,
        model: Model,
        domains: Domains,
        random: Random,
        poll: Callable[[], None],
        is_whole: bool = False,
        placed: Set[Var] = frozenset(),
    ) -> None:
        """`domains` lie within the model's. A sheet that `is_whole` gives up at the first thing left out.

        A priority list is to set the `placed` variables, and may put them past their domains.
        """
        self.model, self.domains, self.random, self.poll = model, domains, random, poll
        self.is_whole, self.placed = is_whole, placed
        self.formulas = Formulas(self._variable)
        self.cells = self.formulas.cells
        self.free: dict[int, Sequence[int]] = {}  # the values of each free cell
        self.of_variable: dict[Var, int] = {}
        self._demands = Demands(model, domains, placed)
        self._definitions = definitions = Definitions(self._demands, self._if_possible)
        conditions = list(map(definitions.graded, definitions.conditions))
        order = list(definitions.in_order_of_use())
        needed = self._needed(order, conditions)
        for x in order:
            if x in needed:
                with self._if_possible():
                    self._define(x, definitions.formulas[x])
        for node in conditions:
            with self._if_possible():
                self._constrain(node)

    @contextmanager
    def _if_possible(self) -> Iterator[None]:
        self.poll()
        try:
            yield
        except (NoCellsError, ZeroDivisionError, OverflowError):
            if self.is_whole:
                raise NoCellsError from None

    def _needed(self, order: list[Var], conditions: list[Node]) -> set[Var]:
        """A flag that nothing reads any more needs no cell."""
        formulas, objective = self._definitions.formulas, self.model.objective
        needed = {x for x in order if not is_boolean(formulas[x]) or self.domains.bounds(x) != (0, 1)}
        needed.update(self.model.standing_for(self.model.variables))
        needed.update(variable_of(view) for view, _ in (objective.parts if objective else ()))
        if self.placed:
            needed.update(x for c in self.model.constraints if is_about_tasks(c) for x in scope(c))
        needed.update(leaf.x for node in conditions for leaf in leaves_of(node))
        pending = list(needed)
        while pending:
            for leaf in leaves_of(formulas.get(pending.pop(), 0)):
                if leaf.x not in needed:
                    needed.add(leaf.x)
                    pending.append(leaf.x)
        return needed

    def _define(self, x: Var, formula: Node) -> None:
        cell, leaf = self.formulas.cell(formula), self._demands.node(x)
        if x in self.of_variable:  # it lies on a cycle, so it had to be free
            self._constrain(("eq", (leaf, formula)))
            return
        self.of_variable[x] = cell
        self._confine(x)

    def _confine(self, x: Var) -> None:
        """For a variable whose cell can leave its domain."""
        cell, leaf, (low, high) = self.of_variable[x], self._demands.node(x), self.domains.bounds(x)
        self._constrain(make("and", ("le", (low, leaf)), ("le", (leaf, high))))
        ranges = self.domains.ranges(x)
        if len(ranges) > 1 and high - low < WIDEST_LISTED - 2:
            image = self.formulas.images.get(cell)
            if image is None or not includes(ranges, ranges_of(image)):
                self.cells.constrain(self.formulas.outside(cell, ranges))
        elif 1 < len(ranges) <= MOST_RANGES:
            self._constrain(("in", (leaf, Domain(ranges))))

    def _constrain(self, node: Node) -> None:
        for part in node[1] if type(node) is tuple and node[0] == "and" else [node]:
            self.cells.constrain(self.formulas.violation(part))

    def _variable(self, leaf: Leaf) -> int:
        x = leaf.x
        if x not in self.of_variable:
            if self.domains.magnitude(x) > LARGEST_NUMBER:
                raise NoCellsError
            (low, high), is_wide = self.domains.bounds(x), self.domains.size(x) > WIDEST_LISTED
            values = range(low, high + 1) if is_wide else self._demands.once(_listed, self.domains.ranges(x))
            bounds = low, LARGEST_NUMBER if x in self.placed else high
            self.of_variable[x] = self.formulas.add("free", [], self.random.choice(values), bounds)
            self.free[self.of_variable[x]] = values
            if is_wide or x in self.placed:
                self._confine(x)
        return self.of_variable[x]

    def cell_of(self, view: Var) -> int:
        return self.formulas.cell(self._demands.node(view))

    def wanted_low(self) -> Set[Var]:
        """The views that the cost is seen to rise with."""
        return self._definitions.wanted_low().keys()

    def add_cost(self) -> tuple[int, int]:
        """A cell for a target, and one that is 0 or less when the cost is no more than that."""
        objective, formulas, node_of = self.model.objective, self.formulas, self._demands.node
        assert objective is not None
        target = formulas.add("free", [], 0, (-LARGEST_NUMBER, LARGEST_NUMBER))

        def shortfall(kind: str, part: Node) -> int:
            terms, constant = formulas.sum(part)
            return formulas.shaped(kind, ({**terms, target: -1}, constant))

        parts = [
            make("add", node_of(view), offset) for view, offset in objective.parts if objective.is_maximum
        ]
        if not parts and len(objective.parts) == 1 and objective.parts[0][1] == 1:
            view = objective.parts[0][0]
            formula = self._definitions.formulas.get(variable_of(view))
            if type(formula) is tuple and formula[0] == ("min" if is_negated(view) else "max"):
                parts = [make("mul", sign_of(view), operand) for operand in formula[1]]
        # The worst of many parts seldom changes in one move, but the sum of their shortfalls does.
        if len(parts) >= FEWEST_SHORTFALLS or objective.is_maximum:
            return target, formulas.shaped("sum", ({shortfall("excess", part): 1 for part in parts}, 0))
        return target, shortfall("sum", self._demands.sum(objective.terms().items()))

    def routes(self) -> list[tuple[list[int], int]]:
        """For each circuit, the cells of its successors and its first node. Only moves can keep it one."""
        routes = [
            ([self._stop(x) for x in circuit.successors], circuit.first)
            for circuit in self.model.constraints
            if type(circuit) is Circuit
        ]
        stops = [stop for route, _ in routes for stop in route]
        # Many other free cells are times or loads along a route, which no move carries with it.
        if len(set(stops)) < len(stops) or (stops and 2 * len(self.free.keys() - stops) > len(stops)):
            raise NoCellsError
        return routes

    def _stop(self, x: Var) -> int:
        if self.domains.is_fixed(x):
            return self.formulas.add("sum", [], self.domains.lows[x], self.domains.bounds(x))
        if self.of_variable.get(x) not in self.free:
            raise NoCellsError
        return self.of_variable[x]

    def moves(self, keep_permutations: bool = True) -> Moves:
        """Once all the cells are there. Permutations that are to be kept are first drawn afresh."""
        arrays = []
        for rows in self.model.arrays:
            cells = [[self.of_variable.get(x, -1) for x in row] for row in rows]
            cuts = [chain(*cells)], cells, zip_longest(*cells)
            arrays.append(
                [[[c for c in dict.fromkeys(line) if c in self.free] for line in cut] for cut in cuts]
            )
        permutations = list(self._permutations()) if keep_permutations else []
        moves = Moves(self.cells, self.free, arrays, permutations, self.random.getrandbits(63))
        moves.assign(chain(*map(self._distinct_values, permutations)))
        return moves

    def _permutations(self) -> Iterator[list[int]]:
        """Disjoint sets of free cells that have to differ, the largest first."""
        scopes = [
            c.xs
            for c in self.model.constraints
            if type(c) is AllDifferent and not c.excepted and not any(c.offsets)
        ]
        taken: set[int] = set()
        for xs in sorted(scopes, key=len, reverse=True):
            cells = [self.of_variable[x] for x in xs if self.of_variable.get(x) in self.free]
            if taken.isdisjoint(cells):
                taken.update(cells)
                yield cells

    def _distinct_values(self, cells: list[int]) -> Iterator[tuple[int, int]]:
        """At random, for those that have a value left."""
        used: set[int] = set()
        shuffled: dict[int, Iterator[int]] = {}  # equal domains are one list
        for cell in sorted(cells, key=lambda cell: len(self.free[cell])):
            values = self.free[cell]
            if id(values) not in shuffled:
                self.poll()
                shuffled[id(values)] = iter(self.random.sample(values, min(len(values), len(cells))))
            for value in islice(filterfalse(used.__contains__, shuffled[id(values)]), 1):
                used.add(value)
                yield cell, value


def _listed(ranges: Ranges) -> list[int]:
    return list(members(ranges))
