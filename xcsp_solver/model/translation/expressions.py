"""Gives an expression its value in the model: as a linear sum, a variable, or an atom.

Each distinct subexpression is defined once. Definitions are total, so they remove no solution.
"""

from array import array
from functools import reduce

from xcsp_parser.forms import Table
from xcsp_solver.model.atoms import (
    FALSE,
    TRUE,
    Atom,
    Flag,
    Var,
    at_least,
    at_most,
    equal,
    flag_atom,
    is_negated,
    negated,
    negation,
    sign_of,
    unequal,
    variable_of,
)
from xcsp_solver.model.constraints import Extension, Linear
from xcsp_solver.model.model import Terms
from xcsp_solver.model.nodes import BOOLEAN, Leaf, Node, is_boolean, leaves_of, make
from xcsp_solver.model.ranges import Ranges, complement, intersection, members, ranges_of
from xcsp_solver.model.relations import Relation, extent
from xcsp_solver.model.shapes import (
    COMPARISONS,
    decomposes_exactly,
    is_linear,
    is_linear_at_top,
    is_linear_comparison,
    plain_atom,
    sole_argument,
    substituted,
)
from xcsp_solver.model.tables import area, column_of
from xcsp_solver.model.translation import arithmetic
from xcsp_solver.model.translation.builder import Builder
from xcsp_solver.model.translation.tabulation import Tabulator
from xcsp_solver.model.translation.views import Views

LARGEST_GUARDED_MATRIX = 1 << 20
TABULATED_OPERATORS = ("dist", "abs", "div", "mod", "pow")  # they filter poorly when decomposed


