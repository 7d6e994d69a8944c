"""What each form of constraint means, as a Boolean term. Tests hold this to the checker of solutions.

A global term is used only where its form is `asserted`, and not under a logical operator.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, pairwise
from typing import Any

from xcsp_parser import forms
from xcsp_solver.checker.certificates.expressions import Expressions
from xcsp_solver.checker.certificates.terms import Term, Terms

MOST_COUNTED_VALUES = 2000  # for nValues to have a term on each


class Expansions(Expressions):
    def __init__(self, terms: Terms, tables: Sequence[forms.Table]) -> None:
        super().__init__(terms)
        self.table_numbers = {table: number for number, table in enumerate(tables)}
        self.asserted = True

    def meaning(self, form: forms.Form) -> Term:
        return _MEANINGS[type(form)](self, form)

    def rows(self, lists: Iterable[Iterable[Any]]) -> list[list[Term]]:
        return [self.each(items) for items in lists]

    def _intension(self, form: forms.Intension) -> Term:
        value = self.of(form.expression, self.each(form.arguments))
        return value if value.is_boolean() else self.make("eq", value, 1)

    def _logic(self, form: forms.Logic) -> Term:
        """From the innermost operators outwards, as they may be nested deeply."""
        outer, self.asserted = self.asserted, False
        nested: list[forms.Form] = [form]
        for each in nested:
            nested += each.operands if isinstance(each, forms.Logic) else ()
        truths: dict[int, Term] = {}
        for each in reversed(nested):
            if isinstance(each, forms.Logic):
                truths[id(each)] = self.connect(each.operator, [truths[id(inner)] for inner in each.operands])
            else:
                truths[id(each)] = self.meaning(each)
        self.asserted = outer
        return truths[id(form)]

    def _as_listed(self, matches: Term, supports: bool) -> Term:
        return matches if supports else self.no(matches)

    def _extension(self, form: forms.Extension) -> Term:
        xs, cells, arity = self.each(form.terms), form.table.cells, form.table.arity
        if self.asserted:
            return self._as_listed(
                self.make("table", *xs, detail=self.table_numbers[form.table]), form.supports
            )
        rows = [zip(xs, cells[start : start + arity], strict=True) for start in range(0, len(cells), arity)]
        matches = [
            self.all(self.make("eq", x, cell) for x, cell in row if cell != forms.STAR) for row in rows
        ]
        return self._as_listed(self.any(matches), form.supports)

    def _hybrid_extension(self, form: forms.HybridExtension) -> Term:
        xs, guards = self.each(form.terms), self.guards[:]
        matches = [
            self.all(self.passes(x, cell, xs) for x, cell in zip(xs, row, strict=True) if cell is not None)
            for row in form.rows
        ]
        self.guards = guards  # a cell may never be looked at
        return self._as_listed(self.any(matches), form.supports)

    def _regular(self, form: forms.Regular) -> Term:
        reached = {form.automaton.start: self.of(1)}
        for x in self.each(form.terms):
            ways: dict[int, list[Term]] = {}
            for source, label, target in form.automaton.transitions:
                if source in reached:
                    reads = self.make("eq", x, label) if isinstance(label, int) else self.passes(x, label)
                    ways.setdefault(target, []).append(self.all([reached[source], reads]))
            reached = {state: self.any(terms) for state, terms in ways.items()}
        return self.any(reached[state] for state in form.automaton.finals if state in reached)

    # Comparison.

    def _same(self, first: Sequence[Any], second: Sequence[Any]) -> Term:
        return self.all(self.make("eq", a, b) for a, b in zip(first, second, strict=True))

    def _pairwise(self, lists: list[list[Term]], excepted: Sequence[Sequence[int]], same: bool) -> Term:
        free = [[self._same(items, row) for row in excepted] for items in lists]
        pairs = (pairwise if same and not excepted else lambda items: combinations(items, 2))(
            range(len(lists))
        )
        return self.all(
            self.any([self._as_listed(self._same(lists[i], lists[j]), same), *free[i], *free[j]])
            for i, j in pairs
        )

    def _distinct(self, xs: Sequence[Term], excepted: Sequence[int] = ()) -> Term:
        if self.asserted and not excepted and len(xs) > 2:
            return self.make("allDifferent", *xs)
        return self._pairwise([[x] for x in xs], [[value] for value in excepted], False)

    def _all_different_matrix(self, form: forms.AllDifferentMatrix) -> Term:
        rows = self.rows(form.rows)
        return self.all(self._distinct(line, form.excepted) for line in [*rows, *zip(*rows, strict=True)])

    def _all_equal(self, form: forms.AllEqual) -> Term:
        return self._pairwise(
            [[x] for x in self.each(form.terms)], [[value] for value in form.excepted], True
        )

    def _ordered(self, form: forms.Ordered) -> Term:
        steps = zip(pairwise(self.each(form.terms)), self.each(form.lengths), strict=True)
        return self.all(self.compare(form.operator, self.sum([a, length]), b) for (a, b), length in steps)

    def _lex(self, form: forms.Lex) -> Term:
        rows, orders = self.rows(form.lists), []
        columns = zip(*rows, strict=True) if form.matrix else ()
        for pair in [*pairwise(rows), *pairwise(columns)]:
            first, second = pair if form.operator in ("lt", "le") else pair[::-1]
            rest = self.of(int(form.operator in ("le", "ge")))
            for a, b in zip(reversed(first), reversed(second), strict=True):
                rest = self.all([self.make("le", a, b), self.any([self.compare("lt", a, b), rest])])
            orders.append(rest)
        return self.all(orders)

    def _precedence(self, form: forms.Precedence) -> Term:
        xs, parts = self.each(form.terms), []
        for earlier, later in pairwise(form.values):
            seen = self.of(0)
            for x in xs:
                parts.append(self.any([self.compare("ne", x, later), seen]))
                seen = self.any([seen, self.make("eq", x, earlier)])
        parts += [self._taken(xs, value) for value in form.values if form.covered]
        return self.all(parts + [self.among(x, form.values) for x in xs if form.closed])

    # Counting.

    def _taken(self, xs: Sequence[Term], value: Any) -> Term:
        return self.any(self.make("eq", x, value) for x in xs)

    def load(self, xs: Sequence[Term], sizes: Iterable[int], value: Any) -> Term:
        return self.dot(sizes, [self.make("eq", x, value) for x in xs])

    def _count(self, form: forms.Count) -> Term:
        values = self.each(form.values)
        return self.passes(self.sum(self.among(x, values) for x in self.each(form.terms)), form.condition)

    def possible_values(self, xs: Sequence[Term]) -> Sequence[int] | None:
        """If they are few."""
        ranges = {part for x in xs for part in x.ranges}
        if sum(high - low + 1 for low, high in ranges) > MOST_COUNTED_VALUES:
            return None
        return sorted({value for low, high in ranges for value in range(low, high + 1)})

    def n_values(self, xs: Sequence[Term], excepted: Sequence[int]) -> Term:
        if (values := self.possible_values(xs)) is not None:
            return self.sum(self._taken(xs, value) for value in values if value not in excepted)
        return self.sum(self.no(self.among(x, [*excepted, *xs[:place]])) for place, x in enumerate(xs))

    def _cardinality(self, form: forms.Cardinality) -> Term:
        xs, values = self.each(form.terms), self.each(form.values)
        pairs = zip(values, form.occurs, strict=True)
        counts = [self.passes(self.load(xs, [1] * len(xs), value), occurs) for value, occurs in pairs]
        return self.all(counts + [self.among(x, values) for x in xs if form.closed])

    def _knapsack(self, form: forms.Knapsack) -> Term:
        xs = self.each(form.terms)
        sides = (form.weights, form.weight_condition), (form.profits, form.profit_condition)
        return self.all(self.passes(self.dot(amounts, xs), condition) for amounts, condition in sides)

    # Connection.

    def ranked(self, hits: list[Term], rank: str) -> list[Term]:
        """For each place, that it is a hit of that rank."""
        seen, chosen = self.of(0), []
        for hit in hits[:: -1 if rank == "last" else 1]:
            chosen.append(hit if rank == "any" else self.all([hit, self.no(seen)]))
            seen = self.any([seen, hit])
        return chosen[:: -1 if rank == "last" else 1]

    def extreme_places(self, form: forms.Extremum) -> list[Term]:
        xs = self.each(form.terms)
        extreme = self.make("max" if form.largest else "min", *xs)
        return self.ranked([self.make("eq", x, extreme) for x in xs], form.rank)

    def _extremum(self, form: forms.Extremum) -> Term:
        extreme = self.make("max" if form.largest else "min", *self.each(form.terms))
        parts = [] if form.condition is None else [self.passes(extreme, form.condition)]
        if form.position is not None:
            places = enumerate(self.extreme_places(form), form.start)
            parts.append(
                self.any(self.all([hit, self.passes(place, form.position)]) for place, hit in places)
            )
        return self.all(parts)

    def in_range(self, place: Term, length: int) -> Term:
        return self.all([self.make("le", 0, place), self.make("le", place, length - 1)])

    def _element(self, form: forms.Element) -> Term:
        xs, never = self.each(form.terms), self.passes(0, form.condition)  # it is read for its divisors
        if form.position is None:
            return self.any(self.passes(x, form.condition) for x in xs)
        place = self.shifted(self.of(form.position), -form.start)
        if not xs:
            return self.all([self.of(0), never])
        if form.rank == "any":
            passes = self.passes(self.make("element", place, *xs), form.condition)
            return self.all([self.in_range(place, len(xs)), passes])
        hits = self.ranked([self.passes(x, form.condition) for x in xs], form.rank)
        return self.any(self.all([hit, self.make("eq", place, k)]) for k, hit in enumerate(hits))

    def cell(self, form: forms.ElementMatrix) -> tuple[Term, Term]:
        """Its value, and that there is one."""
        rows = self.rows(form.rows)
        row = self.shifted(self.of(form.row), -form.row_start)
        column = self.shifted(self.of(form.column), -form.column_start)
        if not rows or not rows[0]:
            return self.of(0), self.of(0)
        value = self.make("element", row, *[self.make("element", column, *items) for items in rows])
        return value, self.all([self.in_range(row, len(rows)), self.in_range(column, len(rows[0]))])

    def _element_matrix(self, form: forms.ElementMatrix) -> Term:
        value, exists = self.cell(form)
        return self.all([exists, self.passes(value, form.condition)])

    def _channel(self, form: forms.Channel) -> Term:
        xs, ys = self.each(form.first), self.each(form.second)
        parts = [self.in_range(self.shifted(x, -form.second_start), len(ys)) for x in xs]
        for i, x in enumerate(xs, form.first_start):
            for j, y in enumerate(ys, form.second_start):
                parts.append(self.connect("imp", [self.make("eq", x, j), self.make("eq", y, i)]))
                if len(xs) == len(ys):  # then the two are inverse permutations
                    parts.append(self.connect("imp", [self.make("eq", y, i), self.make("eq", x, j)]))
        return self.all(parts)

    def _channel_value(self, form: forms.ChannelValue) -> Term:
        xs, place = self.each(form.terms), self.shifted(self.of(form.value), -form.start)
        links = [self.make("eq", self.make("eq", x, 1), self.make("eq", place, k)) for k, x in enumerate(xs)]
        return self.all([self.in_range(place, len(xs)), *links])

    # Packing and scheduling.

    def _no_overlap(self, form: forms.NoOverlap) -> Term:
        boxes, parts = list(zip(self.rows(form.origins), self.rows(form.lengths), strict=True)), []
        for first, second in combinations(boxes, 2):
            ways = [self.make("eq", side, 0) for side in first[1] + second[1] if form.zero_ignored]
            for (origins, lengths), (others, _) in ((first, second), (second, first)):
                ways += [
                    self.make("le", self.sum([x, length]), y)
                    for x, length, y in zip(origins, lengths, others, strict=True)
                ]
            parts.append(self.any(ways))
        if self.asserted and len(boxes) > 2 and len(boxes[0][0]) == 1:  # it follows, and can count
            parts.append(self.make("cumulative", 1, *(x for box in boxes for x in (box[0][0], box[1][0], 1))))
        return self.all(parts)

    def resource_loads(self, form: forms.Cumulative) -> list[Term]:
        """0, and the load at each task's start and end."""
        starts, heights = self.each(form.origins), self.each(form.heights)
        ends = [self.sum(pair) for pair in zip(starts, self.each(form.lengths), strict=True)]

        def running(time: Term) -> list[Term]:
            spans = zip(starts, ends, strict=True)
            return [
                self.all([self.make("le", start, time), self.compare("lt", time, end)])
                for start, end in spans
            ]

        return [self.of(0), *(self.dot(heights, running(time)) for time in starts + ends)]

    def right_ends(self, form: forms.Cumulative) -> Term:
        tasks = zip(
            self.each(form.origins), self.each(form.lengths), self.each(form.ends or ()), strict=False
        )
        return self.all(self.make("eq", self.sum([start, length]), end) for start, length, end in tasks)

    def _cumulative(self, form: forms.Cumulative) -> Term:
        tasks = list(zip(*self.rows([form.origins, form.lengths, form.heights]), strict=True))
        operator, limit = form.condition
        if (
            self.asserted
            and operator in ("le", "lt")
            and all(height.first_span()[0] >= 0 for *_, height in tasks)
        ):
            capacity = self.shifted(self.of(limit), -(operator == "lt"))
            fits = [
                self.make("le", 0, capacity),
                self.make("cumulative", capacity, *(x for task in tasks for x in task)),
            ]
        else:
            fits = [self.passes(load, form.condition) for load in self.resource_loads(form)]
        return self.all([self.right_ends(form), *fits])

    def _bin_packing(self, form: forms.BinPacking) -> Term:
        xs = self.each(form.terms)
        self.passes(0, form.condition)  # for its divisors
        return self.all(
            self.any(
                [
                    self.no(self._taken(xs, place)),
                    self.passes(self.load(xs, form.sizes, place), form.condition),
                ]
            )
            for place in self.possible_values(xs) or xs
        )

    def _bin_loads(self, form: forms.BinLoads) -> Term:
        xs = self.each(form.terms)
        tests = enumerate(form.conditions, form.start)
        parts = [self.in_range(self.shifted(x, -form.start), len(form.conditions)) for x in xs]
        return self.all(
            parts + [self.passes(self.load(xs, form.sizes, place), test) for place, test in tests]
        )

    # Others.

    def _circuit(self, form: forms.Circuit) -> Term:
        xs = [self.shifted(x, -form.start) for x in self.each(form.terms)]
        on_cycle = [self.compare("ne", x, node) for node, x in enumerate(xs)]
        parts = [*(self.in_range(x, len(xs)) for x in xs), self._distinct(xs), self.any(on_cycle)]
        if form.size is not None:
            parts.append(self.make("eq", self.sum(on_cycle), self.of(form.size)))
        if self.asserted or not xs:
            return self.all([*parts, self.make("circuit", *xs)])
        walk = [self.dot(range(len(xs)), self.ranked(on_cycle, "first"))]
        for _ in xs:
            walk.append(self.make("element", walk[-1], *xs))
        return self.all(
            parts + [self.any([self.no(on), self._taken(walk, k)]) for k, on in enumerate(on_cycle)]
        )

    def _clause(self, form: forms.Clause) -> Term:
        sides = (form.positive, 1), (form.negative, 0)
        return self.any(self.make("eq", x, value) for side, value in sides for x in self.each(side))

    def _stretch(self, form: forms.Stretch) -> Term:
        xs, parts = self.each(form.terms), []
        for value, (least, most) in dict(zip(form.values, form.widths, strict=True)).items():
            has = [*(self.make("eq", x, value) for x in xs), self.of(0)]  # the last is beyond both ends
            for k in range(len(xs)):
                long_enough = self.all(has[k : k + max(least, 0)])
                parts.append(self.any([self.no(has[k]), has[k - 1], long_enough]))
                parts.append(self.no(self.all(has[k : k + max(most, 0) + 1])))
        for pair in pairwise(xs) if form.patterns is not None else ():
            parts.append(
                self.any([self.make("eq", *pair), *(self._same(pair, row) for row in form.patterns or ())])
            )
        return self.all(parts)

    def _flow(self, form: forms.Flow) -> Term:
        xs = self.each(form.terms)
        parts = [
            self.make(
                "eq",
                self.dot([(source == node) - (target == node) for source, target in form.arcs], xs),
                surplus,
            )
            for node, surplus in enumerate(form.balance)
        ]
        if form.condition is not None:
            parts.append(self.passes(self.dot(form.weights or (), xs), form.condition))
        return self.all(parts)


