"""Walks over forms of any kind, which are all nested tuples.

The walks recurse in C, where the limits on nesting keep them shallow.
"""

from collections.abc import Iterable
from typing import Any

import cython
from cython import Py_ssize_t, cclass, cfunc, exceptval, final
from cython.cimports.cpython.exc import PyErr_CheckSignals

from xcsp_parser import terms
from xcsp_parser.forms import Automaton, Form
from xcsp_parser.instance import Objective

_Variable = cython.declare(object, terms.Variable)
_Automaton = cython.declare(object, Automaton)  # these two can be long, and hold no variable
_Domain = cython.declare(object, terms.Domain)
_new_tuple = cython.declare(object, tuple.__new__)
_WORTH_REMEMBERING = cython.declare(Py_ssize_t, 32)


def variables_of(form: Form | Objective) -> list[terms.Variable]:
    """The variables that a form or an objective names, each once, in order of appearance."""
    return variables_of_all([form])


def variables_of_all(forms: Iterable[Form | Objective]) -> list[terms.Variable]:
    found: dict[terms.Variable, None] = {}
    visited: dict[int, object] = {}
    for form in forms:
        _collect(cython.cast(tuple, form), found, visited)
    return list(found)


@cfunc
@exceptval(-1, check=False)
def _collect(items: tuple[Any, ...], found: dict[Any, None], visited: dict[int, object]) -> cython.int:
    if len(items) > _WORTH_REMEMBERING:  # the rows of a group can share a long list
        if id(items) in visited:
            return 0
        visited[id(items)] = items
    for item in items:
        PyErr_CheckSignals()
        if type(item) is _Variable:
            found[item] = None
        elif isinstance(item, tuple) and type(item) is not _Automaton and type(item) is not _Domain:
            _collect(cython.cast(tuple, item), found, visited)
    return 0


@final
@cclass
class Pattern:
    """A tuple that holds placeholders at any depth. Its copies share each part that holds none."""

    kind: object
    items: list[Any]
    places: list[int]  # which items change from copy to copy
    sources: list[Any]  # for each of those, a position in the row or a Pattern
    is_row: cython.bint
    size = cython.declare(Py_ssize_t, visibility="readonly")  # new items in a copy

    def fill(self, row: terms.Terms) -> Any:
        """A copy with `row[i]` for the i-th placeholder."""
        return self.copy(row)

    @cfunc
    def copy(self, row: Any) -> Any:
        if self.is_row:
            return row
        items = self.items[:]
        for i in range(len(self.places)):
            source = self.sources[i]
            if type(source) is Pattern:
                items[self.places[i]] = cython.cast(Pattern, source).copy(row)
            else:
                items[self.places[i]] = row[source]
        return tuple(items) if self.kind is tuple else _new_tuple(self.kind, items)


def pattern_of(form: Form, placeholders: tuple[terms.Parameter, ...]) -> Pattern:
    """Placeholders are told by identity, so the columns of a hybrid table are left alone."""
    return _pattern_of(form, placeholders)


@cfunc
def _pattern_of(original: Any, placeholders: tuple[Any, ...]) -> Pattern:
    pattern: Pattern = Pattern.__new__(Pattern)
    pattern.kind = type(original)
    pattern.items = list(original)
    pattern.places = []
    pattern.sources = []
    for place, item in enumerate(pattern.items):
        PyErr_CheckSignals()
        if isinstance(item, tuple) and not isinstance(item, Automaton):
            part = _pattern_of(item, placeholders)
            if part.places:
                pattern.places.append(place)
                pattern.sources.append(part)
                pattern.size += part.size
        elif isinstance(item, terms.Parameter) and item in placeholders[item.position : item.position + 1]:
            pattern.places.append(place)
            pattern.sources.append(item.position)
    pattern.is_row = pattern.kind is tuple and len(original) > 0 and original == placeholders
    if not pattern.is_row:
        pattern.size += len(original)
    return pattern
