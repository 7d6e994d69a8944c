"""Scans the texts that make up the bulk of a file: lists, expressions and tuples.

The scanner walks the UTF-8 bytes of a text, which end in a zero byte that no rule accepts. Operators
are read by recursion in C, which the limit on nesting keeps shallow.
"""

import sys
from array import array
from typing import Any

import cython
from cython import Py_ssize_t, bint, cclass, cfunc, exceptval, final, inline, longlong, p_const_char
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.cpython.unicode import PyUnicode_AsUTF8AndSize
from cython.cimports.libc.limits import LLONG_MIN

from xcsp_parser import limits
from xcsp_parser.errors import InputError, MalformedError
from xcsp_parser.forms import Table
from xcsp_parser.instance import Declaration
from xcsp_parser.limits import past_limit
from xcsp_parser.messages import quoted, suggestion
from xcsp_parser.operators import OPERAND_COUNTS, range_membership, unknown_operator, wrong_operand_count
from xcsp_parser.terms import Call, Terms

_MAX_INTEGER = cython.declare(longlong, limits.MAX_INTEGER)
_MAX_NESTING = cython.declare(Py_ssize_t, limits.MAX_NESTING)
_new_tuple = cython.declare(object, tuple.__new__)


@cfunc
@inline
def _is_space(c: cython.uchar) -> bint:
    return 0 < c <= ord(" ")


@cfunc
@inline
def _is_digit(c: cython.uchar) -> bint:
    return ord("0") <= c <= ord("9")


@cfunc
@inline
def _is_letter(c: cython.uchar) -> bint:
    return ord("a") <= c | 32 <= ord("z") or c == ord("_") or c >= 128


