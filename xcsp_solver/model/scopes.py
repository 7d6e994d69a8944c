"""The variables of a constraint of any kind, read off the declared types of its fields."""

from collections.abc import Callable
from typing import Any, get_args

import cython
from cython.cimports.xcsp_solver.model.views import is_negated, negated_if, variable_of

from xcsp_solver.model.atoms import number_of
from xcsp_solver.model.constraints import Constraint

_ONE, _MANY, _ATOMS, _INNER = "one view", "views", "atoms", "a constraint"
_ROLES = {"Var": _ONE, "Flag": _ONE, "Vars": _MANY, "Flags": _MANY, "Atoms": _ATOMS, "Constraint": _INNER}


def field_types(kind: type) -> list[str]:
    return [str(getattr(hint, "__forward_arg__", hint)) for hint in kind.__annotations__.values()]


def _fields_with_variables(kind: type) -> list[tuple[int, str]]:
    return [(place, _ROLES[name]) for place, name in enumerate(field_types(kind)) if name in _ROLES]


_FIELDS: dict = {kind: _fields_with_variables(kind) for kind in get_args(Constraint)}


@cython.ccall
def scope(constraint: Any) -> list:
    """With repeats, and with variable 0 for a flag that is a constant."""
    xs = []
    for place, role in _FIELDS[type(constraint)]:
        field = constraint[place]
        if role is _ONE:
            xs.append(variable_of(field))
        elif role is _MANY:
            for view in field:
                xs.append(variable_of(view))
        elif role is _ATOMS:
            for atom in field:
                xs.append(variable_of(atom[0]))
        else:
            xs += scope(field)
    return xs


def list_occurrences(constraint: Any, place: object, occurrences: list) -> None:
    """Appends the place, once, to the list of each of its variables. Those lists are by number."""
    for x in scope(constraint):
        places: list = occurrences[number_of(x)]
        if not places or places[-1] is not place:
            places.append(place)


def renamed(constraint: Any, name: Callable[[int], int]) -> Any:
    """The same constraint on `name(x)` in place of each variable x."""

    def renamed_view(view: int) -> int:
        return negated_if(name(variable_of(view)), is_negated(view))

    fields = list(constraint)
    for place, role in _FIELDS[type(constraint)]:
        field = fields[place]
        if role is _ONE:
            fields[place] = renamed_view(field)
        elif role is _MANY:
            fields[place] = tuple(map(renamed_view, field))
        elif role is _ATOMS:
            fields[place] = tuple([(renamed_view(view), kind, value) for view, kind, value in field])
        else:
            fields[place] = renamed(field, name)
    return type(constraint)(*fields)
