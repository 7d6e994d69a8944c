"""No window of time holds more energy than the capacity allows.

Time-table edge finding: a window counts the tasks that lie within it and the compulsory parts
of the others (Vilím, CPAIOR 2011; Schutt, Feydy and Stuckey, "Explaining time-table-edge-finding
propagation for the cumulative resource constraint", CPAIOR 2013). It runs beside TimeTable. Only
earliest starts are coded; mirrored time gives the latest ones.

The windows with one end take linear time, after a sort. The more tasks there are, the fewer ends it tries.
"""

from collections.abc import Sequence

import cython
from cython import address, bint, cclass, cfunc, declare, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, at_most
from cython.cimports.xcsp_solver.engine.history import because, because_lb, past_lb, past_ub
from cython.cimports.xcsp_solver.engine.propagator import DONE, FAILED, LAST, ON_LOWER, Propagator, Status
from cython.cimports.xcsp_solver.engine.store import Store, fail, note, set_lb, ub
from cython.cimports.xcsp_solver.engine.types import (
    INFINITE,
    Index,
    Keyed,
    Value,
    Var,
    Vector,
    keyed,
    packed,
    place_in,
    side_in,
    sort_by_key,
    sort_distinct,
)
from cython.cimports.xcsp_solver.model.views import negated, negated_if

Span = cython.struct(earliest=Value, latest=Value, length=Value, height=Value)  # of the start
OVERLOAD = declare(Index, -1)
WORK_PER_TASK = declare(Value, 20)
WORK_PER_WINDOW = declare(Value, 5)


@cfunc
@inline
@exceptval(check=False)
def overlap(start: Value, length: Value, begin: Value, end: Value) -> Value:
    return max(0, min(start + length, end) - max(start, begin))


@cfunc
@inline
@exceptval(check=False)
def compulsory_overlap(span: pointer[Span], begin: Value, end: Value) -> Value:
    return overlap(span.latest, span.earliest + span.length - span.latest, begin, end)


