"""Turns nodes into cells: one for a node's value, or one for how far a Boolean node is from holding."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from xcsp_solver.local_search.cells import Cells
from xcsp_solver.local_search.tables import WIDEST_LISTED, Constants, NoCellsError, Steps
from xcsp_solver.model.nodes import BOOLEAN, Leaf, Node, make, negate
from xcsp_solver.model.shapes import as_multiple

Sum: TypeAlias = tuple[dict[int, int], int]  # a coefficient for each cell, and a constant

MOST_CELLS = 300_000
LARGEST_COEFFICIENT = 1 << 20
LARGEST_NUMBER = 1 << 30
MOST_RANGES = 8


class Formulas:
    def __init__(self, variable: Callable[[Leaf], int]) -> None:
        """`variable` gives the cell of a leaf."""
        self.cells = Cells()
        self.images: dict[int, frozenset[int]] = {}  # the values that a looked-up cell can take
        self._variable = variable
        self._sums: dict[int, Sum] = {}  # by cell
        self._known: dict[object, int] = {}
        self._tables: dict[object, int] = {}

    def add(
        self,
        kind: str,
        inputs: Sequence[tuple[int, int]],
        constant: int,
        bounds: tuple[int, int],
        table: int = 0,
    ) -> int:
        if len(self.cells) > MOST_CELLS or abs(constant) > LARGEST_NUMBER:
            raise NoCellsError
        return self.cells.add(kind, inputs, constant, bounds, table)

    def extent(self, total: Sum) -> tuple[int, int]:
        terms, constant = total
        ends = [sorted(a * bound for bound in self.cells.bounds(cell)) for cell, a in terms.items()]
        return constant + sum(low for low, _ in ends), constant + sum(high for _, high in ends)

    def shaped(self, kind: str, total: Sum) -> int:
        """The cell for a weighted sum, or for its `excess` over 0, `abs`, or being `positive` or `zero`."""
        terms, constant = total
        inputs = [(cell, a) for cell, a in terms.items() if a]
        if any(abs(a) > LARGEST_COEFFICIENT for _, a in inputs):
            raise NoCellsError
        low, high = self.extent(total)
        plain = kind == "sum" or (
            low >= 0 and (kind in ("excess", "abs") or (kind == "positive" and high <= 1))
        )
        if plain and constant == 0 and [a for _, a in inputs] == [1]:
            return inputs[0][0]
        if kind == "excess" and high <= 0:
            return self.cell(0)
        bounds = {"sum": (low, high), "excess": (max(low, 0), high), "abs": (0, max(-low, high))}
        cell = self.add(kind, inputs, constant, bounds.get(kind, (0, 1)))
        if kind == "sum":
            self._sums[cell] = total
        return cell

    def expanded(self, terms: dict[int, int]) -> Sum:
        """The same sum, with the terms of each cell that is a sum itself in its place."""
        flat: dict[int, int] = {}
        constant = 0
        for cell, factor in terms.items():
            inner, shift = self._sums.get(cell, ({cell: 1}, 0))
            constant += factor * shift
            for part, a in inner.items():
                flat[part] = flat.get(part, 0) + factor * a
        return {cell: a for cell, a in flat.items() if a}, constant

    def looked_up(self, constants: Constants, place: Sum) -> int:
        image = constants.image
        if constants not in self._tables:
            if max(map(abs, image)) > LARGEST_NUMBER:
                raise NoCellsError
            self._tables[constants] = self.cells.add_table(constants.values)
        if any(abs(a) > LARGEST_COEFFICIENT for a in place[0].values()):
            raise NoCellsError
        cell = self.add(
            "looked", list(place[0].items()), place[1], (min(image), max(image)), self._tables[constants]
        )
        self.images[cell] = image
        return cell

    def sum(self, node: Node) -> Sum:
        terms: dict[int, int] = {}
        return terms, self._accumulate(node, 1, terms)

    def _accumulate(self, node: Node, factor: int, terms: dict[int, int]) -> int:
        if type(node) is int:
            return factor * node
        operator, operands = node if type(node) is tuple else ("", ())
        if operator == "mul" and (multiple := as_multiple(node)):
            constant, other = multiple
            return self._accumulate(other, factor * constant, terms)
        if operator == "eq" and type(operands[0]) is Leaf and operands[1] == 0 and self._is_flag(operands[0]):
            return factor + self._accumulate(operands[0], -factor, terms)
        if operator == "ne":
            return factor + self._accumulate(("eq", operands), -factor, terms)
        if operator in ("add", "sub", "neg"):
            signs = {"add": [1] * len(operands), "sub": [1, -1], "neg": [-1]}[operator]
            return sum(
                [self._accumulate(o, sign * factor, terms) for o, sign in zip(operands, signs, strict=True)]
            )
        cell = self.cell(node)
        terms[cell] = terms.get(cell, 0) + factor
        return 0

    def _is_flag(self, leaf: Leaf) -> bool:
        return bool(self.cells.bounds(self.cell(leaf)) == (0, 1))

    def cell(self, node: Node) -> int:
        if type(node) is Leaf:
            return self._variable(node)
        if node not in self._known:
            self._known[node] = self._new_cell(node)
        return self._known[node]

    def _new_cell(self, node: Node) -> int:
        if type(node) is int:
            return self.add("sum", [], node, (node, node))
        operator, operands = node
        if operator in ("add", "sub", "neg") or as_multiple(node):
            return self.shaped("sum", self.sum(node))
        if operator in BOOLEAN:
            return self._truth(node)
        if operator in ("abs", "dist"):
            return self.shaped("abs", self.sum(operands[0] if operator == "abs" else ("sub", operands)))
        if operator == "looked":
            return self.looked_up(operands[0], self.sum(operands[1]))
        if operator == "if":
            return self.cell(("picked", (operands[0], operands[2], operands[1])))
        if operator == "sqr":
            return self.cell(("mul", operands * 2))
        if operator == "mul" and len(operands) > 2:
            half = len(operands) // 2
            return self.cell(
                (
                    "mul",
                    tuple(
                        part[0] if len(part) == 1 else make("mul", *part)
                        for part in (operands[:half], operands[half:])
                    ),
                )
            )
        if operator == "refusals":
            return self._refusals(operands[0], operands[1:])
        if operator == "mismatches":
            table, *terms = operands
            if table not in self._tables:
                self._tables[table] = self.cells.add_table(table.cells)
            return self.add(
                operator, [(self.cell(term), 0) for term in terms], 0, (0, len(terms)), self._tables[table]
            )
        return self.combined(operator, map(self.cell, operands))

    def combined(self, operator: str, given: Iterable[int]) -> int:
        cells = list(given)
        if len(cells) == 1 and operator in ("min", "max", "mul"):
            return cells[0]
        if operator == "pow" or not cells:
            raise NoCellsError
        lows, highs = zip(*map(self.cells.bounds, cells[operator == "picked" :]), strict=True)
        inputs = [(cell, place if operator == "picked" else 0) for place, cell in enumerate(cells, -1)]
        bounds, table = (min(lows), max(highs)), 0
        if operator == "repeats":
            width = min(max(highs) - min(lows), max(WIDEST_LISTED, 16 * len(cells)))
            bounds, table = (0, len(cells) - 1), self.cells.add_table([0] * (1 << width.bit_length()))
        elif operator == "mul":
            corners = [a * b for a in (lows[0], highs[0]) for b in (lows[1], highs[1])]
            bounds = (0 if cells[0] == cells[1] else min(corners), max(corners))
        elif operator in ("div", "mod"):
            largest = max(-lows[0], highs[0])
            bounds = (0 if min(lows) >= 0 else -largest, largest)
        return self.add(operator, inputs, 0, bounds, table)

    def _truth(self, node: Node) -> int:
        operator, operands = node
        if operator == "eq":
            terms, constant = self.sum(("sub", operands))
            if len(terms) == 1 and abs(sum(terms.values())) == 1:
                ((source, sign),) = terms.items()
                return self._indicator(source, -constant * sign)
            return self.shaped("zero", (terms, constant))
        if operator in ("ne", "le", "lt"):
            gap = node if operator == "ne" else make("add", ("sub", operands[::-1]), int(operator == "le"))
            return self.shaped("positive", self.sum(gap))
        if operator in ("or", "and"):
            spare = 0 if operator == "or" else len(operands) - 1
            return self.shaped("positive", self.sum(make("sub", ("add", operands), spare)))
        return self.shaped("zero", ({self.violation(node): 1}, 0))

    def _indicator(self, source: int, value: int) -> int:
        low, high = self.cells.bounds(source)
        if not low <= value <= high:
            return self.cell(0)
        if (low, high) == (0, 1):
            return source if value else self.shaped("sum", ({source: -1}, 1))
        if high - low > WIDEST_LISTED:
            return self.shaped("zero", ({source: 1}, -value))
        if (source, value) not in self._known:
            self._known[source, value] = self.add("indicator", [(source, value)], 0, (0, 1))
        return self._known[source, value]

    def _refusals(self, steps: Steps, nodes: Sequence[Node]) -> int:
        state, refusals = self.cell(steps.start), {}
        for node in nodes:
            label = self.cell(node)
            low, high = self.cells.bounds(label)
            if low < steps.first or high >= steps.first + steps.width:
                label = self.cell(("min", (("max", (node, steps.first)), steps.first + steps.width - 1)))
            place = ({label: 1, state: steps.width + (state == label)}, -steps.first)
            refusals[self.looked_up(steps.refused, place)] = 1
            state = self.looked_up(steps.following, place)
        return self.shaped("sum", ({**refusals, self.looked_up(steps.unfinished, ({state: 1}, 0)): 1}, 0))

    def violation(self, node: Node) -> int:
        """A cell that is 0 when the Boolean node holds, and grows with the distance from that."""
        if type(node) is int:
            return self.cell(1 - node)
        operator, operands = node
        if _is_categorical(node) or (operator == "or" and all(map(_is_categorical, operands))):
            truths = operands if operator == "or" else (node,)
            return self.shaped("excess", self.sum(("sub", (1, ("add", truths)))))
        if operator == "eq":
            return self.shaped("abs", self.sum(("sub", operands)))
        if operator in ("le", "lt"):
            return self.shaped("excess", self.sum(make("add", ("sub", operands), int(operator == "lt"))))
        if operator == "and":
            return self.shaped("sum", (dict.fromkeys(map(self.violation, operands), 1), 0))
        if operator == "or":
            return self.combined("min", map(self.violation, operands))
        if operator == "xor":
            return self.violation(("eq", (("mod", (("add", operands), 2)), 1)))
        term, domain = operands
        if len(domain.ranges) > MOST_RANGES:
            return self.outside(self.cell(term), domain.ranges, operator == "notin")
        inside = tuple(("and", (("le", (low, term)), ("le", (term, high)))) for low, high in domain.ranges)
        return self.violation(("or", inside) if operator == "in" else negate(("or", inside)))

    def outside(self, cell: int, ranges: Sequence[tuple[int, int]], negated: bool = False) -> int:
        """A cell that is 1 when this one is in none of the ranges."""
        first, last = ranges[0][0] - 1, ranges[-1][1] + 1
        if last - first > WIDEST_LISTED:
            raise NoCellsError
        marks = [int(not negated)] * (last - first + 1)
        for low, high in ranges:
            marks[low - first : high - first + 1] = [int(negated)] * (high - low + 1)
        return self.looked_up(Constants(marks), ({cell: 1}, -first))


def _is_categorical(node: Node) -> bool:
    """Two names differ or they do not; only numbers are nearer and further."""
    return node[0] == "ne" or (node[0] == "eq" and tuple not in map(type, node[1]))
