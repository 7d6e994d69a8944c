"""Gives an expression its value in the network: as a linear sum, a variable, or an atom.

Each distinct subexpression is defined once. Definitions are total, so they remove no solution.
"""

from array import array
from functools import reduce

from xcsp_parser.errors import UnsupportedError
from xcsp_solver.engine.notation import FALSE, TRUE, Atom, Flag, Var, flag_atom, negation
from xcsp_solver.network import arithmetic
from xcsp_solver.network.builder import Builder
from xcsp_solver.network.linear import Relation, Terms, extent, post_relation, reify
from xcsp_solver.network.nodes import BOOLEAN, Leaf, Node, is_boolean, leaves_of, make
from xcsp_solver.network.ranges import Ranges, complement, intersection, members, ranges_of
from xcsp_solver.network.tables import area, index_of, post_binary, post_lookup, post_table
from xcsp_solver.network.tabulation import Tabulator
from xcsp_solver.network.views import Views

COMPARISONS = ("le", "lt", "eq", "ne")
LARGEST_FUNCTION = 1 << 12  # combinations of a subexpression's variables, for it to become a table
LARGEST_GUARDED_PAIR = 1 << 14
LARGEST_GUARDED_MATRIX = 1 << 20
WIDEST_LOOKUP = 1 << 12
WIDEST_MONOTONE_LOOKUP = 1 << 7  # beyond it, bounds serve as well and cost less
LARGEST_EXPONENT = 60


