"""Lists solutions in one tree. With the declared variables first, it meets each once."""

from array import array
from collections.abc import Iterator

from xcsp_solver.search.outcome import Outcome
from xcsp_solver.search.parts import Part
from xcsp_solver.search.searcher import Searcher


class Enumeration:
    def __init__(self, searcher: Searcher) -> None:
        self.searcher = searcher
        self.declared = set(searcher.network.declared)
        self.brancher = searcher.brancher(searcher.setup.var_order or "wdeg", searcher.network.declared)
        self.n_counted = 0  # solutions that it has not given, as only their number is wanted

    def solutions(self, part: Part) -> Iterator["array[int] | None"]:
        """After each None it may be left, and `interrupt` then says what remains."""
        searcher, tree = self.searcher, self.searcher.tree
        searcher.choose_values("min", guided=False)
        is_open = part.enter(searcher, self.brancher)
        while is_open:
            outcome = searcher.run(searcher.setup.parameters.parallel.part_run, keeps_branch=True)
            is_open = outcome is not Outcome.EXHAUSTED
            if outcome is Outcome.SOLUTION:
                if searcher.setup.only_counts:
                    self.n_counted += 1
                else:
                    yield searcher.solution()
                is_open = tree.skip_solution(self.declared)
            # Below the declared variables, another network could meet the same solution twice.
            if is_open and (outcome is Outcome.SOLUTION or not self._has_fixed_declared()):
                yield None
        tree.restart()

    def _has_fixed_declared(self) -> bool:
        return all(self.searcher.store.size_of(x) == 1 for x in self.declared)

    def interrupt(self, part: Part) -> Part:
        tree = self.searcher.tree
        branch = tuple(tree.branch.decisions())
        tree.restart()
        return part._replace(branch=branch)
