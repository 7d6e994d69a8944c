# The encoding of `atoms.py`, compiled. Variable number n has the two views 2n and 2n + 1: itself and its
# negation. These serve flags and literals too, which also come in pairs that differ in the last bit.

cdef enum:  # the kinds of atom
    AT_LEAST = 0
    EQUAL = 1
    UNEQUAL = 2

cdef enum:
    ALWAYS = 0  # the flag of variable 0, which is fixed to 1
    NEVER = 1


cdef inline int negated(int view) noexcept:
    return view ^ 1


cdef inline int negated_if(int view, bint condition) noexcept:
    return view ^ condition


cdef inline bint is_negated(int view) noexcept:
    return view & 1


cdef inline int variable_of(int view) noexcept:
    return view & ~1


cdef inline int number_of(int view) noexcept:
    return view >> 1
