"""Evaluates an expression on every combination of values of its variables, to make tables of it.

A program is the expression in postfix order. Each instruction works on a whole row: all the values of
the last variable at once. The caller has made sure that no intermediate value overflows.
"""

from array import array
from collections.abc import Callable, Sequence

import cython
from cython import bint, cclass, cfunc, char, declare, exceptval, final, inline, pointer, void
from cython.cimports.xcsp_solver.engine.types import Index, Value, Vector, as_bytes
from cython.cimports.xcsp_solver.model.evaluation import (
    ABS,
    ADD,
    AND,
    CHOICE,
    DIST,
    DIV,
    EQ,
    GE,
    GT,
    IFF,
    LE,
    LT,
    MAX,
    MIN,
    MOD,
    MUL,
    NE,
    NEG,
    NOT,
    OR,
    POW,
    SQR,
    SUB,
    VARIABLE,
    XOR,
)

OPERATORS = (
    "constant", "variable", "neg", "abs", "sqr", "not", "add", "sub", "mul", "div", "mod", "pow", "dist",
    "min", "max", "lt", "le", "ge", "gt", "eq", "ne", "and", "or", "xor", "iff", "imp", "if",
)  # fmt: skip
CODES = {operator: code for code, operator in enumerate(OPERATORS)}

Instruction = cython.struct(code=Index, operand=Value)
WORK_PER_POLL = declare(Value, 1 << 22)


@cfunc
@exceptval(check=False)
def power(base: Value, exponent: Value) -> Value:
    if -1 <= base <= 1:
        return 1 if exponent == 0 or (base != 0 and exponent & 1 == 0) else base
    result: Value = exponent >= 0
    for _ in range(exponent):
        result *= base
    return result


@cfunc
@exceptval(check=False)
def apply_unary(code: Index, a: pointer[Value], n: Index) -> void:
    for i in range(n):
        a[i] = (
            -a[i] if code == NEG else abs(a[i]) if code == ABS else a[i] * a[i] if code == SQR else a[i] == 0
        )


@cfunc
@exceptval(check=False)
def apply_partial(
    code: Index, a: pointer[Value], b: pointer[Value], defined: pointer[char], n: Index
) -> void:
    """The operators that are undefined somewhere."""
    for i in range(n):
        if (a[i] == 0 and b[i] < 0) if code == POW else b[i] == 0:
            defined[i] = False
            a[i] = 0
        else:
            a[i] = a[i] // b[i] if code == DIV else a[i] % b[i] if code == MOD else power(a[i], b[i])


@cfunc
@exceptval(check=False)
@inline
def combine(code: Index, a: Value, b: Value) -> Value:
    if code <= MAX:
        if code <= MUL:
            return a + b if code == ADD else a - b if code == SUB else a * b
        return abs(a - b) if code == DIST else min(a, b) if code == MIN else max(a, b)
    if code <= GT:
        return a < b if code == LT else a <= b if code == LE else a >= b if code == GE else a > b
    if code <= NE:
        return (a == b) == (code == EQ)
    p: bint = a != 0
    q: bint = b != 0
    return (
        p & q
        if code == AND
        else p | q
        if code == OR
        else p ^ q
        if code == XOR
        else p == q
        if code == IFF
        else p <= q
    )


@final
@cclass
class Evaluation:
    program: Vector[Instruction]
    domains: Vector[Vector[Value]]
    places: Vector[Index]  # the current value of each variable but the last
    rows: Vector[Value]  # the stack; its first row ends up as the result
    defined: Vector[char]
    width: Index

    def __init__(self, program: Sequence[tuple[str, int]], domains: Sequence[Sequence[int]]) -> None:
        """An instruction is an operator of fixed arity, a constant, or the place of a variable."""
        depth = deepest = 0
        for operator, operand in program:
            code: Index = CODES[operator]
            self.program.push_back(Instruction(code, operand))
            depth += 1 if code <= VARIABLE else 0 if code <= NOT else -2 if code == CHOICE else -1
            deepest = max(deepest, depth)
        self.domains.resize(len(domains))
        for i, domain in enumerate(domains):
            for value in domain:
                self.domains[i].push_back(value)
        self.places.resize(self.domains.size() - 1)
        self.width = self.domains.back().size()
        self.rows.resize(deepest * self.width)

    def tuples(self, with_value: bint, poll: Callable[[], None]) -> array:
        """The combinations that give 1; or all that give a value, each followed by it."""
        cells = declare(Vector[Value])
        work: Value = 0
        while True:
            self._evaluate_row()
            work += self.width * self.program.size()
            if work > WORK_PER_POLL:
                work = 0
                poll()
            for i in range(self.width):
                if self.defined[i] and (with_value or self.rows[i] == 1):
                    for k in range(self.places.size()):
                        cells.push_back(self.domains[k][self.places[k]])
                    cells.push_back(self.domains.back()[i])
                    if with_value:
                        cells.push_back(self.rows[i])
            if not self._advance():
                return array("q", as_bytes(cells))

    @cfunc
    @exceptval(check=False)
    def _advance(self) -> bint:
        for k in range(self.places.size() - 1, -1, -1):
            self.places[k] += 1
            if self.places[k] < self.domains[k].size():
                return True
            self.places[k] = 0
        return False

    @cfunc
    @exceptval(check=False)
    def _evaluate_row(self) -> void:
        n = self.width
        self.defined.assign(n, True)
        top = self.rows.data()  # the first free row
        for instruction in self.program:
            code, operand = instruction.code, instruction.operand
            if code <= VARIABLE:
                varying: bint = code == VARIABLE and operand == self.places.size()
                if code == VARIABLE and not varying:
                    operand = self.domains[operand][self.places[operand]]
                last = self.domains.back().data()
                for i in range(n):
                    top[i] = last[i] if varying else operand
                top += n
            elif code <= NOT:
                apply_unary(code, top - n, n)
            elif code == CHOICE:
                top -= 2 * n
                for i in range(n):
                    top[i - n] = top[i] if top[i - n] else top[i + n]
            elif DIV <= code <= POW:
                top -= n
                apply_partial(code, top - n, top, self.defined.data(), n)
            else:
                top -= n
                for i in range(n):
                    top[i - n] = combine(code, top[i - n], top[i])
