"""The paper's eight systems and its set-up, through whole solves."""

import csv
from itertools import product
from pathlib import Path
from random import Random

import pytest
from nogood_support import (
    AS_WRITTEN,
    SYSTEMS,
    RandomProblem,
    domains_of,
    instance_of,
    random_open_atom,
    restricted,
    solved,
)

from xcsp_parser import read_instance
from xcsp_solver.checker import Checker
from xcsp_solver.errors import OptionError
from xcsp_solver.model.atoms import AT_LEAST, EQUAL, UNEQUAL
from xcsp_solver.nogoods.recorder import Recorder
from xcsp_solver.solving.loading import load_network
from xcsp_solver.solving.options import Options

CONFORMANCE = Path(__file__).parents[1] / "conformance"
MOST_COUNTED = 400
KNIGHTS_MOVE = (
    "or(and(eq(dist(div(x,{n}),div(y,{n})),1),eq(dist(mod(x,{n}),mod(y,{n})),2)),"
    "and(eq(dist(div(x,{n}),div(y,{n})),2),eq(dist(mod(x,{n}),mod(y,{n})),1)))"
)


def known_answers():
    for folder in (CONFORMANCE / "forms", CONFORMANCE / "edges"):
        for row in csv.DictReader((folder / "answers.csv").read_text(encoding="utf-8").splitlines()):
            yield folder / row["instance"], row


def binary(folder, domain, expression):
    variables = f'<var id="x"> {domain} </var> <var id="y"> {domain} </var>'
    return instance_of(folder, variables, f"<intension> {expression} </intension>")


def hard_problem(folder, seed):
    return RandomProblem(Random(seed), n_variables=24, size=7, n_constraints=130, n_conflicts=14).instance(
        folder
    )


@pytest.fixture
def branches(monkeypatch):
    """Gets the branch of every restart."""
    seen, record = [], Recorder.record
    monkeypatch.setattr(Recorder, "record", lambda self, branch: (seen.append(branch), record(self, branch)))
    return seen


@pytest.mark.parametrize("system", SYSTEMS)
def test_a_share_of_the_conformance_cases_get_their_known_answer(system):
    for path, answer in list(known_answers())[list(SYSTEMS).index(system) :: len(SYSTEMS)]:
        count = not answer["objective"] and int(answer["solutions"] or MOST_COUNTED) < MOST_COUNTED
        session = solved(read_instance(path), preset="paper", restart_scale=1, count=count, **SYSTEMS[system])
        assert (session.status == "UNSATISFIABLE") == (answer["status"] == "UNSAT"), path
        if answer["objective"]:
            assert (session.status, session.objective) == ("OPTIMUM FOUND", int(answer["objective"])), path
        if count:
            assert session.n_solutions == int(answer["solutions"]), path


@pytest.mark.parametrize("preset", ["paper", None])
@pytest.mark.parametrize("system", SYSTEMS)
def test_restarts_neither_lose_nor_repeat_a_solution(tmp_path, system, preset):
    n_nogoods = 0
    for seed in range(8):
        problem = RandomProblem(Random(seed), n_variables=10, size=5, n_constraints=40, n_conflicts=6)
        options = {"preset": preset, "search": "restarts", "restart_scale": 1, "count": True}
        session = solved(problem.instance(tmp_path), **options, **SYSTEMS[system])
        assert session.n_solutions == len(problem.solutions(range(10))), seed
        n_nogoods += session.statistics()["nogoods"]
    assert (n_nogoods > 0) == ("NG" in system)


@pytest.mark.parametrize("shorten", ["none", "increasing"])
@pytest.mark.parametrize("seed", range(4))
def test_watches_and_light_filter_make_the_same_tree_under_dom_ddeg(tmp_path, branches, seed, shorten):
    def run(nogoods):
        branches.clear()
        options = {"var_order": "dom/ddeg", "restart_scale": 2, "nogoods": nogoods, "shorten": shorten}
        counts = solved(hard_problem(tmp_path, seed), preset="paper", **options).statistics()
        return [counts[name] for name in ("nogoods", "decisions", "failures")], branches.copy()

    light = run("light")
    assert light == run("watched")
    assert light[0][0] > 0


def test_the_preset_restarts_after_luby_times_100_failures(tmp_path):
    pigeons = "".join(f"<intension> ne(x[{i}],x[{j}]) </intension>" for j in range(9) for i in range(j))
    instance = instance_of(tmp_path, '<array id="x" size="[9]"> 1..8 </array>', pigeons)
    for n_failures, n_restarts in [(90, 0), (150, 1), (390, 2), (450, 3), (1190, 6)]:
        counts = solved(instance, preset="paper", fail_limit=n_failures).statistics()
        assert counts["restarts"] == n_restarts
        assert n_failures <= counts["failures"] < n_failures + 9
        assert counts["learnt_clauses"] == 0


