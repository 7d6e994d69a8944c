"""Instances that are small enough for brute force."""

import hunt_forms
import hunt_oracle
from hunt_model import Model, call, element, parse
from hunt_settings import MODES, random_setting
from hunt_terms import Terms
from hunt_trial import Trial

PARALLEL_ODDS = 0.004  # forking costs as much as dozens of these solves


def tiny_trial(random):
    draw = Terms(random, random.choice((1, 2, 3, 3, 4, 4, 4, 5, 5, 6, 7)), random.choice((40, 120, 400)))
    drawn = [hunt_forms.constraint(draw) for _ in range(random.choice((1, 2, 3, 4, 6)))]
    drawn = [_affine(draw) for _ in range(random.choice((0, 0, 0, 1, 2)))] + drawn
    constraints = draw.guards + (drawn if draw.chance(0.1) else compatible(draw, drawn))
    random.shuffle(constraints)
    objective = hunt_forms.objective(draw) if draw.chance(0.45) else ""
    annotations = element("decision", draw.variable(), draw.variable()) if draw.chance(0.1) else ""
    text = Model(draw.domains, constraints, objective, annotations).text()
    return Trial(text, [random_setting(random, search, PARALLEL_ODDS) for search in MODES])


def _affine(draw):
    """y = a·x + b, which the loader makes a view. Some pair of values satisfies it."""
    random = draw.random
    i, j = (random.randrange(len(draw.names)) for _ in range(2))
    scale = random.choice((1, 1, 1, -1, 2, -3))
    shift = random.choice(draw.values[j]) - scale * random.choice(draw.values[i])
    sides = [draw.names[j], call("add", call("mul", scale, draw.names[i]), shift)]
    return element("intension", call("eq", *random.sample(sides, 2)))


def compatible(draw, drawn):
    """Leaves out each constraint that no solution would survive, as a root failure tests little."""
    rows = hunt_oracle.combinations(draw.values)
    kept = []
    for text, forms in zip(drawn, forms_of(draw, drawn), strict=True):
        remaining = rows
        for form in forms:
            remaining = hunt_oracle.satisfying(form, remaining)
        if remaining:
            kept.append(text)
            rows = remaining
    return kept or drawn[:1]


def forms_of(draw, constraints):
    """For each text its forms, of which a group has several."""
    text = Model(draw.domains, constraints).text()
    first_line = text.splitlines().index("<constraints>") + 2
    forms = [[] for _ in constraints]
    for constraint in parse(text).constraints:
        forms[constraint.line - first_line].append(constraint.form)
    return forms
