"""Runs the rules to a fixpoint, each within a budget that is linear in the size of the model."""

from collections import Counter
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import NamedTuple

from xcsp_solver.model.domains import InfeasibleError
from xcsp_solver.model.model import Model
from xcsp_solver.parameters import DEFAULTS, Parameters
from xcsp_solver.presolve.rules import (
    affine_variables,
    at_most_ones,
    bounds,
    cliques,
    coefficients,
    cycles,
    dominance,
    dual_fixing,
    duplicates,
    encodings,
    entailment,
    equivalent_flags,
    fewest_values,
    parity,
    parity_tables,
    sequences,
    singletons,
    small_tables,
    subset_sums,
    subsumption,
    symmetries,
)
from xcsp_solver.presolve.workspace import Workspace


class Rule(NamedTuple):
    module: ModuleType
    keeps_all: bool = True  # solutions; or else only one that is best
    repeats: bool = True  # or else it runs once, at the end

    @property
    def name(self) -> str:
        return self.module.__name__.rpartition(".")[2]


RULES = (
    Rule(bounds),
    Rule(subset_sums),
    Rule(entailment),
    Rule(parity_tables),
    Rule(small_tables),
    Rule(cycles),
    Rule(equivalent_flags),
    Rule(affine_variables),
    Rule(duplicates),
    Rule(singletons),
    Rule(coefficients),
    Rule(subsumption),
    Rule(at_most_ones),
    Rule(encodings),
    Rule(dual_fixing, keeps_all=False),
    Rule(dominance, keeps_all=False),
    Rule(cliques, repeats=False),
    Rule(fewest_values, repeats=False),
    Rule(sequences, repeats=False),
    Rule(parity, repeats=False),
    Rule(symmetries, keeps_all=False, repeats=False),
)


class Presolved(NamedTuple):
    model: Model
    changes: Counter[str]  # by rule: how many constraints it added or removed, and domains it changed


def presolve(
    given: Model, keeps_all: bool, parameters: Parameters = DEFAULTS, poll: Callable[[], None] = lambda: None
) -> Presolved:
    """Variables keep their numbers. `poll` is called often, and may raise."""
    skipped = parameters.presolve.skipped.split(",")
    rules = [rule for rule in RULES if (rule.keeps_all or not keeps_all) and rule.name not in skipped]
    return apply_rules(given, rules, parameters, poll)


def apply_rules(
    given: Model, rules: Sequence[Rule], parameters: Parameters, poll: Callable[[], None]
) -> Presolved:
    model, changes = given.copy(), Counter[str]()
    if model.is_infeasible:
        return Presolved(model, changes)
    model.domains.changes.extend(given.domains.changes)
    workspace = Workspace(model, parameters.presolve, poll)
    seen: dict[Rule, object] = {}

    def run(rule: Rule) -> bool:
        before = workspace.progress()
        if seen.get(rule) == before:
            return False
        seen[rule] = before
        workspace.begin_rule()
        try:
            rule.module.apply(workspace)
        except InfeasibleError:
            changes[rule.name] += 1
            raise
        changes[rule.name] += sum(workspace.progress()) - sum(before)
        return workspace.progress() != before

    try:
        for _ in range(parameters.presolve.most_rounds):
            if sum(run(rule) for rule in rules if rule.repeats) == 0:
                break
        for rule in rules:
            if not rule.repeats:
                run(rule)
    except InfeasibleError:
        model.is_infeasible = True
    workspace.finish()
    return Presolved(model, +changes)
