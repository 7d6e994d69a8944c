# What explanations read and write: the domains as they were before `store.at`, and `store.reason`.

from xcsp_solver.engine.atoms cimport Atom, at_least, at_most, equal, flag_atom, unequal
from xcsp_solver.engine.store cimport (
    HOLES, Domain, Entry, Store, is_hole, lb, ub, was_two_valued,
)
from xcsp_solver.engine.types cimport INFINITE, Flag, Index, Value, Var
from xcsp_solver.model.views cimport AT_LEAST, UNEQUAL, is_negated, negated, number_of

cdef enum:
    AT_ROOT = -1  # the position of a root fact, or of an archived one


cdef inline Value root_lb(Store store, Var x) noexcept:
    return store.root_low[x]


cdef inline Value root_ub(Store store, Var x) noexcept:
    return -store.root_low[negated(x)]


cdef inline Value past_lb(Store store, Var x) noexcept:
    cdef Value bound = store.low[x]
    cdef Index position = store.last_bound[x]
    while position >= store.at:
        store.work += 1
        bound = store.trail[position].old
        position = store.trail[position].previous
    return bound


cdef inline Value past_ub(Store store, Var x) noexcept:
    return -past_lb(store, negated(x))


cdef inline bint was_fixed_to(Store store, Var x, Value value) noexcept:
    return lb(store, x) == value == ub(store, x) and past_lb(store, x) == value == past_ub(store, x)


cdef inline bint was_on(Store store, Flag flag) noexcept:
    return past_lb(store, flag) + is_negated(flag) > 0


cdef inline Index bound_position(Store store, Var x, Value value) noexcept:
    """The entry that made x >= value true. It must be true."""
    cdef Index position = store.last_bound[x]
    if value <= store.root_low[x]:
        return AT_ROOT
    while position >= 0 and store.trail[position].old >= value:
        store.work += 1
        position = store.trail[position].previous
    return position


cdef inline Index removal_position(Store store, Var x, Value value) noexcept:
    """The entry that took the value from x. It must be gone."""
    cdef Domain* domain = &store.domains[number_of(x)]
    cdef Index position = domain.last_hole
    cdef Entry* entry
    if not root_lb(store, x) <= value <= root_ub(store, x):
        return AT_ROOT
    if not is_hole(store, x, value):
        if value < lb(store, x):
            return bound_position(store, x, value + 1)
        return bound_position(store, negated(x), 1 - value)
    if domain.removed_at != NULL:
        if domain.removed_at[value - domain.origin] > position:
            return AT_ROOT
        position = domain.removed_at[value - domain.origin]
        entry = &store.trail[position]
        return position if entry.kind == HOLES and entry.x == x and entry.value == value else AT_ROOT
    while position >= 0 and store.trail[position].value != value:
        store.work += 1
        position = store.trail[position].previous
    return position


cdef inline Index position_of(Store store, Atom atom) noexcept:
    """The entry that made the atom true. It must be true."""
    if atom.kind == AT_LEAST:
        return bound_position(store, atom.x, atom.value)
    if atom.kind == UNEQUAL:
        return removal_position(store, atom.x, atom.value)
    if was_two_valued(store, atom.x):
        return max(store.last_bound[atom.x], store.last_bound[negated(atom.x)])
    return store.domains[number_of(atom.x)].fixed_at


cdef inline bint had(Store store, Var x, Value value) noexcept:
    if lb(store, x) <= value <= ub(store, x) and not is_hole(store, x, value):
        return True
    return removal_position(store, x, value) >= store.at


cdef inline void because(Store store, Atom atom) noexcept:
    store.reason.push_back(atom)


cdef inline void because_flag(Store store, Flag flag) noexcept:
    because(store, flag_atom(flag))


cdef inline void because_lb(Store store, Var x) noexcept:
    because(store, at_least(x, past_lb(store, x)))


cdef inline void because_bounds(Store store, Var x) noexcept:
    because_lb(store, x)
    because_lb(store, negated(x))


cdef inline void because_fixed(Store store, Var x) noexcept:
    because(store, equal(x, lb(store, x)))


cdef inline void because_holes(Store store, Var x, Value first, Value last) noexcept:
    """The holes that x had in the range, other than those of the root."""
    cdef Index position = store.domains[number_of(x)].last_hole
    while position >= 0:
        store.work += 1
        if position < store.at and first <= store.trail[position].value <= last:
            because(store, unequal(x, store.trail[position].value))
        position = store.trail[position].previous


cdef inline void because_domain(Store store, Var x) noexcept:
    cdef Value first = past_lb(store, x), last = past_ub(store, x)
    if first == last:
        because(store, equal(x, first))
    else:
        because(store, at_least(x, first))
        because(store, at_most(x, last))
        because_holes(store, x, first, last)


cdef struct Losses:  # gathers values that x had lost, so that two bounds stand for all those beyond them
    Var x
    Value low
    Value high
    Value needed_low
    Value needed_high


cdef inline Losses begin_losses(Store store, Var x) noexcept:
    return Losses(x, past_lb(store, x), past_ub(store, x), -INFINITE, INFINITE)


cdef inline void because_lost(Store store, Losses* losses, Value value) noexcept:
    if value < losses.low:
        losses.needed_low = max(losses.needed_low, value + 1)
    elif value > losses.high:
        losses.needed_high = min(losses.needed_high, value - 1)
    else:
        because(store, unequal(losses.x, value))


cdef inline void end_losses(Store store, Losses* losses) noexcept:
    cdef bint on_both_sides = losses.needed_low > -INFINITE and losses.needed_high < INFINITE
    if on_both_sides and losses.low == losses.high:
        because(store, equal(losses.x, losses.low))
        return
    if losses.needed_low > -INFINITE:
        because(store, at_least(losses.x, losses.needed_low))
    if losses.needed_high < INFINITE:
        because(store, at_most(losses.x, losses.needed_high))
