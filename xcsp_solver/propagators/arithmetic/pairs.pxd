# Filtering and reasons for x = y + offset, which equality and element share.

from xcsp_solver.engine.atoms cimport Atom, at_least, at_most, equal, unequal
from xcsp_solver.engine.history cimport because, had, past_lb, past_ub
from xcsp_solver.engine.store cimport (
    Store, lb, remove_window, set_lb, set_ub, ub, window,
)
from xcsp_solver.engine.types cimport INFINITE, Index, Value, Var, Word, highest_bit
from xcsp_solver.model.views cimport AT_LEAST, is_negated, negated

cdef enum:
    WIDEST_COMPARED = 1 << 12  # beyond this range only the bounds of two domains are compared


cdef inline Value meeting_point(Store store, Var x, Var y, Value offset) noexcept:
    """A value of x that y + offset can take, or INFINITE. On a wide overlap it trusts the bounds."""
    cdef Value first = max(lb(store, x), lb(store, y) + offset)
    cdef Value last = min(ub(store, x), ub(store, y) + offset)
    cdef Word shared
    if last - first >= WIDEST_COMPARED:
        return first + (last - first) // 2
    while first <= last:
        shared = window(store, x, first) & window(store, y, first - offset)
        if shared:
            return first + highest_bit(shared)
        first += 64
    return INFINITE


cdef inline void because_apart(Store store, Var x, Var y, Value offset) noexcept:
    """Why there was no meeting point."""
    cdef Value x_low = past_lb(store, x), x_high = past_ub(store, x)
    cdef Value y_low = past_lb(store, y) + offset, y_high = past_ub(store, y) + offset
    cdef Value value
    if x_low == x_high and y_low < y_high and y_low <= x_low <= y_high:
        because(store, equal(x, x_low))
        because(store, unequal(y, x_low - offset))
    elif y_low == y_high and x_low < x_high and x_low <= y_low <= x_high:
        because(store, equal(y, y_low - offset))
        because(store, unequal(x, y_low))
    elif x_high < y_low:
        because(store, at_most(x, y_low - 1))
        because(store, at_least(y, y_low - offset))
    elif y_high < x_low:
        because(store, at_least(x, y_high + 1))
        because(store, at_most(y, y_high - offset))
    else:
        because(store, at_least(x, x_low) if x_low >= y_low else at_least(y, y_low - offset))
        because(store, at_most(x, x_high) if x_high <= y_high else at_most(y, y_high - offset))
        for value in range(max(x_low, y_low), min(x_high, y_high) + 1):
            because(store, unequal(y, value - offset) if had(store, x, value) else unequal(x, value))


cdef inline bint confine(Store store, Var x, Var y, Value offset, Index payload) noexcept:
    """Keeps in x only the values of y + offset."""
    if not (set_lb(store, x, lb(store, y) + offset, payload)
            and set_ub(store, x, ub(store, y) + offset, payload)):
        return False
    cdef Value base = lb(store, x)
    if ub(store, x) - base >= WIDEST_COMPARED:
        return True
    while base <= ub(store, x):
        if not remove_window(store, x, base, window(store, x, base) & ~window(store, y, base - offset), payload):
            return False
        base += 64
    return True


cdef inline Atom mirrored(Atom atom, Var y, Value offset) noexcept:
    """The atom on y that says the same as this atom on y + offset."""
    if atom.kind == AT_LEAST and is_negated(atom.x):
        return at_least(negated(y), atom.value + offset)
    atom.x = y
    atom.value -= offset
    return atom
