"""Expressions on few, small variables become tables, which filter them completely."""

from collections.abc import Sequence
from math import prod
from typing import TypeAlias

from xcsp_parser.forms import Table
from xcsp_solver.model.atoms import LARGEST, Var
from xcsp_solver.model.evaluation import Evaluation
from xcsp_solver.model.nodes import BOOLEAN, Leaf, Node
from xcsp_solver.model.tables import Tabulated
from xcsp_solver.model.translation.builder import Builder

Program: TypeAlias = list[tuple[str, int]]

LONGEST_PROGRAM = 400


class _NotTabulableError(Exception):
    """The expression could overflow, or is too long."""


class Tabulator:
    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.spent = 0
        self.n_cells = 0
        self.tables: dict[object, Table] = {}

    def table(self, node: Node, xs: Sequence[Var], with_value: bool, largest: int) -> Table | None:
        """The tuples on which the node is 1, or all tuples with its value as one more column.

        None if there are more than `largest` combinations, or the instance's budget is spent.
        """
        builder, limits = self.builder, self.builder.parameters
        space = prod(map(builder.size, xs))
        if space > largest:
            return None
        program: Program = []
        try:
            self._compile(node, {x: place for place, x in enumerate(xs)}, program)
        except _NotTabulableError:
            return None
        key = (with_value, *program, *map(builder.domains.ranges, xs))
        if key not in self.tables:
            cost = space * len(program)
            exhausted = self.spent + cost > limits.tabulation_budget or self.n_cells > limits.most_table_cells
            if exhausted and cost > limits.cheap_table:
                return None
            cells = Evaluation(program, [list(builder.domains.values(x)) for x in xs]).tuples(
                with_value, builder.poll
            )
            self.spent += cost + 4 * len(cells)
            self.n_cells += len(cells)
            self.tables[key] = Tabulated(len(xs) + with_value, cells, node, tuple(xs))
        return self.tables[key]

    def _compile(self, node: Node, places: dict[Var, int], program: Program) -> int:
        """Appends the node in postfix order, and returns a bound on its magnitude."""
        if type(node) is int:
            program.append(("constant", node))
            magnitude = abs(node)
        elif type(node) is Leaf:
            program.append(("variable", places[node.x]))
            magnitude = self.builder.domains.magnitude(node.x)
        elif node[0] in ("in", "notin"):
            magnitude = self._compile_membership(node, places, program)
        else:
            operator, operands = node
            magnitudes = []
            for operand in operands:
                magnitudes.append(self._compile(operand, places, program))
                if len(magnitudes) > 1 and operator != "if":
                    program.append((operator, 0))
            if operator in ("neg", "abs", "sqr", "if"):
                program.append((operator, 0))
            magnitude = _magnitude(operator, magnitudes)
        if magnitude > LARGEST or len(program) > LONGEST_PROGRAM:
            raise _NotTabulableError
        return magnitude

    def _compile_membership(self, node: Node, places: dict[Var, int], program: Program) -> int:
        operator, (operand, domain) = node
        tests = [
            ("eq", (operand, first))
            if first == last
            else ("and", (("le", (first, operand)), ("le", (operand, last))))
            for first, last in domain.ranges
        ]
        self._compile(("or", tuple(tests)), places, program)
        if operator == "notin":
            program.append(("not", 0))
        return 1


def _magnitude(operator: str, operands: list[int]) -> int:
    if operator in BOOLEAN:
        return 1
    if operator in ("add", "sub", "dist"):
        return sum(operands)
    if operator == "mul":
        return prod(max(operand, 1) for operand in operands)
    if operator in ("sqr", "pow"):
        return int(max(operands[0], 1) ** (2 if operator == "sqr" else min(operands[1], 64)))
    return max(operands)
