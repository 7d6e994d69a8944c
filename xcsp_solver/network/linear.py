"""Linear relations: Σ a·x ≤, = or ≠ a constant, each given to the simplest propagator that fits."""

from itertools import product
from math import gcd
from operator import mul
from typing import TypeAlias

from xcsp_solver.engine.notation import (
    ALWAYS,
    FALSE,
    NEVER,
    TRUE,
    UNEQUAL,
    Atom,
    Flag,
    Var,
    flag_atom,
    negation,
)
from xcsp_solver.network.builder import Builder, check_magnitude
from xcsp_solver.propagators.addition import Addition
from xcsp_solver.propagators.equality import Equality
from xcsp_solver.propagators.linear import Linear
from xcsp_solver.propagators.linear_not_equal import LinearNotEqual

Terms: TypeAlias = dict[Var, int]  # a coefficient for each variable
Relation: TypeAlias = tuple[Terms, str, int]  # its operator is le, eq or ne

MOST_IN_CLAUSES = 4


def extent(builder: Builder, terms: Terms) -> tuple[int, int]:
    """The least and the greatest value of the sum."""
    least = most = 0
    for x, coefficient in terms.items():
        low, high = builder.bounds(x)
        least += coefficient * (low if coefficient > 0 else high)
        most += coefficient * (high if coefficient > 0 else low)
    return least, most


def opposite(relation: Relation) -> Relation:
    terms, operator, constant = relation
    if operator == "le":
        return {x: -coefficient for x, coefficient in terms.items()}, "le", -constant - 1
    return terms, "ne" if operator == "eq" else "eq", constant


