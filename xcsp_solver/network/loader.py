"""Builds the network of an instance."""

from collections.abc import Callable
from itertools import filterfalse
from typing import Any

from xcsp_parser import forms
from xcsp_parser.errors import UnsupportedError
from xcsp_parser.instance import Constraint, Instance
from xcsp_parser.terms import Call, Parameter, Variable
from xcsp_solver.engine.notation import FALSE, Var
from xcsp_solver.network import comparison, connection, counting, languages, scheduling
from xcsp_solver.network.builder import Builder, InfeasibleError
from xcsp_solver.network.intension import Poster
from xcsp_solver.network.meanings import meaning
from xcsp_solver.network.network import Network
from xcsp_solver.network.objective import post_objective, trace_cost
from xcsp_solver.network.ranges import Ranges, intersection
from xcsp_solver.network.relaxation import relax
from xcsp_solver.network.strengthening import strengthen
from xcsp_solver.propagators.differences import Differences

CONSTRAINTS_PER_POLL = 64

# The other forms are posted as the expression that they mean.
_POSTERS: dict[type, Callable[[Poster, Any], None]] = {
    forms.Extension: languages.post_extension,
    forms.Regular: languages.post_regular,
    forms.AllDifferent: comparison.post_all_different,
    forms.AllDifferentLists: comparison.post_all_different_lists,
    forms.AllDifferentMatrix: comparison.post_all_different_matrix,
    forms.Lex: comparison.post_lex,
    forms.Precedence: comparison.post_precedence,
    forms.Sum: counting.post_sum,
    forms.Count: counting.post_count,
    forms.NValues: counting.post_n_values,
    forms.Cardinality: counting.post_cardinality,
    forms.BinPacking: counting.post_bin_packing,
    forms.BinLoads: counting.post_bin_loads,
    forms.Extremum: connection.post_extremum,
    forms.Element: connection.post_element,
    forms.ElementMatrix: connection.post_element_matrix,
    forms.Channel: connection.post_channel,
    forms.Circuit: connection.post_circuit,
    forms.NoOverlap: scheduling.post_no_overlap,
    forms.Cumulative: scheduling.post_cumulative,
}


def build_network(
    instance: Instance, as_written: bool = False, poll: Callable[[], None] | None = None
) -> Network:
    """The network, at its root's fixpoint or infeasible. `poll` is called often, and may raise."""
    builder = Builder(instance, as_written)
    builder.engine.poll = poll
    poster = Poster(builder)
    plain = instance
    if instance.objective and instance.objective.measured:
        from xcsp_solver.measured_objective import with_plain_objective  # few instances need it

        plain = with_plain_objective(instance)
    try:
        _declare(poster, plain)
        _post_constraints(poster, plain, poll)
        _post_objective(poster, plain)
        counting.post_gathered_loads(poster)
        if not as_written:
            strengthen(poster)
    except InfeasibleError:
        builder.engine.add_fact(FALSE)
        return builder.network
    finally:
        poster.reader.close()
        del builder.network.variables[len(instance.variables) :]
    if builder.differences:
        builder.post(Differences(builder.store, builder.differences))
    if builder.engine.settle():
        _describe(builder, instance)
        if not as_written:
            relax(builder)
    return builder.network


def _declare(poster: Poster, instance: Instance) -> None:
    """Equal variables become one. A variable that nothing mentions becomes its least value."""
    builder = poster.builder
    leaders = list(range(len(instance.variables)))

    def leader(number: int) -> int:
        while leaders[number] != number:
            leaders[number] = leaders[leaders[number]]
            number = leaders[number]
        return number

    for constraint in () if builder.as_written else instance.constraints:
        if pair := _equated(constraint.form):
            first, second = sorted(map(leader, pair))
            leaders[second] = first
    domains: dict[int, Ranges] = {}
    for variable in instance.variables:
        number, ranges = leader(variable.number), variable.domain.ranges
        if not instance.mentioned[variable.number]:
            ranges = ((ranges[0][0], ranges[0][0]),)
        domains[number] = intersection(domains[number], ranges) if number in domains else ranges
    xs = {}
    for number, domain in domains.items():
        single = len(domain) == 1 and domain[0][0] == domain[0][1]
        try:
            xs[number] = builder.constant(domain[0][0]) if single else builder.variable(domain)
        except UnsupportedError as error:
            raise UnsupportedError(f"{instance.variables[number].name}: {error.cause}") from None
    builder.network.variables = [xs[leader(number)] for number in range(len(leaders))]
    poster.reader.leaves.extend(map(poster.leaf, builder.network.variables))


