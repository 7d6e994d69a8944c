# The reason for an inference from Σ a·x ≤ limit, and its pace.

from xcsp_solver.engine.atoms cimport Atom, make_atom
from xcsp_solver.engine.history cimport because, past_lb, root_lb
from xcsp_solver.engine.store cimport Store
from xcsp_solver.engine.types cimport Index, Value, Var
from xcsp_solver.model.views cimport AT_LEAST

cdef struct Addend:
    Var x
    Value coefficient  # positive
    Value reach  # the coefficient times the root range


cdef inline void because_sum(
    Store store, Addend* addends, Index n_addends, Value limit, Index bounded, Atom atom
) noexcept:
    """The lower bounds push the sum above the limit. The `bounded` addend, if any, has the atom's negation."""
    cdef Index i, k, start = store.reason.size()
    cdef Value bound, gain, coefficient, spare = -limit - 1
    for i in range(n_addends):
        bound = 1 - atom.value if i == bounded else past_lb(store, addends[i].x)
        spare += addends[i].coefficient * bound
        if i != bounded and bound > root_lb(store, addends[i].x):
            # Until the atoms are final, their `kind` holds the addend's place.
            because(store, make_atom(addends[i].x, i, bound))
    store.work += 2 * n_addends
    # Drop whole atoms while the spare allows, the last addends first; then weaken those that stay.
    for k in range(store.reason.size() - 1, start - 1, -1):
        atom = store.reason[k]
        gain = addends[atom.kind].coefficient * (atom.value - root_lb(store, atom.x))
        if gain <= spare:
            spare -= gain
            store.reason[k] = store.reason.back()
            store.reason.pop_back()
    for k in range(start, store.reason.size()):
        coefficient = addends[store.reason[k].kind].coefficient
        if coefficient <= spare:
            store.reason[k].value -= spare // coefficient
            spare %= coefficient
        store.reason[k].kind = AT_LEAST


cdef inline Value pace_of_sum(Store store, Addend* addends, Index n_addends, Index bounded, Value* paces) noexcept:
    cdef Index i
    cdef Value rise = 0
    store.work += n_addends
    for i in range(n_addends):
        if i != bounded:
            rise += addends[i].coefficient * paces[addends[i].x]
    return rise // addends[bounded].coefficient