def simplified(builder: Builder, relation: Relation) -> Relation | Atom:
    """An atom if one says the same, or else the relation in lowest terms and on open variables."""
    given, operator, constant = relation
    bounds = builder.bounds
    terms = {}
    least = most = 0
    for x, coefficient in given.items():
        low, high = bounds(x)
        if low == high:
            constant -= coefficient * low
        elif coefficient:
            terms[x] = coefficient
            least += coefficient * (low if coefficient > 0 else high)
            most += coefficient * (high if coefficient > 0 else low)
    divisor = gcd(*terms.values()) or 1
    if operator == "le":
        if most <= constant or least > constant:
            return TRUE if most <= constant else FALSE
    elif not least <= constant <= most or constant % divisor or not terms:
        return TRUE if (not terms and constant == 0) == (operator == "eq") else FALSE
    constant //= divisor
    if divisor > 1:
        terms = {x: coefficient // divisor for x, coefficient in terms.items()}
    if len(terms) > 1:
        return terms, operator, constant
    ((x, sign),) = terms.items()
    if operator == "le":
        return builder.lower(x ^ (sign > 0), -constant)
    atom = builder.equal(x, sign * constant)
    return atom if operator == "eq" else negation(atom)


def as_difference(relation: Relation) -> tuple[Var, int, Var] | None:
    """The views and offset of x + offset ≤ y, if that is what the relation says."""
    terms, operator, constant = relation
    if operator != "le" or len(terms) != 2:
        return None
    (x, a), (y, b) = terms.items()
    if abs(a) != 1 or abs(b) != 1:
        return None
    return (y, -constant, x) if a < 0 < b else (x ^ (a < 0), -constant, y ^ (b > 0))


def post_relation(builder: Builder, relation: Relation, guard: Flag = ALWAYS) -> None:
    """guard ⇒ relation."""
    simple = simplified(builder, relation)
    if isinstance(simple[0], int):
        builder.clause([flag_atom(guard ^ 1), simple])
    elif guard != NEVER:
        _post_simplified(builder, simple, guard)


def reify(builder: Builder, relation: Relation, flag: Flag | None = None) -> Atom:
    """An atom that holds exactly when the relation does. A given flag is used if one is needed."""
    simple = simplified(builder, relation)
    if isinstance(simple[0], int):
        return simple
    terms, operator, constant = simple
    if operator == "ne" or (operator == "le" and terms[min(terms)] < 0):
        return negation(reify(builder, opposite(simple), None if flag is None else flag ^ 1))
    sign = 1 if terms[min(terms)] > 0 else -1
    key = (operator, sign * constant, *sorted((x, sign * coefficient) for x, coefficient in terms.items()))
    if key not in builder.shared:
        flag = builder.shared[key] = builder.boolean() if flag is None else flag
        _post_equivalence(builder, simple, flag)
        if operator == "le":
            builder.influences.setdefault(flag & ~1, [x ^ (a > 0) ^ (flag & 1) for x, a in terms.items()])
    return flag_atom(builder.shared[key])


def _post_equivalence(builder: Builder, relation: Relation, flag: Flag) -> None:
    terms, operator, constant = relation
    plain_pair = operator == "eq" and sorted(terms.values()) == [-1, 1] and flag & ~1 not in terms
    if plain_pair and max(map(builder.size, terms)) > 2:
        _check_magnitude(builder, terms)
        x, y = sorted(terms, key=terms.__getitem__, reverse=True)
        builder.post(Equality(x, y, constant, flag, True))
    else:
        _post_simplified(builder, relation, flag)
        _post_simplified(builder, opposite(relation), flag ^ 1)


def _check_magnitude(builder: Builder, terms: Terms) -> None:
    check_magnitude(sum([abs(a) * max(map(abs, builder.bounds(x))) for x, a in terms.items()]))


def _post_as_clauses(builder: Builder, relation: Relation, guard: Flag) -> bool:
    """On a few two-valued variables, a clause against each tuple filters fully if no two are neighbours."""
    terms, operator, constant = relation
    if builder.as_written or len(terms) > MOST_IN_CLAUSES or any(builder.size(x) != 2 for x in terms):
        return False
    forbidden = [
        values
        for values in product(*map(builder.bounds, terms))
        if (sum(map(mul, terms.values(), values)) == constant) == (operator == "ne")
    ]
    if operator == "eq" and len(forbidden) != 2:
        return False
    for values in forbidden:
        builder.clause(
            [flag_atom(guard ^ 1), *[(x, UNEQUAL, value) for x, value in zip(terms, values, strict=True)]]
        )
    return True


def _post_simplified(builder: Builder, relation: Relation, guard: Flag) -> None:
    terms, operator, constant = relation
    _check_magnitude(builder, terms)
    if guard == ALWAYS and operator != "ne":
        builder.rows.append((terms, operator == "eq", constant))
    if operator == "le":
        _post_inequality(builder, relation, guard)
    elif (operator == "ne" or guard != ALWAYS) and _post_as_clauses(builder, relation, guard):
        return
    elif operator == "eq":
        _post_equation(builder, terms, constant, guard)
    else:
        builder.post(LinearNotEqual(list(terms.items()), constant, guard))
        if guard == ALWAYS and constant == 0 and sorted(terms.values()) == [-1, 1]:
            x, y = terms
            builder.unequal_pairs.append((x, y))


def _post_equation(builder: Builder, terms: Terms, constant: int, guard: Flag) -> None:
    if guard == ALWAYS:
        builder.equations.append((terms, constant))
    if sorted(terms.values()) == [-1, 1]:
        x, y = sorted(terms, key=terms.__getitem__, reverse=True)
        builder.post(Equality(x, y, constant, guard))
    elif (
        guard == ALWAYS and list(map(abs, terms.values())) == [1, 1, 1] and max(map(builder.size, terms)) > 2
    ):
        x, y, z = (variable ^ (sign < 0) for variable, sign in terms.items())
        builder.post(Addition(x, y, z, constant))
    else:
        _post_inequality(builder, (terms, "le", constant), guard)
        _post_inequality(builder, opposite((terms, "le", constant - 1)), guard)


def _post_inequality(builder: Builder, relation: Relation, guard: Flag) -> None:
    terms, _, limit = relation
    bounds = builder.bounds
    excess = extent(builder, terms)[1] - limit
    if excess <= 0:
        return
    if excess <= min(map(abs, terms.values())):
        # One step back from any variable's worst value is enough.
        views = [x ^ (coefficient > 0) for x, coefficient in terms.items()]
        builder.clause([flag_atom(guard ^ 1), *[builder.lower(view, bounds(view)[0] + 1) for view in views]])
    elif (difference := as_difference(relation)) and not builder.as_written:
        builder.differences.append((*difference, guard))
    else:
        builder.post(Linear(builder.store, list(terms.items()), limit, guard))
