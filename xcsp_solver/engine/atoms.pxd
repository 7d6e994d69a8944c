# Atoms: x >= v, x = v and x != v. An upper bound is a lower bound on the negated view.

from xcsp_solver.engine.types cimport Flag, Value, Var
from xcsp_solver.model.views cimport AT_LEAST, EQUAL, UNEQUAL, is_negated, negated


cdef struct Atom:
    Var x
    int kind
    Value value


cdef inline Atom make_atom(Var x, int kind, Value value) noexcept:
    cdef Atom atom
    atom.x = x
    atom.kind = kind
    atom.value = value
    return atom


cdef inline Atom at_least(Var x, Value value) noexcept:
    return make_atom(x, AT_LEAST, value)


cdef inline Atom at_most(Var x, Value value) noexcept:
    return make_atom(negated(x), AT_LEAST, -value)


cdef inline Atom equal(Var x, Value value) noexcept:
    return make_atom(x, EQUAL, value)


cdef inline Atom unequal(Var x, Value value) noexcept:
    return make_atom(x, UNEQUAL, value)


cdef inline Atom flag_atom(Flag flag) noexcept:
    return make_atom(flag, AT_LEAST, 1 - is_negated(flag))


cdef inline Atom negation(Atom atom) noexcept:
    if atom.kind == AT_LEAST:
        return make_atom(negated(atom.x), AT_LEAST, 1 - atom.value)
    return make_atom(atom.x, EQUAL + UNEQUAL - atom.kind, atom.value)


cdef inline bint holds_for(Atom atom, Value value) noexcept:
    """Whether the atom is true when its variable takes this value."""
    if atom.kind == AT_LEAST:
        return (-value if is_negated(atom.x) else value) >= atom.value
    return (value == atom.value) == (atom.kind == EQUAL)


cdef inline Atom atom_from_tuple(object triple) except *:
    return make_atom(triple[0], triple[1], triple[2])


cdef inline tuple atom_as_tuple(Atom atom):
    return atom.x, atom.kind, atom.value
