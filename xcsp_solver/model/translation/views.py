"""Affine views: where y = a·x + b, sums and offset terms speak of x in place of y.

y stays in the model, tied to x, for the constraints that need a variable. The others then see through
it: with `end = start + 3`, a constraint on ends and starts is recognised as one on tasks.
"""

from xcsp_parser import forms
from xcsp_parser.terms import Call, Term, Variable
from xcsp_solver.model.atoms import Var
from xcsp_solver.model.relations import Relation
from xcsp_solver.model.translation.builder import Builder

LARGEST_IN_VIEW = 1 << 16  # of a bound or a coefficient, so that a view adds little to the magnitude of a sum


class Views:
    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self._views: dict[Var, tuple[int, Var, int]] = {}  # a, x and b, where x is no view itself
        self._bases: set[Var] = set()
        self._shapes: dict[int, int | None] = {}

    def through(self, y: Var, factor: int) -> tuple[int, Var, int]:
        """The a, x and b that y stands for in a sum where it has this factor."""
        return self._views[y] if y in self._views and abs(factor) <= LARGEST_IN_VIEW else (1, y, 0)

    def may_define(self, form: forms.Form) -> bool:
        """Whether the constraint looks like a linear equation on two variables."""
        if type(form) is not forms.Intension or type(form.expression) is not Call:
            return False
        operator, sides = form.expression
        if operator != "eq":
            return False
        if id(sides) not in self._shapes:
            self._shapes[id(sides)] = _count_variables(sides, 3)
        n_written = self._shapes[id(sides)]
        return n_written is not None and n_written + sum(type(a) is Variable for a in form.arguments) == 2

    def note(self, equation: Relation) -> None:
        """After the equation is added."""
        terms, _, constant = equation
        if len(terms) != 2 or not all(terms.values()):
            return
        if max(abs(n) for x, a in terms.items() for n in (a, *self.builder.bounds(x))) > LARGEST_IN_VIEW:
            return
        for y in sorted(terms, key=lambda x: (x not in self.builder.model.computed, -x)):
            (x,) = terms.keys() - {y}
            if abs(terms[y]) == 1 and y not in self._bases and not terms.keys() & self._views.keys():
                self._add(y, -terms[x] * terms[y], x, constant * terms[y])

    def _add(self, y: Var, scale: int, x: Var, shift: int) -> None:
        self._views[y] = scale, x, shift
        self._bases.add(x)
        # Or an expression would have wider bounds through the view than without it.
        low, high = sorted((bound - shift) * (1 if scale > 0 else -1) for bound in self.builder.bounds(y))
        self.builder.confine(x, -(-low // abs(scale)), high // abs(scale))


def _count_variables(terms: tuple[Term, ...], depth: int) -> int | None:
    """None if they use more than sums and products, or nest too deep."""
    count = 0
    for term in terms:
        if type(term) is not Call:
            count += type(term) is Variable
            continue
        if depth == 0 or term.operator not in ("add", "sub", "neg", "mul"):
            return None
        inner = _count_variables(term.operands, depth - 1)
        if inner is None:
            return None
        count += inner
    return count
