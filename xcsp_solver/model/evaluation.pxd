cdef enum:  # in the order of OPERATORS
    CONSTANT
    VARIABLE
    NEG
    ABS
    SQR
    NOT
    ADD
    SUB
    MUL
    DIV
    MOD
    POW
    DIST
    MIN
    MAX
    LT
    LE
    GE
    GT
    EQ
    NE
    AND
    OR
    XOR
    IFF
    IMP
    CHOICE  # `if`