def _equated(form: forms.Form) -> list[int] | None:
    if (
        type(form) is not forms.Intension
        or type(form.expression) is not Call
        or form.expression.operator != "eq"
    ):
        return None
    sides = [
        form.arguments[term.position] if type(term) is Parameter else term
        for term in form.expression.operands
    ]
    numbers = [side.number for side in sides if type(side) is Variable]
    return numbers if len(numbers) == len(sides) == 2 else None


def _post_constraints(poster: Poster, instance: Instance, poll: Callable[[], None] | None) -> None:
    def is_unary(constraint: Constraint) -> bool:
        return type(constraint.form) in (forms.Instantiation, forms.Membership)

    # Smaller domains first, as they decide what is tabulated and what is a constant.
    for constraint in filter(is_unary, instance.constraints):
        _post(poster, constraint)
    poster.reader.leaves[:] = map(poster.leaf, poster.builder.network.variables)
    defining: list[Constraint] = []
    others: list[Constraint] = []
    for constraint in filterfalse(is_unary, instance.constraints):
        defines = not poster.builder.as_written and poster.views.may_define(constraint.form)
        (defining if defines else others).append(constraint)
    for count, constraint in enumerate(defining + others):
        if poll and (type(constraint.form) is not forms.Intension or count % CONSTRAINTS_PER_POLL == 0):
            poll()
        _post(poster, constraint, as_view=count < len(defining))


def _post(poster: Poster, constraint: Constraint, as_view: bool = False) -> None:
    form = constraint.form
    try:
        if as_view:
            poster.require_as_view(meaning(poster, form))
        elif type(form) in _POSTERS:
            _POSTERS[type(form)](poster, form)
        else:
            poster.require(meaning(poster, form))
    except UnsupportedError as error:
        raise UnsupportedError(f"<{constraint.tag}>: {error.cause}", constraint.line) from None


def _post_objective(poster: Poster, instance: Instance) -> None:
    if instance.objective is not None:
        try:
            poster.builder.network.goal = post_objective(poster, instance.objective)
        except UnsupportedError as error:
            raise UnsupportedError(f"the objective: {error.cause}", instance.objective.line) from None


def _describe(builder: Builder, instance: Instance) -> None:
    network = builder.network

    def open_ones(xs: list[Var]) -> list[Var]:
        return [x for x in dict.fromkeys(xs) if builder.size(x) > 1]

    network.declared = open_ones(network.variables)
    network.independent = [x for x in network.declared if x not in builder.computed]
    network.suggested = open_ones([network.variables[variable.number] for variable in instance.decision])
    excluded = set(network.variables)
    if network.goal is not None:
        trace_cost(builder, network.goal)
        if [(network.goal.cost, 1)] != list(network.goal.parts) or network.goal.is_maximum:
            excluded.add(network.goal.cost)  # it only bounds its parts, and needs no value
    network.auxiliary = open_ones(
        [x for x in range(0, 2 * builder.store.n_variables, 2) if x not in excluded]
    )
    for declaration in instance.declarations:
        if declaration.shape:
            width = declaration.shape[-1]
            rows = [
                declaration.cells[start : start + width] for start in range(0, len(declaration.cells), width)
            ]
            network.arrays.append([[network.variables[cell.number] for cell in row if cell] for row in rows])
