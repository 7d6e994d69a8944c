"""Domains, and the trail that records each change to them with its cause.

A domain is its two bounds, which are always members. Holes live in a bitset when the domain is
narrow and in a list of gaps when it is wide; neither exists before the first hole.
"""

from array import array
from collections.abc import Callable, Sequence

from cython import (
    NULL,
    address,
    bint,
    cast,
    cclass,
    cfunc,
    char,
    declare,
    double,
    exceptval,
    final,
    inline,
    pointer,
    sizeof,
    void,
)
from cython.cimports.libc.stdlib import calloc, free
from cython.cimports.xcsp_solver.engine.atoms import Atom, at_least, atom_from_tuple, equal, unequal
from cython.cimports.xcsp_solver.engine.store import (
    BOUND,
    BOUNDS_MET,
    DECISION,
    DOMAIN,
    FIXING,
    FROM_FIXING,
    HOLES,
    JUMPED_HOLES,
    Domain,
    Entry,
    Gap,
    Level,
    after,
    contains,
    fail,
    first_removed,
    is_false,
    is_fixed,
    is_hole,
    is_true,
    last_removed,
    lb,
    size,
    ub,
    was_two_valued,
    window,
)
from cython.cimports.xcsp_solver.engine.types import (
    ALL_BITS,
    Index,
    Value,
    Var,
    Vector,
    Word,
    as_bytes,
    bit,
    bits_between,
    highest_bit,
    lowest_bit,
    popcount,
    values_in,
)
from cython.cimports.xcsp_solver.model.views import (
    AT_LEAST,
    EQUAL,
    UNEQUAL,
    is_negated,
    negated,
    number_of,
    variable_of,
)

from xcsp_solver.parameters import EngineParameters

SAFE_MAGNITUDE = declare(Value, 1 << 59)


@cfunc
@exceptval(check=False)
def allocate_bits(domain: pointer[Domain]) -> void:
    # A spare word at each end lets `window` read across the edges.
    n_words = (domain.width + 63) >> 6
    domain.bits = cast(pointer[Word], calloc(n_words + 2, sizeof(Word))) + 1
    for i in range(n_words):
        domain.bits[i] = ALL_BITS


@cfunc
@exceptval(check=False)
def gap_reaching(gaps: pointer[Vector[Gap]], value: Value) -> Index:
    """The place of the first gap that ends at or after the value."""
    low: Index = 0
    high: Index = gaps.size()
    while low < high:
        middle = (low + high) // 2
        if gaps[0][middle].last < value:
            low = middle + 1
        else:
            high = middle
    return low


