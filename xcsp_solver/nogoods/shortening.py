"""Shorter nogoods, where the inference operator φ is the engine's propagation."""

from xcsp_solver.engine.engine import Engine
from xcsp_solver.model.atoms import FALSE, Atom, negation
from xcsp_solver.nogoods.sequence import Branch, Decision, trimmed


def constructive(engine: Engine, nogood: list[Atom]) -> list[Atom] | None:
    """A minimal φ-nogood within this one, in the same order; None if propagation does not refute it.

    Lecoutre, Sais, Tabary and Vidal, "Recording and minimizing nogoods from restarts", JSAT 1, 2007.
    Each pass posts the candidates until one fails. That transition decision is needed; later ones are not.
    The last atom, which the search refuted, goes first: it is nearly always needed, and may be enough.
    """
    base = engine.store.level
    transitions: set[Atom] = set()
    candidates = [nogood[-1], *nogood[:-1]]
    while True:
        level = engine.store.level
        failing = next((i for i, atom in enumerate(candidates) if not engine.push(atom)), None)
        engine.pop_to(level)
        if failing is None:
            engine.pop_to(base)
            return None
        transitions.add(candidates[failing])
        if failing == 0 or not engine.push(candidates[failing]):
            engine.pop_to(base)
            return [atom for atom in nogood if atom in transitions]
        candidates = candidates[:failing]


def approx_constructive(engine: Engine, sequence: Branch) -> Branch:
    """Algorithm 4: shortens each nogood only beyond the left-hand side of the one before it."""
    shortened: Branch = []
    window: list[Atom] = []  # the positive decisions that no shortened nogood has needed yet
    for decision in sequence:
        if decision.positive:
            window.append(decision.atom)
            continue
        refuted = negation(decision.atom)
        # A refutation that took a subtree is seldom a φ-nogood, and then needs the whole window.
        *needed, last = constructive(engine, [*window, refuted]) or [*window, refuted]
        steps = [*(Decision(atom, True) for atom in needed), Decision(negation(last), False)]
        shortened += steps
        if last != refuted:
            break  # the positive decisions alone fail, so this nogood subsumes all the later ones
        window = [atom for atom in window if atom not in needed]
        if not all(engine.push(step.atom) for step in steps):
            shortened = _with_last_positive_refuted(shortened)
            break
    engine.pop_to(0)
    return trimmed(shortened)


def _with_last_positive_refuted(sequence: Branch) -> Branch:
    positives = [i for i, decision in enumerate(sequence) if decision.positive]
    if not positives:
        return [Decision(FALSE, False)]
    return [*sequence[: positives[-1]], Decision(negation(sequence[positives[-1]].atom), False)]
