"""The tasks of a model, as cells for a priority list, and the orders that such a list can start from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush
from itertools import count
from random import Random
from typing import Any, NamedTuple

from xcsp_solver.local_search.demands import is_about_tasks
from xcsp_solver.local_search.sheet import Sheet
from xcsp_solver.local_search.tables import NoCellsError
from xcsp_solver.model.atoms import ALWAYS, Var, is_negated, negated
from xcsp_solver.model.constraints import (
    Apart,
    Boxes,
    Circuit,
    Constraint,
    Cumulative,
    Disjunctive,
    Implied,
    Linear,
    Vars,
)
from xcsp_solver.model.domains import Domains
from xcsp_solver.model.model import Model


class Load(NamedTuple):
    profile: int
    length: int
    height: int
    capacity: int


class Box(NamedTuple):
    profile: int
    length: int
    height: int  # its side across
    across: int  # its origin there


@dataclass
class Task:
    """Tasks and profiles are known by their numbers, and all else is a cell."""

    start: int
    is_fixed: bool
    predecessors: list[tuple[int, int]] = field(default_factory=list)  # each with its lag
    rivals: list[tuple[int, int]] = field(default_factory=list)  # the same, if that one goes first
    loads: list[Load] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)


class Tasks:
    def __init__(self, model: Model, domains: Domains, random: Random, poll: Callable[[], None]) -> None:
        """Raises NoCellsError unless there are tasks, and it seems best for each to start early."""
        constraints = list(_constraints_on_tasks(model, domains))
        placed = {x for constraint in constraints for x in _origins(constraint) if not domains.is_fixed(x)}
        is_derived = any(x in model.definitions or x in model.computed or is_negated(x) for x in placed)
        if not placed or is_derived or Circuit in map(type, model.constraints):
            raise NoCellsError
        self.sheet = Sheet(model, domains, random, poll, is_whole=True, placed=placed)
        self.wanted_low = self.sheet.wanted_low()
        # Pairs have cells of their own, which suit a cost that asks for no early start.
        if self.wanted_low.isdisjoint(placed) and all(type(each) is Apart for each in constraints):
            raise NoCellsError
        self.tasks: list[Task] = []
        self._numbers: dict[int, int] = {}  # by the cell of the start
        self._profiles = count()
        self._untried: list[list[int]] | None = None
        for constraint in constraints:
            poll()
            self._add(constraint)
        for row in model.constraints:
            if type(row) is Linear and row.guard == ALWAYS and row.operator == "le":
                poll()
                self._add_precedence(row)

    def _task(self, x: Var) -> int:
        start = self.sheet.cell_of(x)
        if negated(x) in self.wanted_low:
            raise NoCellsError
        if start not in self._numbers:
            self._numbers[start] = len(self.tasks)
            self.tasks.append(Task(start, self.sheet.domains.is_fixed(x)))
        return self._numbers[start]

    def _add(self, constraint: Constraint) -> None:
        constant = self.sheet.formulas.cell
        if type(constraint) is Apart:
            first, second = self._task(constraint.x), self._task(constraint.y)
            self.tasks[second].rivals.append((first, constant(constraint.x_gap)))
            self.tasks[first].rivals.append((second, constant(constraint.y_gap)))
        elif type(constraint) is Boxes:
            self._add_boxes(constraint)
        elif type(constraint) is Disjunctive:
            self._add_resource(Cumulative(*constraint, (ALWAYS,) * len(constraint.starts), ALWAYS))
        elif type(constraint) is Cumulative:
            self._add_resource(constraint)

    def _add_resource(self, resource: Cumulative) -> None:
        number, cell_of = next(self._profiles), self.sheet.cell_of
        for x, length, height in zip(resource.starts, resource.lengths, resource.heights, strict=True):
            task = self.tasks[self._task(x)]
            if self.sheet.domains.bounds(height)[1] > 0:
                task.loads.append(Load(number, cell_of(length), cell_of(height), cell_of(resource.capacity)))

    def _add_boxes(self, boxes: Boxes) -> None:
        """They are dropped along the axis that the cost looks at."""
        if boxes.n_dimensions != 2:
            raise NoCellsError
        along = int(not any(x in self.wanted_low for x in boxes.origins[::2]))
        skyline, cell_of = next(self._profiles), self.sheet.cell_of
        for k in range(0, len(boxes.origins), 2):
            length, width = cell_of(boxes.lengths[k + along]), cell_of(boxes.lengths[k + 1 - along])
            across = cell_of(boxes.origins[k + 1 - along])
            self.tasks[self._task(boxes.origins[k + along])].boxes.append(Box(skyline, length, width, across))

    def _add_precedence(self, row: Linear) -> None:
        """If it says that one start is at least another plus a lag that cannot be negative."""
        formulas = self.sheet.formulas
        terms, constant = formulas.expanded({self.sheet.cell_of(x): a for x, a in row.terms().items()})
        starts = {a: cell for cell, a in terms.items() if cell in self._numbers}
        if sorted(terms[cell] for cell in terms.keys() & self._numbers.keys()) == [-1, 1]:
            lag = {cell: a for cell, a in terms.items() if cell not in self._numbers}, constant - row.constant
            if formulas.extent(lag)[0] >= 0:
                arc = self._numbers[starts[1]], formulas.shaped("sum", lag)
                self.tasks[self._numbers[starts[-1]]].predecessors.append(arc)

    def next_order(self) -> list[int]:
        """At first by a rule, and later by the starts that the sheet has now."""
        if self._untried is None:
            self._untried = self._rules()
        if self._untried:
            return self._untried.pop(0)
        return self._ordered(lambda n: self.sheet.cells.value_of(self.tasks[n].start))

    def _rules(self) -> list[list[int]]:
        """Orders that are often good: the longest chain of successors first, and the tallest task first."""
        value_of = self.sheet.cells.value_of
        uses: list[list[Load | Box]] = [[*task.loads, *task.boxes] for task in self.tasks]
        tails = [max((value_of(use.length) for use in each), default=0) for each in uses]
        heights = [sum(value_of(use.height) for use in each) for each in uses]
        for number in reversed(self._ordered(lambda number: 0)):
            for other, lag in self.tasks[number].predecessors:
                tails[other] = max(tails[other], value_of(lag) + tails[number])
        return [self._ordered(lambda n: -tails[n]), self._ordered(lambda n: -heights[n])]

    def _ordered(self, priority: Callable[[int], int]) -> list[int]:
        """The fixed tasks, and then the least priority first, as far as predecessors allow."""
        tasks = self.tasks
        n_waited = [0 if task.is_fixed else len(task.predecessors) for task in tasks]
        successors: Sequence[list[int]] = [[] for _ in tasks]
        for number, task in enumerate(tasks):
            for other, _ in task.predecessors:
                successors[other].append(number)
        ready = [(not task.is_fixed, priority(n), n) for n, task in enumerate(tasks) if not n_waited[n]]
        heapify(ready)
        order = []
        while ready:
            order.append(heappop(ready)[2])
            for number in successors[order[-1]]:
                n_waited[number] -= 1
                if n_waited[number] == 0:
                    heappush(ready, (True, priority(number), number))
        return order + sorted((n for n in range(len(tasks)) if n_waited[n] > 0), key=priority)


def _constraints_on_tasks(model: Model, domains: Domains) -> Iterator[Constraint]:
    for constraint in model.constraints:
        implied = constraint.constraint if type(constraint) is Implied else None
        if is_about_tasks(constraint):
            yield constraint
        elif type(implied) is Disjunctive and not all(map(domains.is_fixed, implied.lengths)):
            yield implied  # with fixed lengths, its pairs are `Apart`


def _origins(constraint: Any) -> Vars:
    return (constraint.x, constraint.y) if type(constraint) is Apart else constraint[0]
