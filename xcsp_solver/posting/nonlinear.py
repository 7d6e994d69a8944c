"""Maxima, absolute values, products, quotients and lexicographic orders."""

from xcsp_solver.model import constraints as kinds
from xcsp_solver.model.relations import summed
from xcsp_solver.posting.arithmetic import post_relation
from xcsp_solver.posting.poster import Poster
from xcsp_solver.propagators.arithmetic.absolute import Absolute
from xcsp_solver.propagators.arithmetic.lex import Lex
from xcsp_solver.propagators.arithmetic.maximum import Maximum
from xcsp_solver.propagators.arithmetic.product import Product


def post_maximum(poster: Poster, constraint: kinds.Maximum) -> None:
    poster.post(Maximum(*constraint))


def post_absolute(poster: Poster, constraint: kinds.Absolute) -> None:
    if constraint.x != constraint.result:
        poster.post(Absolute(*constraint))
        poster.absolutes.append(constraint)


def post_product(poster: Poster, constraint: kinds.Product) -> None:
    x, y, result = constraint
    if x == y and poster.bounds(x)[0] < 0:
        y = poster.interval(0, max(map(abs, poster.bounds(x))))
        poster.post(Absolute(x, y))
        x = y
    poster.post(Product(x, y, result))


def post_division(poster: Poster, constraint: kinds.Division) -> None:
    dividend, divisor, quotient, remainder = constraint
    low, high = poster.bounds(divisor)
    multiple = quotient
    if low < high:
        multiple = poster.interval(0, poster.bounds(dividend)[1])
        poster.post(Product(quotient, divisor, multiple))
    terms = summed([(multiple, low if low == high else 1), (remainder, 1), (dividend, -1)])
    post_relation(poster, (terms, "eq", 0))
    post_relation(poster, (summed([(remainder, 1), (divisor, -1)]), "le", -1))


def post_lex(poster: Poster, constraint: kinds.Lex) -> None:
    poster.post(Lex(*constraint))