@final
@cclass
class Scanner:
    """Reads texts that name the given variables and symbols. `line` is where a text starts."""

    declarations = cython.declare(dict, visibility="readonly")
    symbols = cython.declare(dict, visibility="readonly")
    look_ahead = cython.declare(
        object, visibility="public"
    )  # called once, before shorthands take much memory
    keeps_holes: bint
    expansion: Py_ssize_t  # items that shorthands have stood for so far

    # What %0, %1... and %... stand for; None outside a template.
    arguments: tuple[Any, ...] | None
    first_variadic: Py_ssize_t

    # The text in hand, which the caller keeps alive.
    start: p_const_char
    at: p_const_char
    end: p_const_char
    first_line: Py_ssize_t

    def __init__(
        self, declarations: dict[str, Declaration], symbols: dict[str, int], keeps_holes: bint = False
    ) -> None:
        self.declarations = declarations
        self.symbols = symbols
        self.keeps_holes = keeps_holes

    def bind(self, arguments: Terms | None, first_variadic: Py_ssize_t = 0) -> None:
        """Sets what the parameters stand for in the texts to come."""
        self.arguments = arguments
        self.first_variadic = first_variadic

    def count_expansion(self, n_items: int, line: int) -> None:
        """To be called before a shorthand is expanded."""
        if n_items > limits.MAX_EXPANSION:
            raise past_limit("the number of items in a shorthand", limits.MAX_EXPANSION, line)
        self.expansion += n_items
        if self.expansion > limits.LOOKAHEAD_EXPANSION:
            look_ahead, self.look_ahead = self.look_ahead, None
            if look_ahead is not None:
                look_ahead()
            limits.check_total_expansion(self.expansion, line)

    def terms(self, text: str, line: Py_ssize_t) -> Terms:
        """A list of integers, variables and expressions, with its shorthands expanded."""
        self.begin(text, line)
        terms: list[Any] = []
        while self.peek():
            self.read_item(terms, 0)
            if self.at < self.end and not _is_space(self.at[0]):
                raise self.expected("a space")
        return tuple(terms)

    def tuples(self, text: str, line: Py_ssize_t) -> tuple[Terms, ...]:
        """A sequence of tuples of terms."""
        self.begin(text, line)
        rows = []
        while self.peek():
            rows.append(tuple(self.read_bracketed(0)))
        return tuple(rows)

    def table(self, text: str, line: Py_ssize_t, arity: Py_ssize_t) -> tuple[Table, int]:
        """A table of integers, symbols and stars, and a hash of its cells."""
        self.begin(text, line)
        cells = array("q", [0]) * self.count_cells()
        cell = cython.cast(cython.p_longlong, cython.cast(cython.size_t, cells.buffer_info()[0]))
        has_symbols: bint = len(self.symbols) > 0
        starred: bint = False
        digest: cython.ulonglong = 0
        while self.peek():
            PyErr_CheckSignals()
            opening: p_const_char = self.at
            if not self.take(ord("(")):
                raise self.expected("'(' to open a tuple")
            width: Py_ssize_t = 0
            while width == 0 or self.take(ord(",")):
                if has_symbols and (symbol := self.take_symbol()) is not None:
                    cell[width] = symbol
                elif self.take(ord("*")):
                    cell[width] = LLONG_MIN
                    starred = True
                elif _is_letter(self.at[0]):
                    raise self.unknown_symbol()
                else:
                    cell[width] = self.read_integer()
                digest = digest * 1000003 + cell[width]
                width += 1
            if not self.take(ord(")")):
                raise self.expected("',' or ')' in a tuple")
            if width != arity:
                cause = f"the tuple {self.since(opening)} has {width} values for a list of {arity}"
                raise MalformedError(cause, self.line())
            cell += width
        return Table(arity, cells, starred), digest

    @cfunc
    def count_cells(self) -> Py_ssize_t:
        """A cell is only ever read after one of the signs counted here."""
        count: Py_ssize_t = 0
        i: Py_ssize_t
        for i in range(self.end - self.start):
            count += (self.start[i] == ord(",")) | (self.start[i] == ord("("))
        return count

    # Terms

    @cfunc
    @exceptval(-1, check=False)
    def read_item(self, terms: list[Any], depth: Py_ssize_t) -> cython.int:
        """Appends what the next item stands for. `depth` counts the operators around it."""
        PyErr_CheckSignals()
        first: cython.char = self.peek()
        if self.symbols and self.read_odd_symbol(terms):
            return 0
        if _is_letter(first):
            return self.read_named(terms, depth)
        if self.take(ord("%")):
            return self.read_parameter(terms)
        if not (_is_digit(first) or first == ord("-") or first == ord("+")):
            raise self.expected("a variable, an integer or an expression")
        value: object = self.read_integer()
        if depth == 0 and self.at[0] == ord("x") and _is_digit(self.at[1]):
            self.at += 1
            times = self.read_integer()
            self.spend(times)
            terms.extend([value] * times)
        else:
            terms.append(value)
        return 0

    @cfunc
    @exceptval(-1, check=False)
    def read_odd_symbol(self, terms: list[Any]) -> bint:
        """Appends the next item if it is a symbol such as `on-call`, which no rule for names would read."""
        opening: p_const_char = self.at
        word = self.read_word()
        if word not in self.symbols or word.isidentifier():
            self.at = opening
            return False
        if word.endswith("]") and word.partition("[")[0] in self.declarations:
            raise MalformedError(f"{quoted(word)} is both a variable and a symbol", self.line())
        terms.append(self.symbols[word])
        return True

    @cfunc
    @exceptval(-1, check=False)
    def read_named(self, terms: list[Any], depth: Py_ssize_t) -> cython.int:
        opening: p_const_char = self.at
        name = self.read_name()
        after_name: p_const_char = self.at
        if self.peek() == ord("("):
            terms.append(self.read_call(name, depth + 1))
            return 0
        self.at = after_name
        declaration = self.declarations.get(name)
        if declaration is None:
            if name not in self.symbols:
                hint = suggestion(name, [*self.declarations, *self.symbols])
                raise MalformedError(f"{quoted(name)} is not declared{hint}", self.line())
            terms.append(self.symbols[name])
        elif name in self.symbols and depth:
            raise MalformedError(f"{quoted(name)} is both a variable and a symbol", self.line())
        else:
            self.read_cells(terms, declaration, opening, depth)
        return 0

    @cfunc
    @exceptval(-1, check=False)
    def read_cells(
        self, terms: list[Any], declaration: Declaration, opening: p_const_char, depth: Py_ssize_t
    ) -> cython.int:
        """Reads the indexes after a name, and appends the cells that they select."""
        shape: tuple[int, ...] = declaration[1]
        cells: tuple[Any, ...] = declaration[2]
        firsts = cython.declare(Py_ssize_t[32])  # limits.MAX_DIMENSIONS
        lasts = cython.declare(Py_ssize_t[32])
        count: Py_ssize_t = 1
        rank: Py_ssize_t = 0
        while self.at[0] == ord("[") and rank < len(shape):
            self.at += 1
            size: Py_ssize_t = shape[rank]
            firsts[rank], lasts[rank] = 0, size - 1
            if self.peek() != ord("]"):
                firsts[rank] = lasts[rank] = self.read_integer()
                if self.peek() == ord(".") and self.at[1] == ord("."):
                    self.at += 2
                    lasts[rank] = self.read_integer()
            if not self.take(ord("]")):
                raise self.expected("']'")
            if not 0 <= firsts[rank] <= lasts[rank] < size:
                cause = f"{self.since(opening)} is out of range: this index runs from 0 to {size - 1}"
                raise MalformedError(cause, self.line())
            count *= lasts[rank] - firsts[rank] + 1
            rank += 1
        if rank < len(shape) or self.at[0] == ord("["):
            cause = (
                f"{self.since(opening)} has the wrong number of indexes: {declaration[0]} takes {len(shape)}"
            )
            raise MalformedError(cause, self.line())
        if count > 1:
            if depth:
                raise MalformedError(f"the list {self.since(opening)} stands in an expression", self.line())
            self.spend(count)
        i: Py_ssize_t
        for i in range(count):
            cell = cells[_place(i, shape, firsts, lasts)]
            if cell is None and not self.keeps_holes:
                raise MalformedError(f"{self.since(opening)} names a cell that has no domain", self.line())
            terms.append(cell)
            PyErr_CheckSignals()
        return 0

    @cfunc
    @exceptval(-1, check=False)
    @cython.boundscheck(True)
    def read_parameter(self, terms: list[Any]) -> cython.int:
        if self.arguments is None:
            raise MalformedError("a % parameter stands outside the template of a group or slide", self.line())
        if self.at[0] == ord(".") and self.at[1] == ord(".") and self.at[2] == ord("."):
            self.at += 3
            self.spend(len(self.arguments))
            terms.extend(self.arguments[self.first_variadic :])
        elif _is_digit(self.at[0]):
            terms.append(self.arguments[self.read_integer()])
        else:
            raise self.expected("a number or '...' after '%'")
        return 0

    @cfunc
    def read_call(self, name: str, depth: Py_ssize_t) -> Any:
        counts = OPERAND_COUNTS.get(name)
        if counts is None:
            raise unknown_operator(name, self.line())
        if name == "set":
            raise MalformedError("set(...) can only be the second operand of in or notin", self.line())
        if depth > _MAX_NESTING:
            raise past_limit("the nesting of operators", limits.MAX_NESTING, self.line())
        if name == "in" or name == "notin":
            return self.read_membership(sys.intern(name), depth)
        operands = self.read_bracketed(depth)
        if not counts[0] <= len(operands) <= counts[1]:
            raise wrong_operand_count(name, counts, len(operands), self.line())
        return _new_tuple(Call, (sys.intern(name), tuple(operands)))

    @cfunc
    def read_membership(self, name: str, depth: Py_ssize_t) -> Any:
        """Reads `(e,set(a,b))`, or pycsp3's `(e,{a,b})` and `(e,a..b)`."""
        operands: list[Any] = []
        self.at += 1
        self.read_item(operands, depth)
        is_pair: bint = len(operands) == 1 and self.take(ord(","))
        call = None
        if is_pair and self.take(ord("{")):
            while not self.take(ord("}")):
                if len(operands) > 1 and not self.take(ord(",")):
                    raise self.expected("',' or '}'")
                operands.append(self.read_integer())
        elif is_pair and (_is_digit(self.peek()) or self.at[0] == ord("-")):
            low = self.read_integer()
            if self.take(ord(".")) and self.take(ord(".")):
                call = range_membership(name, operands[0], low, self.read_integer())
            else:
                is_pair = False
        elif is_pair and self.read_name() == "set":
            operands += self.read_bracketed(depth)
        else:
            is_pair = False
        if not is_pair:
            raise MalformedError("in and notin take an operand and then a set(...)", self.line())
        if not self.take(ord(")")):
            raise self.expected("')'")
        return call or _new_tuple(Call, (name, tuple(operands)))

    @cfunc
    def read_bracketed(self, depth: Py_ssize_t) -> list[Any]:
        items: list[Any] = []
        if not self.take(ord("(")):
            raise self.expected("'('")
        if self.peek() != ord(")"):
            self.read_item(items, depth)
            while self.take(ord(",")):
                self.read_item(items, depth)
        if not self.take(ord(")")):
            raise self.expected("',' or ')'")
        return items

    # Tokens

    @cfunc
    @inline
    @exceptval(-1, check=True)
    def read_integer(self) -> longlong:
        self.peek()
        at: p_const_char = self.at
        negative: bint = at[0] == ord("-")
        at += negative or at[0] == ord("+")
        if not _is_digit(at[0]):
            raise self.expected("an integer")
        value: longlong = 0
        while _is_digit(at[0]) and value <= _MAX_INTEGER // 10:
            value = 10 * value + (at[0] - ord("0"))
            at += 1
        if value > _MAX_INTEGER or _is_digit(at[0]):
            raise past_limit("the size of an integer", limits.MAX_INTEGER, self.line())
        if at[0] == ord(".") and _is_digit(at[1]):
            raise self.expected("an integer")
        self.at = at
        return -value if negative else value

    @cfunc
    def read_name(self) -> str:
        opening: p_const_char = self.at
        while _is_letter(self.at[0]) or _is_digit(self.at[0]):
            self.at += 1
        return opening[: self.at - opening].decode("utf-8")

    @cfunc
    def read_word(self) -> str:
        """Reads up to a space, a comma or a round bracket."""
        opening: p_const_char = self.at
        while cython.cast(cython.uchar, self.at[0]) > ord(" ") and self.at[0] not in b"(),":
            self.at += 1
        return opening[: self.at - opening].decode("utf-8")

    @cfunc
    def take_symbol(self) -> Any:
        """The value of the symbol that comes next, or None."""
        self.peek()
        opening: p_const_char = self.at
        value = self.symbols.get(self.read_word())
        if value is None:
            self.at = opening
        return value

    @cfunc
    @exceptval(-1, check=False)
    def begin(self, text: str, line: Py_ssize_t) -> cython.int:
        size: Py_ssize_t = 0
        self.start = self.at = PyUnicode_AsUTF8AndSize(text, cython.address(size))
        self.end = self.start + size
        self.first_line = line
        return 0

    @cfunc
    @inline
    def peek(self) -> cython.char:
        """Skips spaces, and gives the next byte: zero at the end."""
        while _is_space(self.at[0]):
            self.at += 1
        return self.at[0]

    @cfunc
    @inline
    def take(self, sign: cython.char) -> bint:
        if self.at[0] != sign and self.peek() != sign:
            return False
        self.at += 1
        return True

    # Messages

    @cfunc
    @exceptval(-1, check=False)
    def spend(self, n_items: longlong) -> cython.int:
        self.count_expansion(n_items, self.first_line)
        return 0

    @cfunc
    def line(self) -> int:
        return self.first_line + self.start[: self.at - self.start].count(b"\n")

    @cfunc
    def since(self, opening: p_const_char) -> str:
        return quoted(opening[: self.at - opening].decode("utf-8", "replace"))

    @cfunc
    def unknown_symbol(self) -> InputError:
        word = self.read_word()
        cause = f"{quoted(word)} in a tuple is no integer or symbol{suggestion(word, self.symbols)}"
        return MalformedError(cause, self.line())

    @cfunc
    def expected(self, what: str) -> InputError:
        rest = self.at[: min(self.end - self.at, 24)].decode("utf-8", "ignore").partition("\n")[0].strip(" ")
        return MalformedError(f"expected {what}, found {quoted(rest) if rest else 'nothing'}", self.line())


@cfunc
def _place(
    i: Py_ssize_t, shape: tuple[int, ...], firsts: cython.p_Py_ssize_t, lasts: cython.p_Py_ssize_t
) -> Py_ssize_t:
    """Where in an array the cell lies that comes i-th in the box from `firsts` to `lasts`."""
    place: Py_ssize_t = 0
    stride: Py_ssize_t = 1
    axis: Py_ssize_t
    for axis in range(len(shape) - 1, -1, -1):
        place += firsts[axis] * stride
        if i:
            width = lasts[axis] - firsts[axis] + 1
            place += i % width * stride
            i //= width
        stride *= cython.cast(Py_ssize_t, shape[axis])
    return place
