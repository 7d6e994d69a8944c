"""The objective as a cost to minimise."""

from xcsp_parser import instance
from xcsp_solver.model.atoms import negated_if
from xcsp_solver.model.model import Objective
from xcsp_solver.model.nodes import make
from xcsp_solver.model.relations import parts_of
from xcsp_solver.model.translation.counting import require_n_values
from xcsp_solver.model.translation.intension import Translator


def translated_objective(translator: Translator, objective: instance.Objective) -> Objective:
    pairs = zip(translator.nodes(objective.coefficients), translator.nodes(objective.terms), strict=True)
    nodes = [node if coefficient == 1 else make("mul", coefficient, node) for coefficient, node in pairs]
    sign = 1 if objective.minimize else -1
    if objective.kind == ("maximum" if objective.minimize else "minimum"):
        parts = [(negated_if(x, sign < 0), sign * offset) for x, offset in map(translator.shifted, nodes)]
        return Objective(tuple(parts), sign, 0, is_maximum=True)
    if objective.kind == "nValues":
        count = translator.builder.interval(min(len(nodes), 1), len(nodes))
        require_n_values(translator.builder, tuple(map(translator.variable, nodes)), (), count)
        node = translator.leaf(count)
    else:
        operator = {"sum": "add", "product": "mul", "maximum": "max", "minimum": "min"}[objective.kind]
        node = make("add" if len(nodes) == 1 else operator, *nodes)
    terms, offset = translator.linear(node)
    return Objective(parts_of({x: sign * a for x, a in terms.items()}), sign, offset)
