"""Linear equations, inequalities and disequations."""

from collections.abc import Sequence
from itertools import product
from operator import mul

from xcsp_solver.model import constraints as kinds
from xcsp_solver.model.atoms import (
    ALWAYS,
    LARGEST,
    Flag,
    flag_atom,
    negated,
    negated_if,
    unequal,
    variable_of,
)
from xcsp_solver.model.relations import Relation, as_difference, opposite
from xcsp_solver.posting.poster import Poster
from xcsp_solver.propagators.arithmetic.addition import Addition
from xcsp_solver.propagators.arithmetic.equality import Equality
from xcsp_solver.propagators.arithmetic.linear import Linear
from xcsp_solver.propagators.arithmetic.linear_not_equal import LinearNotEqual


def post_linear(poster: Poster, constraint: kinds.Linear) -> None:
    xs, coefficients, operator, constant, guard, reified = constraint
    relation = dict(zip(xs, coefficients, strict=True)), operator, constant
    if not reified:
        post_relation(poster, relation, guard)
    elif (
        operator != "le"
        and _is_shift(relation)
        and variable_of(guard) not in xs
        and max(map(poster.size, xs)) > 2
    ):
        x, y = xs if coefficients[0] > 0 else xs[::-1]
        poster.post(Equality(x, y, constant, negated_if(guard, operator == "ne"), True))
    else:
        post_relation(poster, relation, guard)
        post_relation(poster, opposite(relation), negated(guard))


def _is_shift(relation: Relation) -> bool:
    """Whether it is on x - y."""
    terms, _, constant = relation
    return len(terms) == 2 and sorted(terms.values()) == [-1, 1] and abs(constant) <= 2 * LARGEST


def post_relation(poster: Poster, relation: Relation, guard: Flag = ALWAYS) -> None:
    """guard ⇒ relation."""
    terms, operator, constant = relation
    least, most = poster.extent(terms)
    if constant < least or (operator != "le" and constant > most):
        if operator != "ne":
            poster.clause([flag_atom(negated(guard))])
    elif operator == "le":
        if constant < most:
            _post_inequality(poster, relation, guard)
    elif (operator == "ne" or guard != ALWAYS) and _post_as_clauses(poster, relation, guard):
        return
    elif operator == "eq":
        _post_equation(poster, relation, guard)
    else:
        poster.post(LinearNotEqual(list(terms.items()), constant, guard))


def _post_as_clauses(poster: Poster, relation: Relation, guard: Flag) -> bool:
    """On a few two-valued variables, a clause against each tuple filters fully if no two are neighbours."""
    terms, operator, constant = relation
    if len(terms) > poster.parameters.most_in_clauses or any(poster.size(x) != 2 for x in terms):
        return False
    domains = tuple(map(poster.bounds, terms))
    forbidden = poster.once(_forbidden_tuples, domains, tuple(terms.values()), operator, constant)
    if operator == "eq" and len(forbidden) != 2:
        return False
    for values in forbidden:
        poster.clause([flag_atom(negated(guard)), *map(unequal, terms, values)])
    return True


def _forbidden_tuples(
    domains: Sequence[tuple[int, int]], coefficients: Sequence[int], operator: str, constant: int
) -> list[tuple[int, ...]]:
    return [
        row
        for row in product(*domains)
        if (sum(map(mul, coefficients, row)) == constant) == (operator == "ne")
    ]


def _post_equation(poster: Poster, relation: Relation, guard: Flag) -> None:
    terms, _, constant = relation
    if guard == ALWAYS:
        poster.equations.append((terms, constant))
    if _is_shift(relation):
        x, y = sorted(terms, key=terms.__getitem__, reverse=True)
        poster.post(Equality(x, y, constant, guard))
    elif guard == ALWAYS and list(map(abs, terms.values())) == [1, 1, 1] and max(map(poster.size, terms)) > 2:
        x, y, z = (negated_if(variable, sign < 0) for variable, sign in terms.items())
        poster.post(Addition(x, y, z, constant))
    else:
        post_relation(poster, (terms, "le", constant), guard)
        post_relation(poster, opposite((terms, "le", constant - 1)), guard)


def _post_inequality(poster: Poster, relation: Relation, guard: Flag) -> None:
    terms, _, limit = relation
    if poster.parameters.pools_differences and (difference := as_difference(relation)):
        poster.differences.append((*difference, guard))
    else:
        poster.post(
            Linear(
                poster.store,
                [term for term in terms.items() if poster.bounds(term[0]) != (0, 0)],
                limit,
                guard,
            )
        )
