"""A circuit as a constraint, and as a truth value."""

from xcsp_parser import forms
from xcsp_parser.terms import Domain
from xcsp_solver.model.atoms import Var, unequal
from xcsp_solver.model.constraints import AllDifferent, Circuit
from xcsp_solver.model.nodes import Node, all_of, any_of, make, member
from xcsp_solver.model.translation import arithmetic
from xcsp_solver.model.translation.builder import Builder
from xcsp_solver.model.translation.intension import Translator


def require_circuit(builder: Builder, xs: tuple[Var, ...], start: int) -> None:
    for x in xs:
        builder.confine(x, start, start + len(xs) - 1)
    builder.clause([unequal(x, node) for node, x in enumerate(xs, start)])
    builder.add(AllDifferent(xs, (0,) * len(xs)))
    builder.add(Circuit(xs, start))


def is_circuit(translator: Translator, form: forms.Circuit) -> Node:
    """A walk from the first node with no loop comes back after as many steps as there are such nodes."""
    nodes, places = translator.nodes(form.terms), range(form.start, form.start + len(form.terms))
    size = make("add", *(make("ne", node, place) for node, place in zip(nodes, places, strict=True)))
    has_size = 1 if form.size is None else make("eq", size, translator.node(form.size))
    if len(nodes) < 2:
        return 0
    size, last = translator.name(size), places[-1]
    # Clamped, so that the walk exists whatever the values are.
    successors = [translator.variable(make("max", form.start, make("min", node, last))) for node in nodes]
    first = translator.name(
        make("min", *(make("if", make("ne", x, i), i, last) for x, i in zip(nodes, places, strict=True)))
    )
    parts = [make("le", 2, size), *(member(node, Domain(((form.start, last),))) for node in nodes)]
    reached = translator.variable(first)
    for n_steps in range(1, len(nodes) + 1):
        reached = arithmetic.element(translator.builder, successors, reached, form.start)
        is_back = make("eq", translator.leaf(reached), first)
        parts.append(any_of([make("lt", size, n_steps), make("iff", is_back, make("eq", size, n_steps))]))
    truth = translator.name(all_of(parts))
    # The walk filters little. So the propagators get a copy of the list, or a fixed tour if it is no circuit.
    tour = [*places[1:], form.start]
    copies = [make("if", truth, translator.leaf(x), fixed) for x, fixed in zip(successors, tour, strict=True)]
    require_circuit(translator.builder, tuple(map(translator.variable, copies)), form.start)
    return all_of([truth, has_size])
