"""Builds the network of a model."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module

from xcsp_solver.model import constraints as kinds
from xcsp_solver.model.atoms import ALWAYS, LARGEST, Var, number_of
from xcsp_solver.model.model import OBJECTIVE, Model, Objective
from xcsp_solver.model.scopes import scope
from xcsp_solver.parameters import DEFAULTS, Parameters
from xcsp_solver.posting import arithmetic
from xcsp_solver.posting.equations import pass_holes
from xcsp_solver.posting.network import Network
from xcsp_solver.posting.poster import Poster, TooLargeError, check_magnitude
from xcsp_solver.propagators.arithmetic.differences import Differences

CONSTRAINTS_PER_POLL = 16

# The kinds that each module of this package posts. A tiny instance should not wait for them all to load.
_FAMILIES: dict[str, tuple[type, ...]] = {
    "logic": (kinds.Clause, kinds.Or, kinds.AtMostOne, kinds.Parity),
    "arithmetic": (kinds.Linear,),
    "nonlinear": (kinds.Maximum, kinds.Absolute, kinds.Product, kinds.Division, kinds.Lex),
    "tables": (kinds.Lookup, kinds.Element, kinds.Extension, kinds.Regular),
    "counting": (kinds.AllDifferent, kinds.DistinctLists, kinds.Loads, kinds.NValues),
    "graphs": (kinds.Channel, kinds.Circuit),
    "scheduling": (kinds.Apart, kinds.Disjunctive, kinds.Cumulative, kinds.Boxes),
}


_posters: dict[type, Callable[..., None]] = {}


def _poster_of(kind: type) -> Callable[..., None]:
    """For AtMostOne, that is `post_at_most_one`."""
    if kind not in _posters:
        family = next(name for name, members in _FAMILIES.items() if kind in members)
        words = "".join(f"_{letter.lower()}" if letter.isupper() else letter for letter in kind.__name__)
        _posters[kind] = getattr(import_module(f"xcsp_solver.posting.{family}"), f"post{words}")
    return _posters[kind]


def post(
    model: Model,
    parameters: Parameters = DEFAULTS,
    poll: Callable[[], None] | None = None,
    breaks_symmetry: bool = True,
) -> Network:
    """The network, at its root's fixpoint or infeasible. `poll` is called often, and may raise.

    Raises TooLargeError. The networks of one model number their variables alike.
    """
    poster = Poster(model, parameters)
    poster.store.poll = poll
    if model.is_infeasible:
        poster.clause([])
        return poster.network
    _declare(poster, model)
    for place, constraint in enumerate(model.constraints):
        if poll and (
            place % CONSTRAINTS_PER_POLL == 0 or type(constraint) not in (kinds.Clause, kinds.Linear)
        ):
            poll()
        try:
            if type(constraint) is not kinds.SymmetryBreaking:
                _post(poster, constraint)
        except (TooLargeError, OverflowError) as cause:
            error = cause if isinstance(cause, TooLargeError) else TooLargeError(2**63)
            error.origin = model.origins[place]
            raise error from None
    if model.objective is not None:
        poster.network.cost = _post_cost(poster, model.objective)
    if poster.parameters.adds_implied_filters:
        pass_holes(poster)
        if poster.parities:
            from xcsp_solver.posting.parities import join_parities

            join_parities(poster)
    for constraint in model.constraints if breaks_symmetry else ():
        if type(constraint) is kinds.SymmetryBreaking:
            _post(poster, constraint.constraint)
    if poster.differences:
        poster.post(Differences(poster.store, poster.differences))
    network = poster.network
    vars(poster).clear()  # what it remembers refers back to it
    if network.engine.settle():
        _describe(network)
    return network


def _declare(poster: Poster, model: Model) -> None:
    domains, add_variable = model.domains, poster.store.add_variable
    is_too_large = min(domains.lows) < -LARGEST
    for x in domains.variables()[1:]:
        if x in model.eliminated:
            add_variable(((0, 0),))
        elif is_too_large and domains.magnitude(x) > LARGEST:
            raise _refusal(model, x)
        else:
            add_variable(domains.ranges(x))


def _refusal(model: Model, x: Var) -> TooLargeError:
    error = TooLargeError(max(model.domains.bounds(x), key=abs))
    error.variable = x
    places = (place for place, constraint in enumerate(model.constraints) if x in scope(constraint))
    error.origin = next((model.origins[place] for place in places), OBJECTIVE)
    return error


def _post(poster: Poster, constraint: kinds.Constraint) -> None:
    if type(constraint) is not kinds.Implied:
        _poster_of(type(constraint))(poster, constraint)
    elif poster.parameters.adds_implied_filters:
        with suppress(TooLargeError):
            _post_implied(poster, constraint.constraint)


def _post_implied(poster: Poster, constraint: kinds.Constraint) -> None:
    if type(constraint) in (kinds.NValues, kinds.Disjunctive):
        _poster_of(type(constraint))(poster, constraint, is_implied=True)
    else:
        _poster_of(type(constraint))(poster, constraint)


def _post_cost(poster: Poster, objective: Objective) -> Var:
    parts = objective.parts
    if objective.is_maximum:
        check_magnitude(max(abs(offset) for _, offset in parts))
        cost = poster.interval(
            *(max(poster.bounds(view)[side] + offset for view, offset in parts) for side in (0, 1))
        )
        poster.differences += [(view, offset, cost, ALWAYS) for view, offset in parts]
        return cost
    if len(parts) == 1 and parts[0][1] == 1:
        return parts[0][0]
    cost = poster.interval(*poster.extent(objective.terms()))
    arithmetic.post_relation(poster, ({**objective.terms(), cost: -1}, "le", 0))
    return cost


def _describe(network: Network) -> None:
    model, store = network.model, network.engine.store

    def open_ones(xs: Iterable[Var]) -> list[Var]:
        return [x for x in xs if store.size_of(x) > 1]

    network.declared = open_ones(model.standing_for(model.variables))
    network.independent = [x for x in network.declared if x not in model.computed]
    network.suggested = open_ones(model.standing_for(model.suggested))
    excluded = set(network.declared)
    if network.cost is not None and number_of(network.cost) >= len(model.domains):
        excluded.add(network.cost)
    network.auxiliary = open_ones(x for x in range(0, 2 * store.n_variables, 2) if x not in excluded)
