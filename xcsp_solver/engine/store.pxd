# The store's layout, and the reads and writes that propagators inline.

cimport cython

from xcsp_solver.engine.atoms cimport Atom, flag_atom
from xcsp_solver.engine.types cimport Flag, Index, Value, Var, Vector, Word, bits_between, lowest_bit
from xcsp_solver.model.views cimport AT_LEAST, EQUAL, NEVER, UNEQUAL, is_negated, negated, number_of, variable_of

cdef enum:  # what a trail entry records
    BOUND = 0  # the lower bound of view x rose from `old` to `value`
    HOLES = 1  # x lost `value + i` for each bit i of `old`
    FIXING = 2  # x = value; only a name for the bound entries around it, written while explaining

cdef enum:  # the causes that are not propagators
    DECISION = -1
    DOMAIN = -2  # a consequence of other entries on the same variable; the payload says which

cdef enum:
    JUMPED_HOLES = 0
    FROM_FIXING = 1
    BOUNDS_MET = 2

cdef struct Entry:
    Value old
    Value value
    Value old_size
    Var x
    Index previous  # the entry before this one in the same chain: a view's bounds, or a variable's holes
    Index cause
    Index payload
    Index level
    char kind
    char asked  # the kind of atom that the cause stated, where a two-valued variable made a bound of it
    char fixes

cdef struct Gap:
    Value first
    Value last

cdef struct Domain:
    Value size
    Value origin  # the value of bit 0
    Word* bits  # narrow domains, from the first hole on. Bounds do not clear bits
    Index* removed_at  # by offset from the origin, a hint at the entry that made the hole
    Index gaps  # wide domains, from the first hole on: a place in `gap_lists`
    Index width  # 0 for a wide domain
    Index last_hole
    Index fixed_at

cdef struct Saved:
    Value* place
    Value old

cdef struct Level:
    Index entries
    Index saved
    Index notes
    Index n_fixed


@cython.final
cdef class Store:
    cdef Vector[Value] low  # by view
    cdef Vector[Value] root_low
    cdef Vector[Index] last_bound
    cdef Vector[Domain] domains  # by variable number
    cdef Vector[Vector[Gap]] gap_lists  # each increasing and disjoint
    cdef Vector[Entry] trail
    cdef Vector[Saved] saved
    cdef Vector[Value] notes  # what a payload is too small for; cut back with the trail
    cdef Vector[Level] levels
    cdef readonly Index level
    cdef Index n_fixed  # how many variables the search has fixed
    cdef public bint explaining  # one entry for each atom, as conflict analysis needs. Set at the root
    cdef readonly Value work  # the deterministic clock
    cdef Index cause  # who is filtering now

    cdef Atom refused  # the atom that the last failure could not enforce, and its payload
    cdef Index refused_payload
    cdef Index at  # explanations read the domains as they were before this trail position
    cdef Vector[Atom] reason
    cdef Vector[Var] culprits
    cdef Value widest_bitset
    cdef Value spare_hints  # how many more cells all the `removed_at` may take
    cdef public object poll  # called every few milliseconds; it raises to abandon the engine
    cdef Value next_poll  # on the work clock
    cdef Value work_between_polls
    cdef object interruption  # what `poll` has raised

    cdef bint raise_bound(self, Var x, Value value, Index payload) noexcept
    cdef bint remove_present(self, Var x, Value value, Index payload) noexcept
    cdef bint remove_bits(self, Var x, Value base, Word removed, Index payload) noexcept
    cdef bint fix(self, Var x, Value value, Index payload) noexcept
    cdef bint refuse(self, Atom atom, Index payload) noexcept
    cdef Value member_from(self, Var x, Value value) noexcept
    cdef Word gap_window(self, Var x, Value base) noexcept
    cdef bint is_interrupted(self) noexcept
    cdef void open_level(self) noexcept
    cdef void undo_to(self, Index level) noexcept
    cdef void forget_root_entries(self) noexcept
    cdef void close_gap(self, Var x, Value value) noexcept
    cdef void clear_trail(self) noexcept

    cdef inline Entry* _push(self, Var x, char kind, Value value, Index cause, Index payload) noexcept
    cdef inline void _move_bound(self, Var x, Value value, Index cause, Index payload, char asked) noexcept
    cdef void _make_holes(self, Var x, Value base, Word removed, Index payload) noexcept
    cdef void _jump_holes(self, Var x) noexcept
    cdef Vector[Gap]* _gaps_of(self, Domain* domain) noexcept
    cdef inline Value _count(self, Var x, Value first, Value last) noexcept


cdef inline Value lb(Store store, Var x) noexcept:
    return store.low[x]


cdef inline Value ub(Store store, Var x) noexcept:
    return -store.low[negated(x)]


cdef inline Value size(Store store, Var x) noexcept:
    return store.domains[number_of(x)].size


cdef inline bint is_fixed(Store store, Var x) noexcept:
    return store.low[x] + store.low[negated(x)] == 0


cdef inline bint is_on(Store store, Flag flag) noexcept:
    return store.low[flag] + is_negated(flag) > 0


cdef inline bint is_off(Store store, Flag flag) noexcept:
    return is_on(store, negated(flag))


cdef inline bint was_two_valued(Store store, Var x) noexcept:
    """Whether the root domain is two neighbouring values, so that every atom on x is a bound."""
    return store.root_low[x] + store.root_low[negated(x)] == -1