@pytest.mark.parametrize(("nogoods", "n_restarts"), [("light", 2), ("none", 6)])
def test_without_nogoods_the_preset_forgets_what_it_refuted_at_the_top(tmp_path, nogoods, n_restarts):
    """Each of 30 values fails at once, so a search that forgets them needs a run of 40 failures."""
    cycle = "".join(f"<intension> eq(dist(x[{i}],x[{(i + 1) % 3}]),1) </intension>" for i in range(3))
    instance = instance_of(tmp_path, '<array id="x" size="[3]"> 1..30 </array>', cycle)
    session = solved(instance, preset="paper", restart_scale=10, nogoods=nogoods, var_order="input")
    assert (session.status, session.statistics()["restarts"]) == ("UNSATISFIABLE", n_restarts)


def test_the_preset_only_assigns_smallest_values_even_when_optimising(tmp_path, branches):
    path = tmp_path / "wide.xml"
    path.write_text(
        '<instance format="XCSP3" type="COP"> <variables> <array id="x" size="[2]"> 0..5000 </array>'
        "</variables> <constraints> <intension> le(add(x[0],x[1]),5030) </intension>"
        "<intension> le(x[0],30) </intension> </constraints>"
        "<objectives> <maximize> x[0] </maximize> </objectives> </instance>"
    )
    session = solved(read_instance(path), preset="paper", solutions="all")
    assert (session.objective, session.n_solutions) == (30, 31)
    assert {(decision.atom[1], decision.positive) for branch in branches for decision in branch} == {
        (EQUAL, True)
    }


@pytest.mark.parametrize(
    ("domain", "expression"),
    [
        pytest.param("0..7", "and(ne(x,y),ne(dist(x,y),2))", id="queens"),
        pytest.param("0..24", KNIGHTS_MOVE.format(n=5), id="knights"),
        pytest.param("0..9", "ne(add(x,3),y)", id="queen and knight"),
        pytest.param("0..30", "or(le(add(x,7),y),le(add(y,12),x))", id="open shop"),
        pytest.param("16 30 44 58 254 268 282 296 492 506", "eq(dist(x,y),238)", id="duplex link"),
        pytest.param("16 30 44 58 72 86 100 254 268", "gt(dist(x,y),42)", id="interference"),
    ],
)
def test_the_preset_makes_the_papers_constraints_arc_consistent(tmp_path, domain, expression):
    instance = binary(tmp_path, domain, expression)
    network, checker, random = load_network(instance, AS_WRITTEN), Checker(instance), Random(0)
    engine, (x, y) = network.engine, network.model.variables
    assert not network.auxiliary
    allowed = set(filter(checker.accepts, product(*domains_of(engine, [x, y]).values())))
    for _ in range(300):
        domains = domains_of(engine, [x, y])
        if atom := random_open_atom(random, domains, (EQUAL, UNEQUAL, UNEQUAL, AT_LEAST, AT_LEAST)):
            pairs = allowed & set(product(*restricted(domains, atom).values()))
            assert engine.push(atom)
            assert domains_of(engine, [x, y]) == {
                x: sorted({a for a, _ in pairs}),
                y: sorted({b for _, b in pairs}),
            }
        else:
            engine.pop_to(0)


def test_a_knights_move_is_arc_consistent_on_the_largest_board(tmp_path):
    network = load_network(binary(tmp_path, "0..8099", KNIGHTS_MOVE.format(n=90)), AS_WRITTEN)
    engine, (x, y) = network.engine, network.model.variables
    assert not network.auxiliary
    assert engine.push((x, AT_LEAST, 8098))
    squares = [divmod(square, 90) for square in engine.store.values_of(y)]
    assert squares == [(87, 87), (87, 88), (87, 89), (88, 86), (88, 87)]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"shorten": "minimal"}, "minimal nogoods are not increasing"),
        ({"shorten": "minimal", "nogoods": "full"}, "minimal nogoods are not increasing"),
        ({"shorten": "increasing", "nogoods": "none"}, "nothing to shorten"),
        ({"shorten": "increasing", "restarts": "none"}, "nothing to shorten"),
        ({"cores": 2}, "one search"),
    ],
)
def test_a_combination_that_makes_no_sense_is_refused_with_the_reason(options, reason):
    with pytest.raises(OptionError, match=reason):
        Options(preset="paper", **options)
