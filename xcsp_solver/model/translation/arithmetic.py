"""A variable for each non-linear operation on variables."""

from collections.abc import Sequence

from xcsp_parser.errors import UnsupportedError
from xcsp_solver.model.atoms import Var, at_least, flag_atom, negated, negated_if
from xcsp_solver.model.constraints import Absolute, Division, Element, Maximum, Product
from xcsp_solver.model.translation.builder import Builder

MOST_BITS = 1 << 14


def extremum(builder: Builder, largest: bool, xs: Sequence[Var], result: Var | None = None) -> Var:
    views = tuple(negated_if(x, not largest) for x in xs)
    low, high = map(max, zip(*map(builder.bounds, views), strict=True))
    result = builder.result_within(*((low, high) if largest else (-high, -low)), result)
    return builder.compute(result, Maximum(views, negated_if(result, not largest)))


def absolute(builder: Builder, x: Var, result: Var | None = None) -> Var:
    if builder.bounds(x)[0] >= 0:
        return x
    result = builder.result_within(0, builder.domains.magnitude(x), result)
    return result if result == x else builder.compute(result, Absolute(x, result))


def product(builder: Builder, x: Var, y: Var, result: Var | None = None) -> Var:
    if x == y:
        x = y = absolute(builder, x)
    corners = [a * b for a in builder.bounds(x) for b in builder.bounds(y)]
    check_bits(max(map(abs, corners)).bit_length())
    result = builder.result_within(min(corners), max(corners), result)
    if builder.is_boolean(x) and builder.is_boolean(y):
        builder.any_of([flag_atom(negated(x)), flag_atom(negated(y))], negated(result))
        return result
    return builder.compute(result, Product(x, y, result))


def divide_naturals(builder: Builder, x: Var, y: Var) -> tuple[Var, Var]:
    """The quotient and the remainder of x ≥ 0 by y, which cannot be 0 or less in any solution."""
    builder.fact(at_least(y, 1))
    (x_low, x_high), (y_low, y_high) = builder.bounds(x), builder.bounds(y)
    quotient = builder.interval(x_low // y_high, x_high // y_low)
    remainder = builder.interval(0, min(x_high, y_high - 1))
    division = Division(x, y, quotient, remainder)
    builder.note_computed(remainder, division)
    return builder.compute(quotient, division), remainder


def element(
    builder: Builder, items: Sequence[Var], position: Var, first: int, result: Var | None = None
) -> Var:
    """result = items[position - first]. It keeps the position within the list."""
    builder.confine(position, first, first + len(items) - 1)
    bounds = list(map(builder.bounds, items))
    if all(low == high for low, high in bounds):
        return builder.lookup(tuple(low for low, _ in bounds), position, first, result)
    result = builder.result_within(min(bounds)[0], max(high for _, high in bounds), result)
    return builder.compute(result, Element(tuple(items), position, first, result))


def check_bits(n_bits: int) -> None:
    """Presolve may yet bring a bound within the limit, but not one that is this far out."""
    if n_bits > MOST_BITS:
        raise UnsupportedError(f"arithmetic can reach 2^{n_bits:,}, which passes the limit of 2^60")