class Expressions:
    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.tabulator = Tabulator(builder)
        self.views = Views(builder)
        self._leaves: dict[Var, Leaf] = {}
        self._variables: dict[Node, Var] = {}
        self._atoms: dict[Node, Atom] = {}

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
        low, high = extent(self.builder, terms)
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
        terms[view & ~1] = terms.get(view & ~1, 0) + (-factor if view & 1 else factor)
        return factor if view & 1 else 0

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
        builder = self.builder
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
        if (
            not 1 < len(xs) <= 3
            or result in xs
            or not (repeats or node[0] in ("dist", "abs", "div", "mod", "pow"))
        ):
            return None
        table = self.tabulator.table(node, xs, True, LARGEST_FUNCTION)
        if table is None or not table.cells:
            return None
        if result is None:
            result = builder.variable(ranges_of(index_of(builder, table).column_values(len(xs))))
        post_table(builder, [*xs, result], table)
        return result

    def _lookup(self, node: Node, x: Var, result: Var | None, irregular: bool) -> Var | None:
        low, high = self.builder.bounds(x)
        if high - low >= (WIDEST_LOOKUP if irregular else WIDEST_MONOTONE_LOOKUP):
            return None
        table = self.tabulator.table(node, [x], True, WIDEST_LOOKUP)
        if table is None or not table.cells:
            return None
        # Where the node is undefined or x has a hole, any value of the image will do.
        values = array("q", table.cells[1:2]) * (high - low + 1)
        for argument, value in zip(table.cells[::2], table.cells[1::2], strict=True):
            values[argument - low] = value
        result = post_lookup(self.builder, tuple(values), x, low, result)
        images = table.cells[1::2].tolist()
        if images in (increasing := sorted(images), increasing[::-1]):
            self.builder.influences.setdefault(result, [x ^ (images != increasing)])
        return result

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
            items = [self.variable(operands[2 - (flag & 1)]), self.variable(operands[1 + (flag & 1)])]
            return arithmetic.element(builder, items, flag & ~1, 0, result)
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
        low, high = extent(self.builder, terms)
        result = arithmetic.result_within(self.builder, low + constant, high + constant, result)
        post_relation(self.builder, ({**terms, result: terms.get(result, 0) - 1}, "eq", -constant))
        return result

    def _division(self, node: Node) -> Node:
        """Division rounds toward zero, so it is that of the magnitudes, with a sign."""
        operator, operands = node
        x, y = map(self.variable, operands)
        magnitudes = [
            self.variable(make("abs", self.leaf(z))) if self.builder.bounds(z)[0] < 0 else z for z in (x, y)
        ]
        quotient, remainder = map(self.leaf, arithmetic.divide_naturals(self.builder, *magnitudes))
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
        if high > LARGEST_EXPONENT:
            raise UnsupportedError(f"pow with an exponent of up to {high:,} passes the limit of 2^60")
        power: Node = 1
        chosen = make("mul", make("le", make("abs", base), 1), unit_power) if low < 0 else None
        for count in range(high + 1):
            power = self.name(make("mul", power, base)) if count else 1
            if count >= low:
                chosen = (
                    power
                    if chosen is None
                    else self.name(make("if", make("eq", exponent, count), power, chosen))
                )
        return chosen

    # As an atom.

    def atom(self, node: Node, flag: Flag | None = None) -> Atom:
        """An atom that holds exactly when a Boolean node does. A given flag is used if one is needed."""
        if type(node) is int:
            return TRUE if node else FALSE
        atom = self.plain_atom(node)
        if atom is None:
            if node not in self._atoms:
                self._atoms[node] = self._reified(node, flag)
            atom = self._atoms[node]
        return atom

    def plain_atom(self, node: Node) -> Atom | None:
        """The atom, if a Boolean node compares a variable with a constant."""
        operator, operands = node
        if operator not in COMPARISONS:
            return None
        left, right = operands
        if type(left) is Leaf and type(right) is int:
            view, value = left.x ^ 1, -right
        elif type(left) is int and type(right) is Leaf:
            view, value = right.x, left
        else:
            return None
        if operator == "le" or operator == "lt":
            return self.builder.lower(view, value + (operator == "lt"))
        atom = self.builder.equal(view & ~1, -value if view & 1 else value)
        return atom if operator == "eq" else negation(atom)

    def unary_values(self, node: Node) -> tuple[Var, Ranges] | None:
        """If a Boolean node is on one narrow variable: that variable, and the values that satisfy it."""
        leaves = set(leaves_of(node))
        if len(leaves) != 1:
            return None
        x = leaves.pop().x
        table = self.tabulator.table(node, [x], False, WIDEST_LOOKUP)
        return None if table is None else (x, ranges_of(table.cells))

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
            return reify(builder, self.relation(node), flag)
        atoms = [self.atom(operand) for operand in operands]
        if operator == "or":
            return builder.disjunction(atoms, flag)
        if operator == "and":
            return negation(
                builder.disjunction(list(map(negation, atoms)), None if flag is None else flag ^ 1)
            )
        if operator in ("le", "lt"):
            first, second = atoms if operator == "le" else atoms[::-1]
            implied = builder.disjunction([negation(first), second])
            return implied if operator == "le" else negation(implied)
        odd = reduce(self._exclusive_or, atoms)
        return negation(odd) if operator == "eq" else odd

    def _reified_pair(self, node: Node, flag: Flag | None) -> Atom | None:
        """A relation on two small variables, as two guarded bit matrices."""
        builder = self.builder
        xs = [leaf.x for leaf in dict.fromkeys(leaves_of(node))]
        if len(xs) != 2 or min(map(builder.size, xs)) <= 2 or area(builder, xs) > LARGEST_GUARDED_MATRIX:
            return None
        table = self.tabulator.table(node, xs, False, LARGEST_GUARDED_PAIR)
        if table is None:
            return None
        flag = builder.boolean() if flag is None or flag & ~1 in xs else flag
        post_binary(builder, xs, table, True, flag)
        post_binary(builder, xs, table, False, flag ^ 1)
        return flag_atom(flag)

    def _exclusive_or(self, first: Atom, second: Atom) -> Atom:
        odd = flag_atom(self.builder.boolean())
        for a, b, c in ((first, second, odd), (odd, first, second), (second, odd, first)):
            self.builder.clause([a, b, negation(c)])
        self.builder.clause(map(negation, (first, second, odd)))
        return odd

    def _membership(self, x: Var, ranges: Ranges) -> Atom:
        builder = self.builder
        low, high = builder.bounds(x)
        inside, outside = intersection(ranges, [(low, high)]), complement(ranges, low, high)
        if len(inside) + len(outside) <= 2:
            return builder.disjunction(
                [builder.lower(x, a) if b == high else builder.lower(x ^ 1, -b) for a, b in inside]
            )
        for part, negated in ((inside, False), (outside, True)):
            if len(part) == 1 and part[0][0] == part[0][1]:
                atom = builder.equal(x, part[0][0])
                return negation(atom) if negated else atom
        key = ("in", x, *inside)
        if key not in builder.shared:
            flag = builder.shared[key] = builder.boolean()
            if high - low < WIDEST_LOOKUP:
                marks = [0] * (high - low + 1)
                for value in members(inside):
                    marks[value - low] = 1
                post_lookup(builder, tuple(marks), x, low, flag)
            else:
                builder.restrict(x, inside, unless=flag_atom(flag ^ 1))
                builder.restrict(x, outside, unless=flag_atom(flag))
        return flag_atom(builder.shared[key])


def is_linear_at_top(node: Node) -> bool:
    """Whether `accumulate` takes the node apart, rather than ask for its variable."""
    operator, operands = node
    if operator == "if":
        return type(operands[1]) is int and type(operands[2]) is int
    return operator in ("add", "sub", "neg") or (operator == "mul" and int in map(type, operands))


def is_linear(node: Node) -> bool:
    """Whether the node is a sum of multiples of variables."""
    if type(node) is not tuple:
        return True
    operator, operands = node
    if operator == "mul" and sum(type(operand) is not int for operand in operands) > 1:
        return False
    return operator in ("add", "sub", "neg", "mul") and all(map(is_linear, operands))


def is_linear_comparison(node: Node) -> bool:
    return node[0] in COMPARISONS and is_linear(node[1][0]) and is_linear(node[1][1])


def repeats_variables(node: Node) -> bool:
    leaves = leaves_of(node)
    return len(set(leaves)) < len(leaves)


def decomposes_exactly(node: Node) -> bool:
    """Whether clauses on the operands of `and` or `or` filter as well as a table, or learn better."""
    if all(len(set(leaves_of(operand))) == 1 for operand in node[1]):
        return True
    if not all(map(is_linear_comparison, node[1])):
        return False
    return not repeats_variables(node) or len(set(leaves_of(node))) > 2
