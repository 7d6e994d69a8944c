"""What load, solve, solutions and check return."""

import io
import json
import lzma
from dataclasses import fields
from itertools import islice
from typing import get_type_hints

import pytest
from instances_for_tests import (
    OVERBOOKED,
    ROOT,
    ROTA,
    ROTA_OPTIMUM,
    golomb,
    hidden_golomb,
    instance_text,
    permutations,
)

import xcsp_solver
from xcsp_solver import Options, check, load, solutions, solve
from xcsp_solver.solving.keywords import Keywords

SHAPES = instance_text(
    """<var id="n"> 5 </var>
    <array id="m" size="[2][1][2]"> <domain for="m[0][][] m[1][0][1]"> 1..3 </domain> </array>
    <var id="c" type="symbolic"> red green </var>""",
    """<ordered> <list> m[0][0][0] m[0][0][1] m[1][0][1] </list> <operator> lt </operator> </ordered>
    <intension> ne(c,red) </intension>""",
)


def loaded(text):
    return load(io.BytesIO(text.encode()))


def test_every_public_name_loads():
    assert [getattr(xcsp_solver, name).__name__ for name in xcsp_solver.__all__] == xcsp_solver.__all__
    assert not hasattr(xcsp_solver, "Session")


def test_the_keywords_are_the_options():
    assert get_type_hints(Keywords) == get_type_hints(Options)
    assert list(get_type_hints(Keywords)) == [field.name for field in fields(Options)]


@pytest.mark.parametrize("cores", [1, 2])
def test_an_optimum(cores):
    seen = []
    result = solve(ROTA, cores=cores, on_solution=seen.append)
    assert (result.status, result.objective, result.bound) == ("OPTIMUM FOUND", ROTA_OPTIMUM, ROTA_OPTIMUM)
    assert sum(result.solution["dislike"]) == result.solution.objective == ROTA_OPTIMUM
    assert (seen[-1], len(seen)) == (result.solution, result.n_solutions)
    assert (result.stopped_by, result.core) == (None, None)
    assert result.statistics["decisions"] > 0


def test_values_have_their_declared_shape_and_go_back_in():
    instance = loaded(SHAPES)
    solution = solve(instance).solution
    assert json.loads(json.dumps(solution)) == {"n": 5, "m": [[[1, 2]], [[None, 3]]], "c": "green"}
    assert check(instance, solution)
    assert solve(instance, warm_start=solution, known_solution=solution).solution == solution


def test_keywords_override_options():
    instance, options = loaded(permutations(4)), Options(solutions=5)
    assert (solve(instance, options).n_solutions, solve(instance, options, solutions=2).n_solutions) == (5, 2)
    assert solve(instance, count=True).n_solutions == 24


def test_a_stop_after_some_solutions_claims_no_false_optimum():
    instance = loaded(golomb(6))
    for wanted in range(1, 8):
        result = solve(instance, solutions=wanted)
        assert result.status == "SATISFIABLE" or result.objective == 17


def test_the_iterator_gives_each_solution_once_and_only_when_asked():
    listed = [tuple(solution["x"]) for solution in solutions(loaded(permutations(6)))]
    assert len(listed) == len(set(listed)) == 720
    assert len(list(islice(solutions(loaded(permutations(30))), 3))) == 3
    assert len(list(solutions(loaded(permutations(30)), solutions=4))) == 4
    assert list(solutions(OVERBOOKED)) == []


def test_the_iterator_improves_up_to_the_optimum():
    objectives = [solution.objective for solution in solutions(loaded(golomb(6)))]
    assert objectives == sorted(set(objectives), reverse=True) and objectives[-1] == 17


def test_the_iterator_does_not_pass_off_a_part_as_the_whole():
    with pytest.raises(xcsp_solver.LimitError, match="stopped by the failure limit"):
        list(solutions(loaded(golomb(14)), fail_limit=50))


def test_the_time_limit_holds_inside_a_compressed_file():
    text = permutations(3).replace(
        "</constraints>", "<intension> lt(x[0],9) </intension>" * 10**4 + "<broken"
    )
    result = solve(io.BytesIO(lzma.compress(text.encode())), time_limit=1e-6)
    assert (result.status, result.stopped_by, result.solution) == ("UNKNOWN", "the time limit", None)


def test_a_limit_keeps_the_best_solution():
    result = solve(loaded(golomb(14)), fail_limit=300)
    assert (result.status, result.stopped_by) == ("SATISFIABLE", "the failure limit")
    assert result.bound < result.objective == result.solution["x"][-1]


def test_a_warm_start_by_name_may_be_partial_or_wild():
    start = {"x": [3, None, 2**70], "x[3]": 0}
    assert solve(loaded(permutations(4)), warm_start=start).solution["x"][::3] == [3, 0]


