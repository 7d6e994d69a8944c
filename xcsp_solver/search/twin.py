"""A second network of the model, on which no bound is ever fixed and no symmetry is broken.

There a search can walk to equal and to worse solutions, and take those that symmetry breaking forbids.
"""

from xcsp_solver.posting.post import post
from xcsp_solver.search.searcher import Searcher

ROOM = 4  # the memory limit has to be so many times what is in use


class Twin:
    def __init__(self, main: Searcher) -> None:
        self._main = main
        self._size = main.n_variables + main.engine.n_propagators
        self._fits: bool | None = None
        self._searcher: Searcher | None = None
        self._is_needed = main.network.model.breaks_symmetry()

    def is_affordable(self) -> bool:
        """Whether the search has run for longer than a second network takes to post, and has room for one."""
        main, parameters = self._main, self._main.parameters
        if self._fits is None and (
            self._is_needed or main.store.work > parameters.work_before_twin * self._size
        ):
            self._fits = self.has_room()
        return bool(self._fits)

    def has_room(self) -> bool:
        main = self._main
        return (
            self._size < main.parameters.largest_twin
            and ROOM * main.setup.resident_mib() < main.setup.mem_limit
        )

    def searcher(self) -> Searcher:
        """The twin's if it is affordable, or else the main one."""
        main, setup = self._main, self._main.setup
        if self._searcher is None and self.is_affordable():
            network = post(main.network.model, setup.parameters, setup.poll, breaks_symmetry=False)
            self._searcher = Searcher(network, setup, main.structure, main.random.getrandbits(63))
        return self._searcher or main

    def unbroken(self) -> Searcher:
        """One that takes any better solution of the model, if there is room for that."""
        return self.searcher() if self._is_needed else self._main

    def work(self) -> int:
        return 0 if self._searcher is None else int(self._searcher.store.work)
