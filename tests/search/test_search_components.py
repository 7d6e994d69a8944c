"""Independent parts get a search each."""

from instances_for_tests import instance_text
from search_support import worker_on

from xcsp_solver.search.strategies.components import ComponentSearch
from xcsp_solver.search.worker import Worker


def test_dozens_of_parts_are_solved_apart():
    parts = "".join(f"<allDifferent> x[{k}][] </allDifferent>" for k in range(30))
    objective = '<minimize type="sum"> x[][] </minimize>'
    state = worker_on(instance_text('<array id="x" size="[30][3]"> 1..5 </array>', parts, objective)).state
    search = ComponentSearch(state, Worker)
    search.step()
    assert len(search.parts) == 30
    while search.share():
        search.step()
    assert state.model.objective.value_at(state.incumbent.cost) == 30 * (1 + 2 + 3)