def test_a_known_solution_exposes_a_wrong_proof(monkeypatch):
    monkeypatch.setattr("xcsp_solver.search.worker.Worker.solutions", lambda _: iter(()))
    with pytest.raises(xcsp_solver.InternalError, match="missed the known solution"):
        solve(loaded(permutations(2)), known_solution={"x": [0, 1]})


def test_a_core_is_minimal():
    result = solve(OVERBOOKED, why_unsat=True)
    assert [(culprit.id, culprit.line) for culprit in result.core] == [("room", 6), ("train", 7), ("late", 9)]
    assert (result.status, result.core_is_minimal) == ("UNSATISFIABLE", True)


def test_a_core_is_found_among_many_constraints():
    rows = [f"<intension> le(x[{i}],x[{i + 1}]) </intension>" for i in range(59)]
    rows.insert(7, "<intension> lt(x[44],x[40]) </intension>")
    result = solve(
        loaded(instance_text('<array id="x" size="[60]"> 0..9 </array>', "\n".join(rows))), why_unsat=True
    )
    assert [culprit.line - 4 for culprit in result.core] == [7, 41, 42, 43, 44]


def test_a_core_that_is_cut_short_says_so():
    result = solve(loaded(hidden_golomb(14, 126)), why_unsat=True, fail_limit=100)
    assert (result.status, result.stopped_by) == ("UNSATISFIABLE", "the failure limit")
    assert result.core and not result.core_is_minimal


def test_check_judges_values_by_name():
    verdict = check(ROTA, solve(ROTA).solution)
    assert (bool(verdict), verdict.objective) == (True, ROTA_OPTIMUM)
    verdict = check(loaded(permutations(3)), {"x": [0, 7]})
    assert not verdict
    assert verdict.violations == ("x[2] has no value", "x[1]=7 is outside its domain")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"m": [1]}, r"there is no variable 'm\[0\]'"),
        ({"n": 1.5}, "n must get an integer, not 1.5"),
        ({"c": "blue"}, "c must get one of the instance's symbols"),
        ({"m": [[[1]]], "m[0][0][0]": 2}, "two different values"),
    ],
)
def test_values_that_fit_no_variable_are_refused(values, message):
    with pytest.raises(xcsp_solver.MalformedError, match=message):
        check(loaded(SHAPES), values)


def test_errors_are_ours_and_name_their_cause():
    with pytest.raises(xcsp_solver.OptionError, match="did you mean 'time_limit'"):
        solve(ROTA, timelimit=3)
    with pytest.raises(xcsp_solver.OptionError, match="are for solve"):
        solutions(ROTA, count=True)
    with pytest.raises(xcsp_solver.MalformedError, match=r"absent\.xml: cannot open"):
        solve("absent.xml")
    with pytest.raises(xcsp_solver.UnsupportedError, match="WCSP"):
        load(ROOT / "tests/conformance/invalid/weighted-csp.xml")
    with pytest.raises(TypeError, match="a path or a binary stream, not StringIO"):
        solve(io.StringIO("<instance/>"))


def test_xml_text_stands_for_a_file():
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>\n' + ROTA.read_text("utf-8")
    assert solve(load(text)).objective == solve(text).objective == ROTA_OPTIMUM
    variables = '<variables> <var id="é"> 1 2 </var> </variables>'
    small = f'{text.splitlines()[0]}<instance format="XCSP3" type="CSP">{variables}</instance>'
    assert xcsp_solver.check(
        small, "s SATISFIABLE\nv <instantiation><list>é</list><values>2</values></instantiation>"
    )
    with pytest.raises(xcsp_solver.MalformedError, match="cut off"):
        load("<instance")


def test_numpy_scalars_and_arrays_stand_for_numbers():
    numpy = pytest.importorskip("numpy")
    options = xcsp_solver.Options(
        seed=numpy.uint32(3), solutions=numpy.int64(1), time_limit=numpy.float32(600), count=numpy.False_
    )
    assert options == xcsp_solver.Options(seed=3, solutions=1, time_limit=600) and type(options.seed) is int
    start = {"x": numpy.array([1, 2]), "x[2]": numpy.array(0)}
    solution = solve(ROTA, options, cores=numpy.int8(1), warm_start=start).solution
    assert solution["x"][:3] == [1, 2, 0]
    assert xcsp_solver.check(ROTA, {name: numpy.array(values) for name, values in solution.items()})
    with pytest.raises(xcsp_solver.OptionError, match="--seed must be an integer"):
        xcsp_solver.Options(seed=numpy.float64(1.5))