@final
@cclass
class Store:
    def __init__(self, parameters: EngineParameters) -> None:
        self.widest_bitset = parameters.widest_bitset
        self.spare_hints = parameters.most_removal_hints
        self.work_between_polls = parameters.work_between_polls
        self.poll: Callable[[], None] | None = None
        self.cause = DECISION
        self.add_variable([(1, 1)])

    def __dealloc__(self) -> None:
        for i in range(self.domains.size()):
            domain = address(self.domains[i])
            if domain.bits != NULL:
                free(domain.bits - 1)
            free(domain.removed_at)

    # What the loader and the tests see.

    def add_variable(self, ranges: Sequence[tuple[int, int]]) -> int:
        """A new variable over increasing, disjoint, inclusive ranges."""
        first: Value = ranges[0][0]
        last: Value = ranges[-1][1]
        domain = declare(Domain)
        domain.size = last - first + 1
        domain.origin = first
        domain.width = domain.size if domain.size <= self.widest_bitset else 0
        domain.bits = NULL
        domain.removed_at = NULL
        domain.gaps = domain.last_hole = domain.fixed_at = -1
        for i in range(1, len(ranges)):
            gap = Gap(ranges[i - 1][1] + 1, ranges[i][0] - 1)
            domain.size -= gap.last - gap.first + 1
            if domain.width == 0:
                self._gaps_of(address(domain)).push_back(gap)
                continue
            if domain.bits == NULL:
                allocate_bits(address(domain))
            for word in range((gap.first - first) >> 6, ((gap.last - first) >> 6) + 1):
                base = first + 64 * word
                domain.bits[word] &= ~bits_between(gap.first - base, gap.last - base)
        self.domains.push_back(domain)
        for bound in (first, -last):
            self.low.push_back(bound)
            self.root_low.push_back(bound)
            self.last_bound.push_back(-1)
        return self.low.size() - 2

    @property
    def n_variables(self) -> int:
        return self.domains.size()

    def bounds(self, x: Var) -> tuple[int, int]:
        return lb(self, x), ub(self, x)

    def root_bounds(self, x: Var) -> tuple[int, int]:
        return self.root_low[x], -self.root_low[negated(x)]

    def size_of(self, x: Var) -> int:
        return size(self, x)

    def values_of(self, x: Var) -> list[int]:
        values = []
        value = lb(self, x)
        while value <= ub(self, x):
            values.append(value)
            value = after(self, x, value)
        return values

    def ranges_of(self, x: Var) -> tuple[tuple[int, int], ...]:
        """The domain as increasing, inclusive ranges."""
        first = value = lb(self, x)
        domain = address(self.domains[number_of(x)])
        ranges = []
        if domain.width == 0 and domain.gaps >= 0:
            for gap in self.gap_lists[domain.gaps]:
                if first <= gap.first and gap.last < ub(self, x):
                    if first < gap.first:
                        ranges.append((first, gap.first - 1))
                    first = gap.last + 1
        elif domain.size <= ub(self, x) - first:
            while value < ub(self, x):
                following = after(self, x, value)
                if following > value + 1:
                    ranges.append((first, value))
                    first = following
                value = following
        return (*ranges, (first, ub(self, x)))

    def spend(self, work: Value) -> None:
        """Puts on the clock some work that was done outside the engine."""
        self.work += work

    def extent(self, terms: dict) -> tuple[int, int] | None:
        """The least and the greatest value of Σ a·x. None unless it is far from overflowing."""
        least: Value = 0
        most: Value = 0
        magnitude: double = 0
        x: Var
        for x, coefficient in terms.items():
            if not -SAFE_MAGNITUDE < coefficient < SAFE_MAGNITUDE:
                return None
            a: Value = coefficient
            magnitude += cast(double, abs(a)) * max(-lb(self, x), ub(self, x))
            if magnitude > SAFE_MAGNITUDE:
                return None
            least += a * (lb(self, x) if a > 0 else ub(self, x))
            most += a * (ub(self, x) if a > 0 else lb(self, x))
        return least, most

    def sizes(self, n_variables: Index) -> array:
        sizes = declare(Vector[Value])
        for number in range(n_variables):
            sizes.push_back(self.domains[number].size)
        return array("q", as_bytes(sizes))

    def solution(self, n_variables: Index) -> array:
        """The least value of each of the first variables, by number."""
        solution = array("q", [0]) * n_variables
        values = values_in(solution)
        for number in range(n_variables):
            values[number] = lb(self, 2 * number)
        return solution

    def truth_of(self, atom: tuple) -> bool | None:
        typed = atom_from_tuple(atom)
        return True if is_true(self, typed) else False if is_false(self, typed) else None

    # Writes. The inline functions of the .pxd have already dealt with those that change nothing.

    @cfunc
    @exceptval(check=False)
    def refuse(self, atom: Atom, payload: Index) -> bint:
        self.refused = atom
        self.refused_payload = payload
        return False

    @cfunc
    @exceptval(check=False)
    def raise_bound(self, x: Var, value: Value, payload: Index) -> bint:
        if value > ub(self, x):
            return self.refuse(at_least(x, ub(self, x) + 1), payload)
        member = (
            self.member_from(x, value)
            if is_hole(self, variable_of(x), -value if is_negated(x) else value)
            else value
        )
        if self.explaining and member != value:
            self._move_bound(x, value, self.cause, payload, AT_LEAST)
            self._move_bound(x, member, DOMAIN, JUMPED_HOLES, AT_LEAST)
        else:
            self._move_bound(x, member, self.cause, payload, AT_LEAST)
        return True

    @cfunc
    @exceptval(check=False)
    def remove_present(self, x: Var, value: Value, payload: Index) -> bint:
        if is_fixed(self, x):
            return self.refuse(unequal(x, value), payload)
        if lb(self, x) < value < ub(self, x):
            self._make_holes(x, value, 1, payload)
        elif self.explaining and not was_two_valued(self, x):
            self._make_holes(x, value, 1, payload)
            self._jump_holes(x)
        else:
            view = x if value == lb(self, x) else negated(x)
            self._move_bound(view, self.member_from(view, lb(self, view) + 1), self.cause, payload, UNEQUAL)
        return True

    @cfunc
    @exceptval(check=False)
    def remove_bits(self, x: Var, base: Value, removed: Word, payload: Index) -> bint:
        removed &= window(self, x, base)
        domain = address(self.domains[number_of(x)])
        if self.explaining or domain.width == 0 or removed & (removed - 1) == 0:
            while removed:
                if not self.remove_present(x, base + lowest_bit(removed), payload):
                    return False
                removed &= removed - 1
            return True
        if popcount(removed) == domain.size:
            return fail(self, payload)
        shift = (base - domain.origin) & 63
        if removed << shift:
            self._make_holes(x, base - shift, removed << shift, payload)
        if shift and removed >> (64 - shift):
            self._make_holes(x, base - shift + 64, removed >> (64 - shift), payload)
        self._jump_holes(x)
        return True

    @cfunc
    @exceptval(check=False)
    def fix(self, x: Var, value: Value, payload: Index) -> bint:
        if not contains(self, x, value):
            return self.refuse(equal(x, value), payload)
        cause = self.cause
        if self.explaining and not was_two_valued(self, x):
            self.domains[number_of(x)].fixed_at = self.trail.size()
            self._push(x, FIXING, value, cause, payload).asked = EQUAL
            cause, payload = DOMAIN, FROM_FIXING
        if value > lb(self, x):
            self._move_bound(x, value, cause, payload, EQUAL)
        if value < ub(self, x):
            self._move_bound(negated(x), -value, cause, payload, EQUAL)
        return True

    @cfunc
    @inline
    @exceptval(check=False)
    def _push(self, x: Var, kind: char, value: Value, cause: Index, payload: Index) -> pointer[Entry]:
        entry = declare(Entry)
        entry.x = x
        entry.kind = kind
        entry.value = value
        entry.old_size = self.domains[number_of(x)].size
        entry.cause = cause
        entry.payload = payload
        entry.level = self.level
        entry.fixes = False
        self.trail.push_back(entry)
        return address(self.trail.back())

    @cfunc
    @inline
    @exceptval(check=False)
    def _move_bound(self, x: Var, value: Value, cause: Index, payload: Index, asked: char) -> void:
        entry = self._push(x, BOUND, value, cause, payload)
        entry.old = self.low[x]
        entry.asked = asked
        entry.previous = self.last_bound[x]
        self.last_bound[x] = self.trail.size() - 1
        self.low[x] = value
        domain = address(self.domains[number_of(x)])
        if not is_fixed(self, x):
            domain.size -= self._count(variable_of(x), first_removed(entry), last_removed(entry))
            return
        domain.size = 1
        entry.fixes = True
        self.n_fixed += 1
        if self.explaining and domain.fixed_at < 0 and not was_two_valued(self, x):
            domain.fixed_at = self.trail.size()
            self._push(variable_of(x), FIXING, lb(self, variable_of(x)), DOMAIN, BOUNDS_MET).asked = EQUAL

    @cfunc
    @exceptval(check=False)
    def _make_holes(self, x: Var, base: Value, removed: Word, payload: Index) -> void:
        """The values are members, and lie in one word of the bitset; a wide domain loses only one."""
        entry = self._push(x, HOLES, base, self.cause, payload)
        domain = address(self.domains[number_of(x)])
        entry.old = cast(Value, removed)
        entry.asked = UNEQUAL
        entry.previous = domain.last_hole
        domain.last_hole = self.trail.size() - 1
        domain.size -= popcount(removed)
        if domain.width == 0:
            gaps = self._gaps_of(domain)
            gaps.insert_at(gap_reaching(gaps, base), Gap(base, base))
            return
        if domain.bits == NULL:
            allocate_bits(domain)
        offset = base - domain.origin
        domain.bits[offset >> 6] &= ~(removed << (offset & 63))
        if self.explaining:
            if domain.removed_at == NULL and domain.width <= self.spare_hints:
                self.spare_hints -= domain.width
                domain.removed_at = cast(pointer[Index], calloc(domain.width, sizeof(Index)))
            if domain.removed_at != NULL:
                domain.removed_at[offset] = domain.last_hole

    @cfunc
    @exceptval(check=False)
    def _jump_holes(self, x: Var) -> void:
        if is_hole(self, x, lb(self, x)):
            self._move_bound(x, self.member_from(x, lb(self, x)), DOMAIN, JUMPED_HOLES, AT_LEAST)
        if is_hole(self, x, ub(self, x)):
            self._move_bound(
                negated(x), self.member_from(negated(x), lb(self, negated(x))), DOMAIN, JUMPED_HOLES, AT_LEAST
            )

    # Reads that have to search.

    @cfunc
    @exceptval(check=False)
    def _gaps_of(self, domain: pointer[Domain]) -> pointer[Vector[Gap]]:
        if domain.gaps < 0:
            domain.gaps = self.gap_lists.size()
            self.gap_lists.resize(domain.gaps + 1)
        return address(self.gap_lists[domain.gaps])

    @cfunc
    @exceptval(check=False)
    def member_from(self, x: Var, value: Value) -> Value:
        """The least member of the view that is at least `value`. There must be one."""
        domain = address(self.domains[number_of(x)])
        if domain.bits != NULL:
            offset = (-value if is_negated(x) else value) - domain.origin
            i = offset >> 6
            if is_negated(x):
                word = domain.bits[i] & (ALL_BITS >> (63 - (offset & 63)))
                while word == 0:
                    i -= 1
                    word = domain.bits[i]
                return -(domain.origin + 64 * i + highest_bit(word))
            word = domain.bits[i] & ~(bit(offset) - 1)
            while word == 0:
                i += 1
                word = domain.bits[i]
            return domain.origin + 64 * i + lowest_bit(word)
        if domain.gaps < 0:
            return value
        gaps = self._gaps_of(domain)
        value = -value if is_negated(x) else value
        i = gap_reaching(gaps, value)
        while 0 <= i < gaps.size() and gaps[0][i].first <= value <= gaps[0][i].last:
            value = gaps[0][i].first - 1 if is_negated(x) else gaps[0][i].last + 1
            i += -1 if is_negated(x) else 1
        return -value if is_negated(x) else value

    @cfunc
    @exceptval(check=False)
    def gap_window(self, x: Var, base: Value) -> Word:
        gaps = self._gaps_of(address(self.domains[number_of(x)]))
        word: Word = ALL_BITS
        i = gap_reaching(gaps, base)
        while i < gaps.size() and gaps[0][i].first < base + 64:
            word &= ~bits_between(gaps[0][i].first - base, gaps[0][i].last - base)
            i += 1
        return word

    @cfunc
    @inline
    @exceptval(check=False)
    def _count(self, x: Var, first: Value, last: Value) -> Value:
        """How many values of the range are not holes."""
        domain = address(self.domains[number_of(x)])
        count: Value = 0
        if domain.bits != NULL:
            first -= domain.origin
            last -= domain.origin
            for word in range(first >> 6, (last >> 6) + 1):
                count += popcount(domain.bits[word] & bits_between(first - 64 * word, last - 64 * word))
            return count
        count = last - first + 1
        if domain.gaps >= 0:
            gaps = self._gaps_of(domain)
            i = gap_reaching(gaps, first)
            while i < gaps.size() and gaps[0][i].first <= last:
                count -= min(last, gaps[0][i].last) - max(first, gaps[0][i].first) + 1
                i += 1
        return count

    @cfunc
    @exceptval(check=False)
    def is_interrupted(self) -> bint:
        if self.interruption is None:
            self.next_poll = self.work + self.work_between_polls
            try:
                if self.poll is not None:
                    self.poll()
            except BaseException as error:  # the engine raises it again, where it can
                self.interruption, self.next_poll = error, 0
        return self.interruption is not None

    # Levels.

    @cfunc
    @exceptval(check=False)
    def open_level(self) -> void:
        self.levels.push_back(Level(self.trail.size(), self.saved.size(), self.notes.size(), self.n_fixed))
        self.level += 1

    @cfunc
    @exceptval(check=False)
    def undo_to(self, level: Index) -> void:
        start = self.levels[level]
        for i in range(self.trail.size() - 1, start.entries - 1, -1):
            entry = address(self.trail[i])
            domain = address(self.domains[number_of(entry.x)])
            domain.size = entry.old_size
            if entry.kind == BOUND:
                self.low[entry.x] = entry.old
                self.last_bound[entry.x] = entry.previous
            elif entry.kind == FIXING:
                domain.fixed_at = -1
            else:
                domain.last_hole = entry.previous
                if domain.width:
                    offset = entry.value - domain.origin
                    domain.bits[offset >> 6] |= cast(Word, entry.old) << (offset & 63)
                else:
                    self.close_gap(entry.x, entry.value)
        for i in range(self.saved.size() - 1, start.saved - 1, -1):
            self.saved[i].place[0] = self.saved[i].old
        self.trail.resize(start.entries)
        self.saved.resize(start.saved)
        self.notes.resize(start.notes)
        self.levels.resize(level)
        self.level = level
        self.n_fixed = start.n_fixed

    @cfunc
    @exceptval(check=False)
    def close_gap(self, x: Var, value: Value) -> void:
        gaps = self._gaps_of(address(self.domains[number_of(x)]))
        gaps.erase_at(gap_reaching(gaps, value))

    @cfunc
    @exceptval(check=False)
    def forget_root_entries(self) -> void:
        """Root facts need no reason and are never undone, so the trail holds only the others."""
        for i in range(self.trail.size()):
            self.root_low[self.trail[i].x] = self.low[self.trail[i].x]
        self.clear_trail()

    @cfunc
    @exceptval(check=False)
    def clear_trail(self) -> void:
        for i in range(self.trail.size()):
            x = self.trail[i].x
            self.last_bound[x] = -1
            self.domains[number_of(x)].last_hole = self.domains[number_of(x)].fixed_at = -1
        self.trail.clear()
        self.saved.clear()
        self.notes.clear()
