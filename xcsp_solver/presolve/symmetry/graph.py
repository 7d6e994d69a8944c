"""Writes a model as a coloured graph whose automorphisms are symmetries of the model.

Puget, "Automatic detection of variable and value symmetries", CP 2005. A variable is *categorical* if its
constraints only tell its values apart. Those values all get one colour, so that they can be exchanged.
"""

from array import array
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any, TypeAlias

from xcsp_parser.forms import STAR
from xcsp_solver.model.atoms import (
    ALWAYS,
    AT_LEAST,
    EQUAL,
    UNEQUAL,
    Atom,
    Var,
    flag_atom,
    is_negated,
    sign_of,
    variable_of,
)
from xcsp_solver.model.constraints import (
    AllDifferent,
    Apart,
    AtMostOne,
    Clause,
    Constraint,
    Cumulative,
    Disjunctive,
    Extension,
    Implied,
    Linear,
    Loads,
    Maximum,
    NValues,
    Or,
    Parity,
    Product,
    Vars,
)
from xcsp_solver.model.partition import Partition
from xcsp_solver.model.scopes import renamed, scope
from xcsp_solver.model.tables import rows_of
from xcsp_solver.presolve.symmetry.automorphisms import Graph
from xcsp_solver.presolve.workspace import Workspace

Role: TypeAlias = Hashable
LARGEST_CATEGORICAL = 256  # values
LONGEST_DRAWN_TABLE = 300  # cells


class TooLargeGraphError(Exception):
    pass


class ModelGraph:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.domains = workspace, workspace.domains
        self.variables: dict[Var, int] = {}  # the vertex of each
        self.values: dict[tuple[Var, int], int] = {}  # and of each value of a categorical one
        self._colours, self._ends = array("i"), array("i")
        self._palette: dict[Hashable, int] = {}
        self._atoms: dict[Atom, int] = {}
        constraints = [constraint for constraint in workspace.live() if type(constraint) is not Implied]
        if sum(map(len, map(scope, constraints))) > workspace.parameters.largest_symmetry_graph // 2:
            raise TooLargeGraphError
        self._numeric = self._numeric_variables(constraints)
        for x in sorted(
            {x for constraint in constraints for x in scope(constraint)} | workspace.cost_variables()
        ):
            self._add_variable(x)
        for constraint in constraints:
            self._add_constraint(constraint)
        if objective := workspace.model.objective:
            self._join(
                "cost", [((weight, sign_of(view)), self._variable(view)) for view, weight in objective.parts]
            )

    def graph(self) -> Graph:
        open_ones = [vertex for x, vertex in self.variables.items() if not self.domains.is_fixed(x)]
        return Graph(self._colours, self._ends, array("i", [*open_ones, *self.values.values()]))

    def _numeric_variables(self, constraints: list[Constraint]) -> set[Var]:
        """Variables whose values are compared with each other are all numeric, or none is."""
        classes, numeric = Partition(), self.workspace.cost_variables()
        for constraint in constraints:
            self.workspace.spend(1)
            if type(constraint) is Clause or type(constraint) is Or:
                numeric.update(
                    [
                        variable_of(x)
                        for x, kind, _ in constraint.atoms
                        if kind == AT_LEAST and self.domains.size(x) != 2
                    ]
                )
            elif compared := _compared_variables(constraint):
                numeric.update([variable_of(constraint.flag)] if type(constraint) is Extension else ())
                numeric.update(getattr(constraint, "loads", ()))
                for x in compared:
                    classes.join(x, compared[0])
            elif type(constraint) is not AtMostOne:
                numeric.update(scope(constraint))
        numeric.update(
            [x for x in self.domains.variables() if not 1 < self.domains.size(x) <= LARGEST_CATEGORICAL]
        )
        leaders = set(map(classes.leader, numeric))
        return {x for x in self.domains.variables() if classes.leader(x) in leaders}

    # Vertices.

    def _vertex(self, colour: Hashable, neighbours: Iterable[int] = ()) -> int:
        vertex, n_ends = len(self._colours), len(self._ends)
        self._colours.append(self._palette.setdefault(colour, len(self._palette)))
        for neighbour in neighbours:
            self._ends.extend((vertex, neighbour))
        self.workspace.spend(len(self._ends) - n_ends)
        if len(self._ends) > 2 * self.workspace.parameters.largest_symmetry_graph:
            raise TooLargeGraphError
        return vertex

    def _add_variable(self, x: Var) -> None:
        if x in self._numeric:
            self.variables[x] = self._vertex(self.domains.ranges(x))
            return
        self.variables[x] = self._vertex("categorical")
        for value in self.domains.values(x):
            self.values[x, value] = self._vertex("value", [self.variables[x]])

    def _variable(self, view: Var) -> int:
        """A constant gets a vertex each time, or which variable holds it would matter."""
        x = variable_of(view)
        assert x in self._numeric, "its values could be exchanged, whatever the constraint makes of them"
        return self._vertex(self.domains.ranges(x)) if self.domains.is_fixed(x) else self.variables[x]

    def _atom(self, atom: Atom) -> int:
        view, kind, value = atom
        x = variable_of(view)
        if (truth := self.domains.truth_of(atom)) is not None:
            return self._vertex(truth)
        if x not in self._numeric and kind != UNEQUAL:
            return self.values[x, value if kind == EQUAL else sign_of(view) * self.domains.bounds(view)[1]]
        if atom not in self._atoms:
            if x in self._numeric:
                self._atoms[atom] = self._vertex((sign_of(view), kind, value), [self.variables[x]])
            else:
                self._atoms[atom] = self._vertex("not", [self.values[x, value]])
        return self._atoms[atom]

    def _join(self, colour: object, members: Iterable[tuple[Role, int]]) -> int:
        """A vertex for a set in which those members can be exchanged that have one role."""
        groups: dict[tuple[Role, int], list[int]] = {}
        for (role, vertex), count in Counter(members).items():
            groups.setdefault((role, count), []).append(vertex)
        direct = groups.pop((None, 1), [])
        return self._vertex(
            ("set", colour), direct + [self._vertex(("role", *key), group) for key, group in groups.items()]
        )

    # Constraints.

    def _add_constraint(self, constraint: Any) -> None:
        kind = type(constraint)
        compared = _compared_variables(constraint)
        if kind is Clause or kind is Or:
            flag = [("flag", self._atom(flag_atom(constraint.flag)))] if kind is Or else []
            self._join(kind, flag + [(None, self._atom(atom)) for atom in constraint.atoms])
        elif kind is AtMostOne:
            self._join(
                (kind, constraint.exactly), [(None, self._atom(flag_atom(flag))) for flag in constraint.flags]
            )
        elif compared and compared[0] not in self._numeric:
            self._add_by_values(constraint, compared)
        elif kind is Linear:
            guard = [] if constraint.guard == ALWAYS else [("guard", self._atom(flag_atom(constraint.guard)))]
            for sign in (1,) if constraint.operator == "le" else (1, -1):
                terms = [(sign * a, self._variable(x)) for x, a in constraint.terms().items()]
                self._join(
                    (constraint.operator, sign * constraint.constant, constraint.reified), guard + terms
                )
        else:
            colour, members = _roles(constraint)
            self._join((kind, colour), [self._member(role, item) for role, item in members])

    def _member(self, role: Role, item: Var | Vars) -> tuple[Role, int]:
        if isinstance(item, int):
            return (role, sign_of(item)), self._variable(item)
        return role, self._join("tuple", [self._member(place, view) for place, view in enumerate(item)])

    def _add_by_values(self, constraint: Any, xs: Vars) -> None:
        kind = type(constraint)
        if kind is Extension:
            rows = {
                row
                for row in rows_of(constraint.table)
                if all(v == STAR or (x, v) in self.values for x, v in zip(xs, row, strict=True))
            }
            cells = (
                [self.values[x, v] for x, v in zip(xs, row, strict=True) if v != STAR] for row in sorted(rows)
            )
            members: list[tuple[Role, int]] = [(None, self._vertex("row", vertices)) for vertices in cells]
            self._join(kind, [*members, ("flag", self._atom(flag_atom(constraint.flag)))])
            return
        takers: dict[int, list[int]] = {value: [] for value in getattr(constraint, "values", ())}
        for x in xs:
            for value in self.domains.values(x):
                takers.setdefault(value, []).append(self.values[x, value])
        if kind is Loads:
            members = [(weight, self.variables[x]) for x, weight in zip(xs, constraint.weights, strict=True)]
            for value, load in zip(constraint.values, constraint.loads, strict=True):
                members.append((None, self._vertex("bin", [self._variable(load), *takers[value]])))
        else:
            members = [(None, self._vertex("same value", vertices)) for vertices in takers.values()]
        if kind is Linear:
            members.append(
                ((constraint.operator, constraint.reified), self._atom(flag_atom(constraint.guard)))
            )
        self._join(("by values", kind), members)


