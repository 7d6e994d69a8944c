"""Probing at the root: a value or a bound whose propagation fails is removed for good."""

from xcsp_solver.model.atoms import EQUAL, Atom, at_least, at_most, negation
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.strategy import Strategy

WORK_PER_PROBE = 200  # outside the engine
EDGE = 8  # a wide domain is probed on the eighth at each end


class Probing(Strategy):
    """Goes over the declared variables, smallest first, and again for as long as that removes something."""

    name = "probing"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.pending = sorted(state.network.declared, key=state.store.size_of, reverse=True)
        self.pending += [x for x in state.network.auxiliary if self._straddles_zero(x)]
        self.n_removed = 0  # in this pass
        self.n_idle_turns = 0

    def share(self) -> float:
        return 0.5 / (1 + self.n_idle_turns) ** 2 if self.pending else 0.0

    def step(self) -> None:
        state, store, engine = self.state, self.state.store, self.state.engine
        deadline, n_removed = store.work + state.parameters.search.probing_turn, self.n_removed
        store.explaining = False
        while self.pending and store.work < deadline and not engine.infeasible:
            for atom in self._atoms(self.pending.pop()):
                store.spend(WORK_PER_PROBE)
                if store.truth_of(atom) is None and not engine.infeasible:
                    holds = engine.push(atom)
                    engine.pop_to(0)
                    if not holds:
                        self.n_removed += 1
                        engine.add_fact(negation(atom))
                        engine.settle()
        self.n_idle_turns = self.n_idle_turns + 1 if self.n_removed == n_removed else 0
        if not self.pending and self.n_removed:
            self.pending, self.n_removed = state.network.declared[::-1], 0

    def _straddles_zero(self, x: int) -> bool:
        low, high = self.state.store.bounds(x)
        return bool(low < 0 < high)

    def _atoms(self, x: int) -> list[Atom]:
        store = self.state.store
        if store.size_of(x) <= self.state.parameters.search.largest_probed_domain:
            return [(x, EQUAL, value) for value in store.values_of(x)]
        if self._straddles_zero(x):
            return [at_most(x, 0), at_least(x, 0)]
        low, high = store.bounds(x)
        return [at_most(x, low + (high - low) // EDGE), at_least(x, high - (high - low) // EDGE)]
