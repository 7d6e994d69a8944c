"""Adds a Boolean expression: recognises what it can, tabulates small scopes, decomposes the rest."""

from collections.abc import Iterable

from xcsp_parser.terms import Condition, Domain, Term
from xcsp_solver.model.atoms import Atom, Var, flag_atom, is_negated, negation
from xcsp_solver.model.constraints import Apart, Extension
from xcsp_solver.model.domains import InfeasibleError
from xcsp_solver.model.nodes import Leaf, Node, Reader, is_boolean, leaves_of, make, member, negate
from xcsp_solver.model.ranges import complement
from xcsp_solver.model.relations import as_difference, simplified
from xcsp_solver.model.shapes import (
    COMPARISONS,
    decomposes_exactly,
    is_linear_at_top,
    is_linear_comparison,
    plain_atom,
    repeats_variables,
)
from xcsp_solver.model.translation.builder import Builder
from xcsp_solver.model.translation.expressions import Expressions

LARGEST_PAIRED_DOMAIN = 1 << 14
LARGEST_TABULATED_PAIR = 1 << 27  # combinations; beyond these, even `tabulates_pairs` decomposes
MOST_TABULATED_VARIABLES = 6


class Translator(Expressions):
    def __init__(self, builder: Builder) -> None:
        super().__init__(builder)
        self.reader = Reader(self.require, self.flattened, self.parameters.deepest_expression)
        self.node = self.reader.node
        self.nodes = self.reader.nodes

    def read_domains(self) -> None:
        """From now on, the instance's variables that are fixed by now read as constants."""
        self.reader.leaves[:] = map(self.leaf, self.builder.model.variables)

    def close(self) -> None:
        """Breaks the cycles of references that would keep it, and all its caches, alive."""
        self.reader.close()
        self.builder.forget()

    def variables(self, terms: Iterable[Term]) -> tuple[Var, ...]:
        return tuple(map(self.variable, self.nodes(terms)))

    def test(self, node: Node, condition: Condition, arguments: tuple[Node, ...] = ()) -> Node:
        """The Boolean node that says whether the node passes the condition."""
        operator, operand = condition
        if isinstance(operand, Domain):
            return member(node, operand) if operator == "in" else negate(member(node, operand))
        return make(operator, node, self.node(operand, arguments))

    def target(self, condition: Condition) -> Var | None:
        """The variable that a value must equal to pass the condition, if there is one."""
        operator, operand = condition
        if operator != "eq" or isinstance(operand, Domain):
            return None
        return self.variable(self.node(operand))

    def require(self, node: Node) -> None:
        if type(node) is int:
            if not node:
                raise InfeasibleError
            return
        operator, operands = node
        if self.parameters.tabulates_pairs and self._require_pair(node):
            return
        if operator == "eq":
            self._note_computed(*operands)
        if operator in ("eq", "le", "lt"):
            self._bound_exponent(*operands)
            if operator == "eq":
                self._bound_exponent(*operands[::-1])
        if operator == "or":
            self._require_any(node)
        elif is_linear_comparison(node):
            self.builder.linear(self.relation(node))
        elif operator in ("in", "notin"):
            self._require_membership(node)
        elif operator == "and":
            if len(set(leaves_of(node))) != 2 or not self._require_by_table(node):
                for operand in operands:
                    self.require(operand)
        elif not (
            self._require_distance(node) or self._require_definition(node) or self._require_by_table(node)
        ):
            self._require_decomposed(node)

    def require_as_view(self, node: Node) -> None:
        """Adds a constraint for which `Views.may_define` holds."""
        self.require(node)
        if type(node) is tuple and node[0] == "eq" and is_linear_comparison(node):
            self.views.note(self.relation(node))

    def _note_computed(self, left: Node, right: Node) -> None:
        named, formula = (left, right) if type(left) is Leaf else (right, left)
        if type(named) is Leaf and type(formula) is tuple and named not in leaves_of(formula):
            self.builder.model.computed.add(named.x)

    def _bound_exponent(self, smaller: Node, larger: Node) -> None:
        """A power has to be written out up to its exponent, which may be declared far too wide."""
        if type(smaller) is tuple and smaller[0] == "pow" and self.bounds(smaller[1][0])[0] >= 2:
            self.require(make("le", smaller[1][1], self.bounds(larger)[1].bit_length()))

    def _require_pair(self, node: Node) -> bool:
        """One propagator that makes the constraint arc consistent."""
        xs = [leaf.x for leaf in dict.fromkeys(leaves_of(node))]
        if len(xs) != 2 or (is_linear_comparison(node) and node[0] != "eq"):
            return False
        if self._require_distance(node) or (node[0] == "or" and self._require_apart(node[1])):
            return True
        if max(map(self.builder.size, xs)) > LARGEST_PAIRED_DOMAIN:
            return False
        table = self.tabulator.table(node, xs, False, LARGEST_TABULATED_PAIR)
        if table is not None:
            self.builder.add(Extension(tuple(xs), table))
        return table is not None

    def _require_membership(self, node: Node) -> None:
        operator, (operand, domain) = node
        ranges = domain.ranges if operator == "in" else complement(domain.ranges, *self.bounds(operand))
        if len(ranges) == 1:
            self.require(make("le", ranges[0][0], operand))
            self.require(make("le", operand, ranges[0][1]))
        elif type(operand) is Leaf or not self._require_by_table(node):
            self.builder.domains.restrict(self.variable(operand), ranges)

    def _require_by_table(self, node: Node) -> bool:
        xs = [leaf.x for leaf in dict.fromkeys(leaves_of(node))]
        if len(xs) == 1:
            unary = self.unary_values(node)
            if unary:
                self.builder.domains.restrict(*unary)
            return unary is not None
        if not 1 < len(xs) <= MOST_TABULATED_VARIABLES:
            return False
        largest = self.parameters.largest_binary_table if len(xs) == 2 else self.parameters.largest_table
        table = self.tabulator.table(node, xs, False, largest)
        if table is not None:
            self.builder.add(Extension(tuple(xs), table))
        return table is not None

    def _require_definition(self, node: Node) -> bool:
        """y = f(…): y becomes the expression's own variable or flag."""
        if node[0] != "eq":
            return False
        left, right = node[1]
        if type(right) is Leaf or (is_boolean(left) and is_boolean(right) and plain_atom(right)):
            left, right = right, left
        if type(right) is not tuple:
            return False
        if is_boolean(right):
            named = self._truth_atom(left)
            if named is None or repeats_variables(node):
                return False
            self._require_equivalent(named, right)
            return True
        if type(left) is not Leaf or is_linear_at_top(right) or left in leaves_of(right):
            return False
        defined = self.variable(right, left.x)
        if defined != left.x:
            self.builder.linear(({defined: 1, left.x: -1}, "eq", 0))
        return True

    def _truth_atom(self, node: Node) -> Atom | None:
        if type(node) is Leaf:
            self.builder.confine(node.x, 0, 1)
            return flag_atom(node.x)
        return plain_atom(node) if is_boolean(node) else None

    def _require_equivalent(self, named: Atom, node: Node) -> None:
        builder = self.builder
        is_flag = builder.is_boolean(named[0])
        atom = self.atom(node, builder.flag(named) if is_flag or not plain_atom(node) else None)
        if is_flag and atom != flag_atom(builder.flag(named)):
            builder.any_of([atom], builder.flag(named))
        elif not is_flag:
            builder.clause([negation(named), atom])
            builder.clause([named, negation(atom)])

    def _require_distance(self, node: Node) -> bool:
        """|x - y| above a constant."""
        operator, operands = node
        if operator not in ("le", "lt") or type(operands[0]) is not int or type(operands[1]) is not tuple:
            return False
        function, arguments = operands[1]
        if function != "dist" or not all(type(argument) is Leaf for argument in arguments):
            return False
        x, y = (argument.x for argument in arguments)
        gap = operands[0] + (operator == "lt")
        if x == y or gap > max(map(abs, self.bounds(("sub", arguments)))):
            return False
        if gap > 0:
            self.builder.add(Apart(x, gap, y, gap, False))
        return True

    def _require_decomposed(self, node: Node) -> None:
        operator, operands = node
        if operator in ("eq", "ne") and all(map(is_boolean, operands)):
            self._require_equivalent(
                self.atom(operands[0]), operands[1] if operator == "eq" else negate(operands[1])
            )
        elif operator in COMPARISONS:
            self.builder.linear(self.relation(node))
        else:
            self.builder.parity([self.builder.flag(self.atom(operand)) for operand in operands])

    def _require_any(self, node: Node) -> None:
        builder = self.builder
        atoms, plain, others = [], [], []
        for operand in node[1]:
            atom = plain_atom(operand)
            if atom is None:
                others.append(operand)
            else:
                atoms.append(atom)
                plain.append(operand)
        if not others:
            builder.clause(atoms)
        elif any(map(builder.truth_of, atoms)) or (not atoms and self._require_apart(others)):
            return
        elif len(others) == 1 and others[0][0] == "and":
            for conjunct in others[0][1]:
                self.require(make("or", *plain, conjunct))
        elif len(others) == len(atoms) == 1 and is_linear_comparison(others[0]):
            builder.linear(self.relation(others[0]), builder.flag(negation(atoms[0])))
        elif not decomposes_exactly(node) and self._require_by_table(node):
            return
        else:
            builder.clause(atoms + [self.atom(operand) for operand in others])

    def _require_apart(self, operands: list[Node]) -> bool:
        """x + a ≤ y or y + b ≤ x."""
        if len(operands) != 2 or not all(map(is_linear_comparison, operands)):
            return False
        relations = [simplified(self.builder.domains, self.relation(operand)) for operand in operands]
        first, second = (None if isinstance(r[0], int) else as_difference(r) for r in relations)
        if (
            not first
            or not second
            or (first[0], first[2]) != (second[2], second[0])
            or is_negated(first[0])
            or is_negated(first[2])
        ):
            return False
        (x, a, y), (_, b, _) = first, second
        self.builder.apart(x, a, y, b)
        return True