cdef inline bint is_hole(Store store, Var x, Value value) noexcept:
    """For a value within the root bounds: whether it was removed other than by a bound."""
    cdef Domain* domain = &store.domains[number_of(x)]
    if domain.bits != NULL:
        return not (domain.bits[(value - domain.origin) >> 6] >> ((value - domain.origin) & 63)) & 1
    return domain.gaps >= 0 and not store.gap_window(x, value) & 1


cdef inline bint contains(Store store, Var x, Value value) noexcept:
    return lb(store, x) <= value <= ub(store, x) and not is_hole(store, x, value)


cdef inline Word window(Store store, Var x, Value base) noexcept:
    """Bit i says whether `base + i` is in the domain."""
    cdef Word within = bits_between(lb(store, x) - base, ub(store, x) - base)
    cdef Domain* domain = &store.domains[number_of(x)]
    cdef Value offset = base - domain.origin
    if within == 0:
        return 0
    if domain.bits != NULL:
        return within & (domain.bits[offset >> 6] >> (offset & 63)
                         | domain.bits[(offset >> 6) + 1] << 1 << (63 - (offset & 63)))
    return within if domain.gaps < 0 else within & store.gap_window(x, base)


cdef inline Value after(Store store, Var x, Value value) noexcept:
    """The least member above `value`, or something above the upper bound."""
    cdef Domain* domain = &store.domains[number_of(x)]
    cdef Word rest
    value += 1
    if value <= lb(store, x):
        return lb(store, x)
    if value >= ub(store, x):
        return value
    if domain.bits != NULL:
        rest = domain.bits[(value - domain.origin) >> 6] >> ((value - domain.origin) & 63)
        if rest:
            return value + lowest_bit(rest)
    elif domain.gaps < 0:
        return value
    return store.member_from(x, value)


cdef inline bint is_true(Store store, Atom atom) noexcept:
    if atom.kind == AT_LEAST:
        return store.low[atom.x] >= atom.value
    if atom.kind == EQUAL:
        return lb(store, atom.x) == atom.value == ub(store, atom.x)
    return not contains(store, atom.x, atom.value)


cdef inline bint is_false(Store store, Atom atom) noexcept:
    if atom.kind == AT_LEAST:
        return ub(store, atom.x) < atom.value
    if atom.kind == UNEQUAL:
        return lb(store, atom.x) == atom.value == ub(store, atom.x)
    return not contains(store, atom.x, atom.value)


# Each write returns False on a failure, and its payload comes back to the cause's `explain`.

cdef inline bint set_lb(Store store, Var x, Value value, Index payload) noexcept:
    return value <= store.low[x] or store.raise_bound(x, value, payload)


cdef inline bint set_ub(Store store, Var x, Value value, Index payload) noexcept:
    return set_lb(store, negated(x), -value, payload)


cdef inline bint turn_on(Store store, Flag flag, Index payload) noexcept:
    return set_lb(store, flag, 1 - is_negated(flag), payload)


cdef inline bint remove(Store store, Var x, Value value, Index payload) noexcept:
    return not contains(store, x, value) or store.remove_present(x, value, payload)


cdef inline bint remove_window(Store store, Var x, Value base, Word removed, Index payload) noexcept:
    """Removes `base + i` for each bit i."""
    return removed == 0 or store.remove_bits(x, base, removed, payload)


cdef inline bint assign(Store store, Var x, Value value, Index payload) noexcept:
    return lb(store, x) == value == ub(store, x) or store.fix(x, value, payload)


cdef inline bint enforce(Store store, Atom atom, Index payload) noexcept:
    if atom.kind == AT_LEAST:
        return set_lb(store, atom.x, atom.value, payload)
    if atom.kind == EQUAL:
        return assign(store, atom.x, atom.value, payload)
    return remove(store, atom.x, atom.value, payload)


cdef inline bint fail(Store store, Index payload) noexcept:
    return store.refuse(flag_atom(NEVER), payload)


cdef inline bint must_stop(Store store) noexcept:
    """For a long loop, which may then return anything: the engine is about to be abandoned."""
    return store.work >= store.next_poll and store.is_interrupted()


cdef inline void set_trailed(Store store, Value* place, Value value) noexcept:
    """Writes a number that backtracking restores. Its address must not change."""
    cdef Saved saved
    saved.place = place
    saved.old = place[0]
    store.saved.push_back(saved)
    place[0] = value


cdef inline Index note(Store store, Value first, Value second, Value third) noexcept:
    """A payload that stands for three numbers, to be read back from `store.notes`."""
    store.notes.push_back(first)
    store.notes.push_back(second)
    store.notes.push_back(third)
    return store.notes.size() - 3


cdef inline Value first_removed(Entry* entry) noexcept:
    """With `last_removed`, the range that holds the values which an entry took from its variable."""
    if entry.kind == HOLES:
        return entry.value
    return 1 - entry.value if is_negated(entry.x) else entry.old


cdef inline Value last_removed(Entry* entry) noexcept:
    if entry.kind == HOLES:
        return entry.value + 63 if entry.old > 1 or entry.old < 0 else entry.value
    return -entry.old if is_negated(entry.x) else entry.value - 1


cdef inline bint removed_by(Store store, Entry* entry, Value value) noexcept:
    """For a value in that range: whether this entry took it, and not an earlier one."""
    if entry.kind == HOLES:
        return (entry.old >> (value - entry.value)) & 1
    return not is_hole(store, variable_of(entry.x), value)
