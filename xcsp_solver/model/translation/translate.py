"""Goes through an instance: its variables, its constraints in a helpful order, and its objective."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from xcsp_parser import forms
from xcsp_parser.errors import UnsupportedError
from xcsp_parser.instance import Constraint, Instance
from xcsp_parser.terms import Call, Parameter, Variable
from xcsp_solver.model.domains import InfeasibleError
from xcsp_solver.model.model import OBJECTIVE, Model, Origin
from xcsp_solver.model.partition import Partition
from xcsp_solver.model.ranges import Ranges, intersection
from xcsp_solver.model.translation import counting, languages
from xcsp_solver.model.translation.builder import Builder
from xcsp_solver.model.translation.intension import Translator
from xcsp_solver.model.translation.meanings import meaning
from xcsp_solver.model.translation.objective import translated_objective
from xcsp_solver.parameters import DEFAULTS, Parameters

INTENSIONS_PER_POLL = 64

# By name, as a tiny instance should not wait for all the modules. Other forms are added as what they mean.
_ADDERS: dict[type, str] = {
    forms.Extension: "languages.add_extension",
    forms.AllDifferent: "comparison.add_all_different",
    forms.AllDifferentLists: "comparison.add_all_different_lists",
    forms.AllDifferentMatrix: "comparison.add_all_different_matrix",
    forms.Lex: "comparison.add_lex",
    forms.Precedence: "comparison.add_precedence",
    forms.Sum: "counting.add_sum",
    forms.Count: "counting.add_count",
    forms.NValues: "counting.add_n_values",
    forms.Cardinality: "counting.add_cardinality",
    forms.BinPacking: "counting.add_bin_packing",
    forms.BinLoads: "counting.add_bin_loads",
    forms.Extremum: "connection.add_extremum",
    forms.Element: "connection.add_element",
    forms.ElementMatrix: "connection.add_element_matrix",
    forms.Channel: "connection.add_channel",
    forms.Circuit: "connection.add_circuit",
    forms.NoOverlap: "scheduling.add_no_overlap",
    forms.Cumulative: "scheduling.add_cumulative",
}


def translate(
    instance: Instance, parameters: Parameters = DEFAULTS, poll: Callable[[], None] = lambda: None
) -> Model:
    """`poll` is called often, and may raise."""
    builder = Builder(parameters.translation, poll)
    translator = Translator(builder)
    plain = instance
    if instance.objective is not None and instance.objective.measured is not None:
        from xcsp_solver.model.translation.measured_objective import with_plain_objective

        plain = with_plain_objective(instance)
    try:
        _declare(translator, plain)
        _add_constraints(translator, plain.constraints, poll)
        builder.origin = OBJECTIVE
        if plain.objective is not None:
            builder.model.objective = translated_objective(translator, plain.objective)
        counting.add_gathered_loads(builder)
    except InfeasibleError:
        builder.model.is_infeasible = True
    except UnsupportedError as error:
        raise located(error.cause, builder.origin, instance) from None
    finally:
        translator.close()
    model: Model = builder.model
    if not model.is_infeasible:
        _describe(model, instance)
    return model


def located(cause: str, origin: Origin, instance: Instance) -> UnsupportedError:
    """The error, with the constraint or the objective that it is about."""
    place = origin[-1] if isinstance(origin, tuple) else origin
    if 0 <= place < len(instance.constraints):
        return UnsupportedError(
            f"<{instance.constraints[place].tag}>: {cause}", instance.constraints[place].line
        )
    return UnsupportedError(
        f"the objective: {cause}", instance.objective.line if instance.objective else None
    )


def _declare(translator: Translator, instance: Instance) -> None:
    """Equal variables become one. A variable that nothing mentions becomes its least value."""
    builder = translator.builder
    classes = Partition()
    for constraint in instance.constraints if builder.parameters.merges_variables else ():
        if type(constraint.form) is forms.Intension and (pair := _equated(constraint.form)):
            classes.join(*pair)
    leaders = [classes.leader(number) for number in range(len(instance.variables))]
    domains: dict[int, Ranges] = {}
    for variable, leader in zip(instance.variables, leaders, strict=True):
        ranges = variable.domain.ranges
        if not instance.mentioned[variable.number]:
            ranges = ((ranges[0][0], ranges[0][0]),)
        domains[leader] = intersection(domains[leader], ranges) if leader in domains else ranges
    xs = {
        number: builder.constant(domain[0][0])
        if len(domain) == 1 and domain[0][0] == domain[0][1]
        else builder.domains.add(domain)
        for number, domain in domains.items()
    }
    builder.n_declared = len(builder.domains)
    builder.model.variables = [xs[leader] for leader in leaders]
    translator.read_domains()


def _equated(form: forms.Intension) -> list[int] | None:
    if type(form.expression) is not Call or form.expression.operator != "eq":
        return None
    sides = [
        form.arguments[term.position] if type(term) is Parameter else term
        for term in form.expression.operands
    ]
    numbers = [side.number for side in sides if type(side) is Variable]
    return numbers if len(numbers) == len(sides) == 2 else None


def _adder(kind: type) -> Callable[[Translator, Any], None]:
    module, name = _ADDERS[kind].split(".")
    adder: Callable[[Translator, Any], None] = getattr(import_module(f"{__package__}.{module}"), name)
    return adder


def _add_constraints(
    translator: Translator, constraints: Sequence[Constraint], poll: Callable[[], None]
) -> None:
    """Unary ones first, as domains decide what is tabulated; then those that may make views."""
    builder = translator.builder
    adders = {kind: _adder(kind) for kind in {type(c.form) for c in constraints} & _ADDERS.keys()}
    adders[forms.Regular] = languages.Automata().add_regular
    views: list[int] = []
    others: list[int] = []
    for place, constraint in enumerate(constraints):
        if type(constraint.form) in (forms.Instantiation, forms.Membership):
            builder.origin = place
            translator.require(meaning(translator, constraint.form))
        elif builder.parameters.merges_variables and translator.views.may_define(constraint.form):
            views.append(place)
        else:
            others.append(place)
    translator.read_domains()
    if not builder.constraints:
        builder.domains.changes.clear()  # no constraint has to be looked at again for them
    for count, place in enumerate(views + others):
        form, builder.origin = constraints[place].form, place
        if type(form) is not forms.Intension or count % INTENSIONS_PER_POLL == 0:
            poll()
        if count < len(views):
            translator.require_as_view(meaning(translator, form))
        elif type(form) in adders:
            adders[type(form)](translator, form)
        else:
            translator.require(meaning(translator, form))


def _describe(model: Model, instance: Instance) -> None:
    del model.variables[len(instance.variables) :]
    model.suggested = [model.variables[variable.number] for variable in instance.decision]
    for declaration in instance.declarations:
        if declaration.shape:
            cells, width = declaration.cells, declaration.shape[-1]
            rows = [cells[start : start + width] for start in range(0, len(cells), width)]
            model.arrays.append([[model.variables[cell.number] for cell in row if cell] for row in rows])
