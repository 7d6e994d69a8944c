"""extension, regular and mdd."""

from collections.abc import Sequence

from xcsp_parser import forms
from xcsp_solver.model.atoms import ALWAYS, NEVER
from xcsp_solver.model.constraints import Extension, Regular
from xcsp_solver.model.tables import Automaton
from xcsp_solver.model.translation.intension import Translator
from xcsp_solver.model.translation.meanings import meaning


class Automata:
    """The rows of a group share one automaton, which is too large to be hashed for each of them."""

    def __init__(self) -> None:
        self._plain: dict[int, Automaton | None] = {}

    def add_regular(self, translator: Translator, form: forms.Regular) -> None:
        builder, given = translator.builder, form.automaton
        xs = translator.variables(form.terms)
        if id(given) not in self._plain:
            is_plain = all(isinstance(label, int) for _, label, _ in given.transitions)
            self._plain[id(given)] = _spelt_out(translator, given, ()) if is_plain else None
        if automaton := self._plain[id(given)]:
            builder.add(Regular(xs, automaton))
        elif any(builder.size(x) > builder.parameters.most_expanded_labels for x in xs):
            translator.require(meaning(translator, form))
        else:
            alphabet = sorted({value for x in xs for value in builder.domains.values(x)})
            builder.add(Regular(xs, _spelt_out(translator, given, alphabet)))


def _spelt_out(translator: Translator, given: forms.Automaton, alphabet: Sequence[int]) -> Automaton:
    moves: dict[int, list[tuple[int, int]]] = {}
    for source, label, target in given.transitions:
        values = [label] if isinstance(label, int) else [v for v in alphabet if translator.test(v, label)]
        moves.setdefault(source, []).extend([(value, target) for value in values])
    return Automaton(given.n_states, moves, given.start, frozenset(given.finals))


def add_extension(translator: Translator, form: forms.Extension) -> None:
    translator.builder.add(
        Extension(translator.variables(form.terms), form.table, ALWAYS if form.supports else NEVER)
    )
