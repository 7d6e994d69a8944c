"""How the work is shared among the strategies, and how LNS fixes the rest of a solution."""

from array import array
from itertools import islice

import pytest
from instances_for_tests import golomb, instance_text
from search_support import worker_on

from xcsp_solver.model.atoms import at_most
from xcsp_solver.search.schedule import Schedule
from xcsp_solver.search.strategies.strategy import Strategy


class Improver(Strategy):
    """Lowers the best cost by `gain` in one step out of `period`."""

    name = "improver"

    def __init__(self, state, gain, period):
        super().__init__(state)
        self.gain, self.period, self.n_steps = gain, period, 0

    def step(self):
        self.n_steps += 1
        if self.n_steps % self.period == 0:
            self.state.incumbent.cost -= self.gain


def test_a_few_large_gains_earn_more_work_than_many_small_ones():
    state = worker_on(golomb(6)).state
    state.incumbent.solution, state.incumbent.cost = array("q"), 10**9
    striding, creeping, idle = Improver(state, 1000, 10), Improver(state, 1, 1), Improver(state, 0, 1)
    schedule = Schedule(state, [striding, creeping, idle])
    for _ in range(2000):
        schedule.step()
    assert striding.n_steps > 3 * creeping.n_steps
    assert idle.n_steps > 250


@pytest.mark.parametrize(("search", "gives_way"), [("auto", True), ("restarts", False)])
def test_restart_search_gives_way_on_a_huge_tree_unless_it_is_the_only_prover(search, gives_way):
    worker = worker_on(golomb(16), search=search)
    for _ in islice(worker.solutions(), 20_000):
        if worker.state.main.tree.n_failures > 8000:
            break
    assert worker.state.incumbent.solution is not None
    assert (worker.state.hope_of_proof < 0.6) == gives_way


@pytest.mark.parametrize("most", [0, 7, 25, 36])
@pytest.mark.parametrize("seed", range(5))
def test_fixing_in_batches_keeps_as_many_values_as_fit(most, seed):
    variables = '<array id="x" size="[40]"> 0 1 </array> <var id="total"> 0..40 </var>'
    searcher = worker_on(
        instance_text(variables, "<sum> <list> x[] </list> <condition> (le,total) </condition> </sum>")
    ).state.main
    *xs, total = searcher.network.model.variables
    freed = set(xs[:4])
    searcher.tree.prepare(searcher.brancher("wdeg"), True)
    searcher.floor.fix([at_most(total, most)])
    searcher.floor.fix_as_in(array("q", [1] * searcher.n_variables), xs, freed, seed + 1)
    ones = {x for x in xs if searcher.store.bounds(x) == (1, 1)}
    assert len(ones) == most
    assert not ones & freed
    searcher.tree.restart()
    assert {searcher.store.bounds(x) for x in xs} == {(0, 1)}


def test_a_warm_start_gets_the_credit_for_its_solution_and_not_for_a_later_bound():
    worker = worker_on(golomb(4))
    worker.warm_start(dict(zip(worker.state.model.variables, (0, 1, 4, 9), strict=True)))
    assert [found.finder for found in worker.state.incumbent.untold] == ["warm start"]
    assert worker.last_strategy() == ""
