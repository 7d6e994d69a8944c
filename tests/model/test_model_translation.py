"""A model is plain data, says where each constraint came from, and has the instance's solutions."""

import pickle

import hunt
import hunt_oracle
from hunt_model import Model, parse
from model_support import solutions_of

from xcsp_solver.errors import UnsupportedError
from xcsp_solver.model.atoms import at_least
from xcsp_solver.model.constraints import Maximum
from xcsp_solver.model.translation.translate import translate
from xcsp_solver.parameters import Parameters
from xcsp_solver.posting.poster import TooLargeError

SAMPLE = Model(
    ["0..5", "0..5", "0..5"],
    [
        "<allDifferent> x[] </allDifferent>",
        "<sum> <list> max(x[0],x[1]) x[2] </list> <condition> (le,4) </condition> </sum>",
    ],
).text()


def test_constraints_keep_their_origins_and_added_variables_their_definitions():
    model = translate(
        parse(SAMPLE), Parameters({"translation.largest_function": 0, "translation.largest_table": 0})
    )
    assert model.origins == [0, 1, 1]
    assert list(map(type, model.definitions.values())) == [Maximum]
    assert "AllDifferent(x1, x2, x3" in str(model)


def test_a_copy_with_smaller_domains_is_a_part_of_the_problem():
    model = translate(parse(SAMPLE))
    part = pickle.loads(pickle.dumps(model.copy()))
    part.domains.enforce(at_least(part.variables[2], 1))
    whole = solutions_of(model)
    assert sorted(solutions_of(part)) == sorted(each for each in whole if each[0][2] >= 1) != sorted(whole)


def test_a_pickled_model_has_the_solutions_of_its_instance():
    n_solutions = 0
    for number in range(300):
        instance = parse(text := hunt.trial_of("tiny", 4, number).text)
        try:
            found = solutions_of(pickle.loads(pickle.dumps(translate(instance))))
        except (TooLargeError, UnsupportedError):
            continue
        assert sorted(found) == sorted(hunt_oracle.solutions(instance).items()), text
        n_solutions += len(found)
    assert n_solutions > 3000
