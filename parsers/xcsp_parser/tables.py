"""Reads tables, hybrid tables and automata. Equal ones in a file become one object."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TypeAlias

from xcsp_parser.errors import MalformedError
from xcsp_parser.forms import Automaton, Table
from xcsp_parser.literals import domain_of, is_empty_range, parse_integer, parse_range, split_tuples, words
from xcsp_parser.messages import quoted
from xcsp_parser.scanner import Scanner
from xcsp_parser.terms import Call, Condition, Domain, Parameter, Term

HybridRows: TypeAlias = tuple[tuple[Condition | None, ...], ...]
_Transitions: TypeAlias = tuple[tuple[int, int | Condition, int], ...]

_COMPLEMENT = "\N{COMPLEMENT}"
_SIGNS = {
    "=": "eq",
    "≠": "ne",
    "≤": "le",
    "≥": "ge",
    "<": "lt",
    ">": "gt",
    "\N{SMALL LESS-THAN SIGN}": "lt",
    "\N{SMALL GREATER-THAN SIGN}": "gt",
}


class TableReader:
    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        self._tables: dict[tuple[int, int, int], Table] = {}
        self._hybrid_tables: dict[HybridRows, HybridRows] = {}
        self._automata: dict[Automaton, Automaton] = {}
        self._value_sets: dict[Domain, Domain] = {}

    def table(self, text: str, line: int, arity: int) -> Table:
        table: Table
        table, digest = self._scanner.table(text, line, arity)
        known = self._tables.setdefault((arity, len(table.cells), digest), table)
        return known if known is table or known.cells == table.cells else table

    def values(self, text: str, line: int) -> Domain:
        """A table on one variable, which is written like a domain."""
        values = self._value_set(words(text), line)
        return self._value_sets.setdefault(values, values)

    def hybrid_rows(self, text: str, line: int, arity: int) -> HybridRows:
        known: dict[str, Condition | None] = {"*": None}
        rows = []
        for cells, row_line in split_tuples(text, line):
            if len(cells) != arity:
                raise MalformedError(f"a tuple has {len(cells)} values for a list of {arity}", row_line)
            for cell in cells:
                if cell not in known:
                    known[cell] = self._hybrid_cell(cell, row_line, arity)
            rows.append(tuple(known[cell] for cell in cells))
        table = tuple(rows)
        return self._hybrid_tables.setdefault(table, table)

    def automaton(self, text: str, line: int, start: str, finals: Iterable[str]) -> Automaton:
        states = {start: 0}
        transitions = self._transitions(text, line, states)
        final_states = {states.setdefault(name, len(states)) for name in finals}
        _check_state_names(states, line)
        return self._shared(Automaton(len(states), transitions, 0, tuple(sorted(final_states))))

    def diagram(self, text: str, line: int, depth: int) -> Automaton:
        """An MDD, which must have `depth` layers of arcs between one root and one terminal."""
        states: dict[str, int] = {}
        transitions = self._transitions(text, line, states)
        _check_state_names(states, line)
        successors: list[list[int]] = [[] for _ in states]
        for source, _, target in transitions:
            successors[source].append(target)
        roots = set(states.values()) - {target for _, _, target in transitions}
        terminals = [state for state, targets in enumerate(successors) if not targets]
        if len(roots) != 1 or len(terminals) != 1:
            cause = f"an <mdd> needs one root and one terminal, not {len(roots)} and {len(terminals)}"
            raise MalformedError(cause, line)
        if not _is_layered(successors, roots, depth):
            raise MalformedError(
                f"each path of the <mdd> must have {depth} arcs, one for each variable", line
            )
        return self._shared(Automaton(len(states), transitions, roots.pop(), tuple(terminals)))

    def _shared(self, automaton: Automaton) -> Automaton:
        return self._automata.setdefault(automaton, automaton)

    def _transitions(self, text: str, line: int, states: dict[str, int]) -> _Transitions:
        """Numbers new states in `states`."""
        labels: dict[str, int | Condition] = {}
        transitions = []
        for cells, row_line in split_tuples(text, line):
            if len(cells) != 3 or not all(cells):
                cause = f"a transition is a tuple (state,value,state), not {quoted(','.join(cells))}"
                raise MalformedError(cause, row_line)
            source, label, target = cells
            if label not in labels:
                labels[label] = self._label(label, row_line)
            source_number = states.setdefault(source, len(states))
            transitions.append((source_number, labels[label], states.setdefault(target, len(states))))
        return tuple(transitions)

    def _label(self, text: str, line: int) -> int | Condition:
        if text == "*":
            return Condition("notin", Domain(()))
        condition = self._hybrid_cell(text, line, 0)
        if condition.operator == "eq" and isinstance(condition.operand, int):
            return condition.operand
        return condition

    def _hybrid_cell(self, text: str, line: int, n_columns: int) -> Condition:
        if text in self._scanner.symbols:
            return Condition("eq", self._scanner.symbols[text])
        if text[:1] in _SIGNS:
            return Condition(_SIGNS[text[0]], self._hybrid_operand(text[1:].strip(), line, n_columns))
        operator = "notin" if text.startswith(_COMPLEMENT) else "in"
        text = text.removeprefix(_COMPLEMENT).strip()
        if text.startswith("{") and text.endswith("}"):
            return Condition(
                operator, self._value_set(text[1:-1].split(",") if text[1:-1].strip() else [], line)
            )
        if operator == "notin" or ".." in text:
            return Condition(operator, self._value_set([] if is_empty_range(text) else [text], line))
        return Condition("eq", self._hybrid_operand(text, line, n_columns))

    def _hybrid_operand(self, text: str, line: int, n_columns: int) -> Term:
        """A value, a column, or the sum or difference of two such."""
        if text in self._scanner.symbols:
            return int(self._scanner.symbols[text])
        if "c" not in text:
            return parse_integer(text, line)
        operation = re.fullmatch(r"([-+]?[^-+]+)([-+])(.*)", text)
        if not operation:
            return _column_or_value(text, line, n_columns)
        left, right = (_column_or_value(operation[side].strip(), line, n_columns) for side in (1, 3))
        return Call("add" if operation[2] == "+" else "sub", (left, right))

    def _value_set(self, items: Iterable[str], line: int) -> Domain:
        symbols = self._scanner.symbols
        return domain_of(
            (symbols[item], symbols[item]) if item in symbols else parse_range(item, line)
            for item in map(str.strip, items)
        )


def _check_state_names(names: Iterable[str], line: int) -> None:
    for name in names:
        if "%" in name or len(name.split()) > 1:
            raise MalformedError(f"{quoted(name)} is not the name of a state", line)


def _column_or_value(text: str, line: int, n_columns: int) -> Parameter | int:
    if not text.startswith("c"):
        return parse_integer(text, line)
    position = parse_integer(text[1:], line)
    if not 0 <= position < n_columns:
        raise MalformedError(f"{quoted(text)} is not a column of the tuple", line)
    return Parameter(position)


def _is_layered(successors: list[list[int]], roots: set[int], depth: int) -> bool:
    """Whether each state lies in exactly one of the `depth` + 1 layers."""
    layer = roots
    seen = set(roots)
    for _ in range(depth):
        layer = {target for state in layer for target in successors[state]}
        if not layer or not seen.isdisjoint(layer):
            return False
        seen |= layer
    return len(seen) == len(successors) and not any(successors[state] for state in layer)