_MEANINGS: dict[type, Callable[[Expansions, Any], Term]] = {
    forms.Intension: Expansions._intension,
    forms.Logic: Expansions._logic,
    forms.Extension: Expansions._extension,
    forms.Membership: lambda e, form: e._as_listed(
        e.within(e.of(form.term), form.values.ranges), form.supports
    ),
    forms.HybridExtension: Expansions._hybrid_extension,
    forms.Regular: Expansions._regular,
    forms.AllDifferent: lambda e, form: e._distinct(e.each(form.terms), form.excepted),
    forms.AllDifferentLists: lambda e, form: e._pairwise(e.rows(form.lists), form.excepted, False),
    forms.AllDifferentMatrix: Expansions._all_different_matrix,
    forms.AllEqual: Expansions._all_equal,
    forms.AllEqualLists: lambda e, form: e._pairwise(e.rows(form.lists), form.excepted, True),
    forms.Ordered: Expansions._ordered,
    forms.Lex: Expansions._lex,
    forms.Precedence: Expansions._precedence,
    forms.Sum: lambda e, form: e.passes(e.dot(e.each(form.coefficients), e.each(form.terms)), form.condition),
    forms.Count: Expansions._count,
    forms.NValues: lambda e, form: e.passes(e.n_values(e.each(form.terms), form.excepted), form.condition),
    forms.Cardinality: Expansions._cardinality,
    forms.Extremum: Expansions._extremum,
    forms.Element: Expansions._element,
    forms.ElementMatrix: Expansions._element_matrix,
    forms.Channel: Expansions._channel,
    forms.ChannelValue: Expansions._channel_value,
    forms.NoOverlap: Expansions._no_overlap,
    forms.Cumulative: Expansions._cumulative,
    forms.BinPacking: Expansions._bin_packing,
    forms.BinLoads: Expansions._bin_loads,
    forms.Knapsack: Expansions._knapsack,
    forms.Circuit: Expansions._circuit,
    forms.Instantiation: lambda e, form: e._same(e.each(form.terms), form.values),
    forms.Clause: Expansions._clause,
    forms.Stretch: Expansions._stretch,
    forms.Flow: Expansions._flow,
}
