"""Posting chooses propagators, and no choice changes the solutions."""

from typing import get_args

import hunt
import pytest
from hunt_model import Model, parse
from hunt_settings import THRESHOLDS
from model_support import solutions_of

from xcsp_solver.errors import UnsupportedError
from xcsp_solver.model import constraints as kinds
from xcsp_solver.model.translation.translate import translate
from xcsp_solver.posting.post import _poster_of, post
from xcsp_solver.posting.poster import TooLargeError

OTHER_CHOICES = {
    name: value for group in THRESHOLDS for name, value in group.items() if name.startswith("posting.")
}


def test_every_kind_of_constraint_has_its_function():
    posted = set(get_args(kinds.Constraint)) - {kinds.Implied, kinds.SymmetryBreaking}
    assert len(set(map(_poster_of, posted))) == len(posted)


@pytest.mark.parametrize(
    "settings", [OTHER_CHOICES, {"posting.adds_implied_filters": False}], ids=["others", "bare"]
)
def test_other_propagators_give_the_same_solutions(settings):
    n_solutions = 0
    for number in range(250):
        try:
            model = translate(parse(hunt.trial_of("tiny", 6, number).text))
            usual, other = solutions_of(model), solutions_of(model, settings)
        except (TooLargeError, UnsupportedError):
            continue
        assert sorted(usual) == sorted(other)
        n_solutions += len(usual)
    assert n_solutions > 2000


def test_what_does_not_fit_is_refused_with_its_origin():
    constraints = [
        "<intension> ne(x[0],x[1]) </intension>",
        f"<intension> le(mul({2**30},x[0]),add(x[1],x[2])) </intension>",
    ]
    with pytest.raises(TooLargeError) as refusal:
        post(translate(parse(Model([f"0..{2**40}"] * 3, constraints).text())))
    assert refusal.value.origin == 1
