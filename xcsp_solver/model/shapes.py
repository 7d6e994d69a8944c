"""What an expression looks like, which decides how it is translated."""

from cython import bint, ccall
from cython.cimports.xcsp_solver.model.views import AT_LEAST, EQUAL, UNEQUAL, negated

from xcsp_solver.model.nodes import Leaf, Node, is_boolean, leaves_of

COMPARISONS = frozenset(["le", "lt", "eq", "ne"])


def plain_atom(node: Node) -> tuple | None:
    """The atom, if a Boolean node compares a variable with a constant."""
    operator, operands = node
    if operator not in COMPARISONS:
        return None
    left, right = operands
    is_strict: bint = operator == "lt"
    if type(left) is Leaf and type(right) is int:
        x, value = left.x, right
        if is_strict or operator == "le":
            return negated(x), AT_LEAST, is_strict - value
    elif type(left) is int and type(right) is Leaf:
        x, value = right.x, left
        if is_strict or operator == "le":
            return x, AT_LEAST, value + is_strict
    else:
        return None
    return x, EQUAL if operator == "eq" else UNEQUAL, value


def is_linear_at_top(node: Node) -> bool:
    """Whether `accumulate` takes the node apart, rather than ask for its variable."""
    operator, operands = node
    if operator == "if":
        return type(operands[1]) is int and type(operands[2]) is int
    return operator in ("add", "sub", "neg") or (operator == "mul" and int in map(type, operands))


@ccall
def is_linear(node: Node) -> bint:
    """Whether the node is a sum of multiples of variables."""
    if type(node) is not tuple:
        return True
    operator, operands = node
    if operator not in ("add", "sub", "neg", "mul"):
        return False
    has_variable: bint = False
    for operand in operands:
        if type(operand) is not int:
            if (has_variable and operator == "mul") or not is_linear(operand):
                return False
            has_variable = True
    return True


@ccall
def is_linear_comparison(node: Node) -> bint:
    return node[0] in COMPARISONS and is_linear(node[1][0]) and is_linear(node[1][1])


def repeats_variables(node: Node) -> bool:
    leaves = leaves_of(node)
    return len(set(leaves)) < len(leaves)


def decomposes_exactly(node: Node) -> bool:
    """Whether clauses on the operands of `and` or `or` filter as well as a table, or learn better."""
    if max([len(set(leaves_of(operand))) for operand in node[1]]) == 1:
        return True
    if not all(map(is_linear_comparison, node[1])):
        return False
    return not repeats_variables(node) or len(set(leaves_of(node))) > 2


def sole_argument(node: Node) -> Node | None:
    """The largest numeric subexpression that occurs several times, and outside which there is no variable."""
    part, n_leaves = node, len(leaves_of(node))
    while type(part) is tuple:
        n_inner = len(leaves_of(part))
        may_repeat = n_inner < n_leaves and n_leaves % n_inner == 0 and not is_boolean(part)
        if may_repeat and not leaves_of(substituted(node, part, 0)):
            return part
        part = next(filter(leaves_of, part[1]))
    return None


def substituted(node: Node, part: Node, replacement: Node) -> Node:
    """Nothing is folded."""
    if node == part:
        return replacement
    if type(node) is not tuple:
        return node
    return node[0], tuple(substituted(operand, part, replacement) for operand in node[1])


def as_multiple(node: Node) -> tuple[int, Node] | None:
    """The constant and the other operand, if the node is a product of the two."""
    if type(node) is not tuple or node[0] != "mul" or len(node[1]) != 2 or int not in map(type, node[1]):
        return None
    return node[1] if type(node[1][0]) is int else node[1][::-1]
