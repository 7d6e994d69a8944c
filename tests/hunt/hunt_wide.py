"""The tiny tier's forms on wide intervals. A search may not end there, but it has to stop when it is told."""

import hunt_forms
from hunt_model import Model
from hunt_settings import MODES, random_setting
from hunt_terms import Terms
from hunt_trial import Trial

WIDTHS = (300, 70_000, 10**6, 10**9, 2**40)
SECONDS = 0.1


def wide_trial(random):
    draw = Terms(random, random.randint(2, 6), 4000)
    width = random.choice(WIDTHS)
    domains = [
        f"{values[0] - random.choice((0, 0, width))}..{values[-1] + width}" if draw.chance(0.7) else domain
        for values, domain in zip(draw.values, draw.domains, strict=True)
    ]
    constraints = [hunt_forms.constraint(draw) for _ in range(random.randint(1, 3))]
    model = Model(domains, constraints, hunt_forms.objective(draw) if draw.chance(0.4) else "")
    settings = [random_setting(random, search, 0) for search in random.sample(MODES, 2)]
    for setting in settings:
        setting["options"]["time_limit"] = SECONDS
    return Trial(model.text(), settings, model.disguised(random))