@final
@cclass
class TimeTableEdgeFinding(Propagator):
    starts: Vector[Var]
    heights: Vector[Var]
    capacity: Var
    # Lengths are constant; the rest is scratch.
    spans: Vector[Span]
    by_earliest: Vector[Keyed]
    ends: Vector[Value]
    steps: Vector[Keyed]  # where compulsory parts begin and end, from the last
    compulsory_after: Vector[Value]  # by task, the compulsory energy from its earliest start on
    most_ends: Index

    def __init__(self, tasks: Sequence[tuple[int, int, int]], capacity: Var, most_windows: int) -> None:
        """A task is its start variable, its least length, and its height variable."""
        for start, length, height in tasks:
            self.starts.push_back(start)
            self.heights.push_back(height)
            self.spans.push_back(Span(0, 0, length, 0))
            self.wake_on_bounds(start)
            self.wake_on(height, ON_LOWER)
        self.capacity = capacity
        self.wake_on(negated(capacity), ON_LOWER)
        self.compulsory_after.resize(self.starts.size())
        self.most_ends = max(min(most_windows // max(len(tasks), 1), len(tasks)), 1)
        self.priority = LAST
        self.redundant = True

    @cfunc
    @exceptval(check=False)
    def propagate(self, store: Store) -> Status:
        for mirror in range(2):
            store.at = store.trail.size()
            self._read_spans(store, mirror)
            self.by_earliest.clear()
            self.ends.clear()
            for i in range(self.spans.size()):
                span = address(self.spans[i])
                if span.earliest < span.latest and span.height > 0:
                    self.by_earliest.push_back(keyed(-span.earliest, i))
                    self.ends.push_back(span.latest + span.length)
            sort_by_key(self.by_earliest)
            sort_distinct(self.ends)
            self._sum_compulsory_energy()
            n_ends: Value = min(self.ends.size(), self.most_ends)
            store.work += self.spans.size() * (WORK_PER_TASK + WORK_PER_WINDOW * n_ends)
            for k in range(1, n_ends + 1):
                if not self._check_windows(store, mirror, self.ends[k * self.ends.size() // n_ends - 1]):
                    return FAILED
        return DONE

    @cfunc
    @exceptval(check=False)
    def _sum_compulsory_energy(self) -> void:
        """One sweep back in time over the profile."""
        self.steps.clear()
        for i in range(self.spans.size()):
            span = address(self.spans[i])
            if span.latest < span.earliest + span.length:
                self.steps.push_back(keyed(-span.earliest - span.length, packed(i, 0)))
                self.steps.push_back(keyed(-span.latest, packed(i, 1)))
        sort_by_key(self.steps)
        energy: Value = 0
        height: Value = 0
        time: Value = 0
        n_passed: Index = 0
        for ranked in self.by_earliest:
            while n_passed < self.steps.size() and self.steps[n_passed].key < ranked.key:
                step = self.steps[n_passed]
                energy += height * (step.key - time)
                height += self.spans[place_in(step.item)].height * (1 - 2 * side_in(step.item))
                time, n_passed = step.key, n_passed + 1
            self.compulsory_after[ranked.item] = energy + height * (ranked.key - time)

    @cfunc
    @exceptval(check=False)
    def _read_spans(self, store: Store, mirror: Index) -> void:
        for i in range(self.spans.size()):
            span = address(self.spans[i])
            span.earliest = past_lb(store, negated_if(self.starts[i], mirror)) - mirror * span.length
            span.latest = past_ub(store, negated_if(self.starts[i], mirror)) - mirror * span.length
            span.height = past_lb(store, self.heights[i])

    @cfunc
    @exceptval(check=False)
    def _compulsory_energy_from(self, time: Value) -> Value:
        energy: Value = 0
        for i in range(self.spans.size()):
            energy += self.spans[i].height * compulsory_overlap(address(self.spans[i]), time, INFINITE)
        return energy

    @cfunc
    @exceptval(check=False)
    def _check_windows(self, store: Store, mirror: Index, end: Value) -> bint:
        capacity = ub(store, self.capacity)
        beyond = self._compulsory_energy_from(end)
        free_energy: Value = 0
        hungriest: Index = -1  # the task that would add the most if it started at its earliest
        appetite: Value = 0
        for ranked in self.by_earliest:
            span = address(self.spans[ranked.item])
            begin = span.earliest
            if begin >= end:
                continue
            extra = span.height * (
                overlap(begin, span.length, begin, end) - compulsory_overlap(span, begin, end)
            )
            if span.latest + span.length <= end:
                free_energy += extra
            elif extra > appetite:
                hungriest, appetite = ranked.item, extra
            room = capacity * (end - begin) - free_energy - self.compulsory_after[ranked.item] + beyond
            if room < 0:
                return fail(store, note(store, packed(OVERLOAD, mirror), begin, end))
            if room < appetite:
                span = address(self.spans[hungriest])
                earliest = end - compulsory_overlap(span, begin, end) - room // span.height
                payload = note(store, packed(hungriest, mirror), begin, end)
                if not set_lb(
                    store,
                    negated_if(self.starts[hungriest], mirror),
                    earliest + mirror * span.length,
                    payload,
                ):
                    return False
        return True

    @cfunc
    @exceptval(check=False)
    def explain(self, store: Store, atom: Atom, payload: Index) -> void:
        """The least overlaps with the window, the pushed task's as if the atom were false, overload it."""
        pushed: Index = place_in(store.notes[payload])
        mirror: Index = side_in(store.notes[payload])
        begin, end = store.notes[payload + 1], store.notes[payload + 2]
        self._read_spans(store, mirror)
        if pushed != OVERLOAD:
            self.spans[pushed].latest = atom.value - 1 - mirror * self.spans[pushed].length
        because_lb(store, negated(self.capacity))
        missing = past_ub(store, self.capacity) * (end - begin) + 1
        for i in range(self.spans.size()):
            span = self.spans[i]
            inside = min(
                overlap(span.earliest, span.length, begin, end), overlap(span.latest, span.length, begin, end)
            )
            if missing <= 0 or inside == 0 or span.height == 0:
                continue
            missing -= inside * span.height
            shift = mirror * span.length
            because(store, at_least(self.heights[i], span.height))
            because(store, at_least(negated_if(self.starts[i], mirror), begin + inside - span.length + shift))
            if i != pushed:
                because(store, at_most(negated_if(self.starts[i], mirror), end - inside + shift))