class Expressions:
    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.parameters = builder.parameters
        self.tabulator = Tabulator(builder)
        self.views = Views(builder)
        self._leaves: dict[Var, Leaf] = {}
        self._variables: dict[Node, Var] = {}
        self._atoms: dict[Node, Atom] = {}
        self._divisions: dict[tuple[Var, ...], tuple[Var, Var]] = {}
        self._memberships: dict[tuple[object, ...], Atom] = {}

    def leaf(self, x: Var) -> Node:
        """The variable as a node."""
        low, high = self.builder.bounds(x)
        if low == high:
            return low
        if x not in self._leaves:
            self._leaves[x] = Leaf(x)
        return self._leaves[x]

    def name(self, node: Node) -> Node:
        """A leaf or a constant that equals the node."""
        return node if type(node) is not tuple else self.leaf(self.variable(node))

    def flattened(self, node: Node) -> Node:
        """An equal node of depth 2 at most. A sum stays a sum: a variable for it would hide what cancels."""
        if type(node) is not tuple or not is_linear_at_top(node):
            return self.name(node)
        terms, constant = self.linear(node)
        return make("add", *(make("mul", a, self.leaf(x)) for x, a in terms.items() if a), constant)

    def bounds(self, node: Node) -> tuple[int, int]:
        terms, constant = self.linear(node)
        low, high = extent(self.builder.domains, terms)
        return low + constant, high + constant

    # As a linear sum.

    def linear(self, node: Node) -> tuple[Terms, int]:
        terms: Terms = {}
        return terms, self.accumulate(node, 1, terms)

    def accumulate(self, node: Node, factor: int, terms: Terms) -> int:
        """Adds factor × node to the terms, and returns its constant part."""
        if type(node) is Leaf:
            scale, x, shift = self.views.through(node.x, factor)
            terms[x] = terms.get(x, 0) + factor * scale
            return factor * shift
        if type(node) is int:
            return factor * node
        operator, operands = node
        if operator == "add":
            return sum([self.accumulate(operand, factor, terms) for operand in operands])
        if operator == "sub":
            return self.accumulate(operands[0], factor, terms) + self.accumulate(operands[1], -factor, terms)
        if operator == "neg":
            return self.accumulate(operands[0], -factor, terms)
        if operator == "mul" and any(type(operand) is int for operand in operands):
            others = tuple(operand for operand in operands if type(operand) is not int)
            for operand in operands:
                factor *= operand if type(operand) is int else 1
            return (
                self.accumulate(others[0] if len(others) == 1 else ("mul", others), factor, terms)
                if factor
                else 0
            )
        if operator == "if" and type(operands[1]) is int and type(operands[2]) is int:
            return factor * operands[2] + self.accumulate(
                operands[0], factor * (operands[1] - operands[2]), terms
            )
        view = self.builder.flag(self.atom(node)) if operator in BOOLEAN else self.variable(node)
        x = variable_of(view)
        terms[x] = terms.get(x, 0) + sign_of(view) * factor
        return factor if is_negated(view) else 0

    def relation(self, node: Node) -> Relation:
        """A comparison as a linear relation."""
        operator, (left, right) = node
        terms: Terms = {}
        constant = self.accumulate(left, 1, terms) + self.accumulate(right, -1, terms)
        return (terms, "le", -constant - 1) if operator == "lt" else (terms, operator, -constant)

    def shifted(self, node: Node) -> tuple[Var, int]:
        """A variable and an offset whose sum is the node."""
        if type(node) is not int and is_linear(node):
            terms, constant = self.linear(node)
            if list(terms.values()) == [1]:
                return next(iter(terms)), constant
        return self.variable(node), 0

    # As a variable.

    def variable(self, node: Node, result: Var | None = None) -> Var:
        """A variable that equals the node. If one has to be defined and `result` is given, it is that one."""
        if type(node) is Leaf:
            return int(node.x)
        if type(node) is int:
            return self.builder.constant(node)
        if node not in self._variables:
            x = self._tabulated(node, result)
            self._variables[node] = self._decomposed(node, result) if x is None else x
        return self._variables[node]

    def _tabulated(self, node: Node, result: Var | None) -> Var | None:
        if node[0] in BOOLEAN:
            return None
        occurrences = leaves_of(node)
        xs = [leaf.x for leaf in dict.fromkeys(occurrences)]
        repeats = len(occurrences) > len(xs)
        if len(xs) == 1:
            unit = (
                node[0] in ("add", "sub") and is_linear(node) and list(self.linear(node)[0].values()) == [1]
            )
            return None if unit else self._lookup(node, xs[0], result, repeats or node[0] in ("mod", "pow"))
        x = None
        if 1 < len(xs) <= 3 and result not in xs and (repeats or node[0] in TABULATED_OPERATORS):
            x = self._function(node, xs, result)
        if x is None and repeats and (argument := sole_argument(node)) and type(self.name(argument)) is Leaf:
            # Decomposed, its uses would each be filtered as if they were independent.
            return self.variable(substituted(node, argument, self.name(argument)), result)
        return x

    def _function(self, node: Node, xs: list[Var], result: Var | None) -> Var | None:
        builder = self.builder
        table = self.tabulator.table(node, xs, True, self.parameters.largest_function)
        if table is None or not table.cells:
            return None
        if result is None:
            result = builder.domains.add(builder.once(column_of, table, len(xs)))
        return builder.compute(result, Extension((*xs, result), table))

    def _lookup(self, node: Node, x: Var, result: Var | None, irregular: bool) -> Var | None:
        low, high = self.builder.bounds(x)
        if high - low >= (
            self.parameters.widest_lookup if irregular else self.parameters.widest_monotone_lookup
        ):
            return None
        table = self.tabulator.table(node, [x], True, self.parameters.widest_lookup)
        if table is None or not table.cells:
            return None
        # Where the node is undefined or x has a hole, any value of the image will do.
        values = array("q", table.cells[1:2]) * (high - low + 1)
        for argument, value in zip(table.cells[::2], table.cells[1::2], strict=True):
            values[argument - low] = value
        return self.builder.lookup(tuple(values), x, low, result)

    def _decomposed(self, node: Node, result: Var | None) -> Var:
        builder = self.builder
        operator, operands = node
        if operator in BOOLEAN or is_linear_at_top(node):
            return self._sum(node, result)
        if operator in ("min", "max"):
            return arithmetic.extremum(builder, operator == "max", list(map(self.variable, operands)), result)
        if operator in ("abs", "dist"):
            argument = operands[0] if operator == "abs" else ("sub", operands)
            return arithmetic.absolute(builder, self.variable(argument), result)
        if operator == "if":
            flag = builder.flag(self.atom(operands[0]))
            items = [
                self.variable(branch) for branch in (operands[1:] if is_negated(flag) else operands[:0:-1])
            ]
            return arithmetic.element(builder, items, variable_of(flag), 0, result)
        if operator == "mul" and all(map(self._is_zero_or_one, operands)):
            return self._sum(make("and", *operands), result)
        if operator in ("mul", "sqr"):
            *factors, last = map(self.variable, operands * 2 if operator == "sqr" else operands)
            rest = reduce(lambda x, y: self.variable(make("mul", self.leaf(x), self.leaf(y))), factors)
            return arithmetic.product(builder, rest, last, result)
        return self.variable(self._power(*operands) if operator == "pow" else self._division(node), result)

    def _is_zero_or_one(self, node: Node) -> bool:
        return is_boolean(node) or (type(node) is Leaf and self.builder.is_boolean(node.x))

    def _sum(self, node: Node, result: Var | None) -> Var:
        terms, constant = self.linear(node)
        terms = {x: coefficient for x, coefficient in terms.items() if coefficient}
        if constant == 0 and list(terms.values()) == [1]:
            return next(iter(terms))
        low, high = extent(self.builder.domains, terms)
        result = self.builder.result_within(low + constant, high + constant, result)
        terms[result] = terms.get(result, 0) - 1
        self.builder.note_computed(result, Linear(tuple(terms), tuple(terms.values()), "eq", -constant))
        self.builder.linear((terms, "eq", -constant))
        return result

    def _division(self, node: Node) -> Node:
        """Division rounds toward zero, so it is that of the magnitudes, with a sign."""
        operator, operands = node
        x, y = map(self.variable, operands)
        magnitudes = tuple(
            self.variable(make("abs", self.leaf(z))) if self.builder.bounds(z)[0] < 0 else z for z in (x, y)
        )
        if magnitudes not in self._divisions:
            self._divisions[magnitudes] = arithmetic.divide_naturals(self.builder, *magnitudes)
        quotient, remainder = map(self.leaf, self._divisions[magnitudes])
        x_negative, y_negative = (
            make("lt", self.leaf(z), 0) if self.builder.bounds(z)[0] < 0 else 0 for z in (x, y)
        )
        if operator == "mod":
            return make("if", x_negative, make("neg", remainder), remainder)
        return make("if", make("xor", x_negative, y_negative), make("neg", quotient), quotient)

    def _power(self, base: Node, exponent: Node) -> Node:
        base, exponent = self.name(base), self.name(exponent)
        (least, most), (low, high) = self.bounds(base), self.bounds(exponent)
        # Right for a base of -1, 0 or 1 whatever the exponent, and for any base if it is negative.
        even = make("eq", make("mod", exponent, 2), 0)
        unit_power = make("if", make("and", even, base), 1, make("if", make("eq", exponent, 0), 1, base))
        if least >= -1 and most <= 1:
            return unit_power
        arithmetic.check_bits(high * max(-least, most).bit_length())
        # No factor but the first can be 0, so a bound on the power is one on each partial product.
        nonzero = base if least > 0 else self.name(make("add", base, make("eq", base, 0)))
        power: Node = 1
        for count in range(1, high + 1):
            factor = base if count == 1 or count <= low else nonzero
            if count > low:
                factor = self.name(make("if", make("le", count, exponent), factor, 1))
            if count > max(low, 1) and type(factor) is Leaf:
                self.builder.fact(unequal(factor.x, 0))
            power = factor if count == 1 else self.name(make("mul", power, factor))
        if low >= 0:
            return power
        reciprocal = make("mul", make("le", make("abs", base), 1), unit_power)
        return make("add", power, make("if", make("lt", exponent, 0), make("sub", reciprocal, 1), 0))

    # As an atom.

    def atom(self, node: Node, flag: Flag | None = None) -> Atom:
        """An atom that holds exactly when a Boolean node does. A given flag is used if one is needed."""
        if type(node) is int:
            return TRUE if node else FALSE
        atom = plain_atom(node)
        if atom is None:
            if node not in self._atoms:
                self._atoms[node] = self._reified(node, flag)
            atom = self._atoms[node]
        return atom

    def unary_values(self, node: Node) -> tuple[Var, Ranges] | None:
        """If a Boolean node is on one narrow variable: that variable, and the values that satisfy it."""
        leaves = set(leaves_of(node))
        if len(leaves) != 1:
            return None
        x = leaves.pop().x
        table = self.tabulator.table(node, [x], False, self.parameters.widest_lookup)
        return None if table is None else (x, self.builder.once(_listed_values, table))

    def _reified(self, node: Node, flag: Flag | None) -> Atom:
        builder = self.builder
        operator, operands = node
        if operator in ("in", "notin"):
            inside = self._membership(self.variable(operands[0]), operands[1].ranges)
            return inside if operator == "in" else negation(inside)
        if not is_linear_comparison(node) and (unary := self.unary_values(node)):
            return self._membership(*unary)
        simple = decomposes_exactly(node) if operator in ("and", "or") else is_linear_comparison(node)
        if not simple and (atom := self._reified_pair(node, flag)):
            return atom
        if operator in COMPARISONS and not all(map(is_boolean, operands)):
            return builder.reify(self.relation(node), flag)
        atoms = [self.atom(operand) for operand in operands]
        if operator == "or":
            return builder.any_of(atoms, flag)
        if operator == "and":
            return negation(
                builder.any_of(list(map(negation, atoms)), None if flag is None else negated(flag))
            )
        if operator in ("le", "lt"):
            first, second = atoms if operator == "le" else atoms[::-1]
            implied = builder.any_of([negation(first), second])
            return implied if operator == "le" else negation(implied)
        return builder.odd_count([negation(atoms[0]), atoms[1]] if operator == "eq" else atoms, flag)

    def _reified_pair(self, node: Node, flag: Flag | None) -> Atom | None:
        """A relation on two small variables, as a table."""
        builder = self.builder
        xs = [leaf.x for leaf in dict.fromkeys(leaves_of(node))]
        if (
            len(xs) != 2
            or min(map(builder.size, xs)) <= 2
            or area(builder.domains, xs) > LARGEST_GUARDED_MATRIX
        ):
            return None
        table = self.tabulator.table(node, xs, False, self.parameters.largest_reified_pair)
        if table is None:
            return None
        flag = builder.boolean() if flag is None or variable_of(flag) in xs else flag
        builder.compute(flag, Extension(tuple(xs), table, flag))
        return flag_atom(flag)

    def _membership(self, x: Var, ranges: Ranges) -> Atom:
        builder = self.builder
        low, high = builder.bounds(x)
        inside, outside = builder.once(_sides, tuple(ranges), low, high)
        if len(inside) + len(outside) <= 2:
            return builder.any_of([at_least(x, a) if b == high else at_most(x, b) for a, b in inside])
        for part, is_outside in ((inside, False), (outside, True)):
            if len(part) == 1 and part[0][0] == part[0][1]:
                atom = equal(x, part[0][0])
                return negation(atom) if is_outside else atom
        key = x, inside
        if key not in self._memberships:
            if high - low < self.parameters.widest_lookup:
                self._memberships[key] = flag_atom(
                    builder.lookup(builder.once(_marks, inside, low, high), x, low)
                )
            else:
                self._memberships[key] = builder.any_of([self._between(x, *part) for part in inside])
        return self._memberships[key]

    def _between(self, x: Var, first: int, last: int) -> Atom:
        if first == last:
            return equal(x, first)
        return negation(self.builder.any_of([at_most(x, first - 1), at_least(x, last + 1)]))


def _listed_values(table: Table) -> Ranges:
    return ranges_of(table.cells)


def _sides(ranges: Ranges, low: int, high: int) -> tuple[Ranges, Ranges]:
    return tuple(intersection(ranges, [(low, high)])), complement(ranges, low, high)


def _marks(ranges: Ranges, low: int, high: int) -> tuple[int, ...]:
    marks = [0] * (high - low + 1)
    for value in members(ranges):
        marks[value - low] = 1
    return tuple(marks)