def _compared_variables(constraint: Any) -> Vars:
    """Its variables, if it only asks which values they take, or which of them are the same."""
    kind = type(constraint)
    if kind is Linear:
        compares = (
            constraint.operator != "le"
            and constraint.constant == 0
            and constraint.coefficients in ((1, -1), (-1, 1))
        )
    elif kind is AllDifferent:
        compares = not any(constraint.offsets) and not constraint.excepted
    elif kind is Extension:
        compares = len(constraint.table.cells) <= LONGEST_DRAWN_TABLE
    else:
        compares = kind is Loads
    xs: Vars = constraint.xs if compares else ()
    return xs if len(set(xs)) == len(xs) else ()


def _roles(constraint: Any) -> tuple[Hashable, list[tuple[Role, Var | Vars]]]:
    """A colour for what is constant in it, and the role of each view or tuple of views."""
    kind = type(constraint)
    if kind is Maximum:
        return None, [("result", constraint.result), *((None, view) for view in constraint.views)]
    if kind is Product:
        return None, [("result", constraint.result), (None, constraint.x), (None, constraint.y)]
    if kind is Parity:
        return sum(map(is_negated, constraint.flags)) % 2, [
            (None, variable_of(flag)) for flag in constraint.flags
        ]
    if kind is AllDifferent:
        return constraint.excepted, list(zip(constraint.offsets, constraint.xs, strict=True))
    if kind is NValues:
        return constraint.excepted, [("result", constraint.result), *((None, x) for x in constraint.xs)]
    if kind is Loads:
        bins = [
            (("bin", value), load) for value, load in zip(constraint.values, constraint.loads, strict=True)
        ]
        return None, [*bins, *zip(constraint.weights, constraint.xs, strict=True)]
    if kind is Apart:
        return None, [(constraint.x_gap, constraint.x), (constraint.y_gap, constraint.y)]
    if kind is Disjunctive:
        return None, [(None, task) for task in zip(*constraint, strict=True)]
    if kind is Cumulative:
        return None, [
            ("capacity", constraint.capacity),
            *((None, task) for task in zip(*constraint[:3], strict=True)),
        ]
    # With every variable made the same, what is left of it is its constants.
    return renamed(constraint, lambda _: ALWAYS), list(enumerate(scope(constraint)))
