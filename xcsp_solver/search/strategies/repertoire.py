"""The neighbourhoods of one large neighbourhood search, and which comes next.

Each sizes itself so that about half of its runs finish, and is picked by its recent gain.
"""

from itertools import chain, repeat
from math import sqrt

from xcsp_solver.model.atoms import Var, value_in
from xcsp_solver.search.gains import Gains
from xcsp_solver.search.searcher import Searcher
from xcsp_solver.search.state import State
from xcsp_solver.search.strategies.neighbourhoods import Disagreement, Neighbourhood

CRAMPED_PENALTY = 8
SMALLEST_RESIZING, LARGEST_SHARE, SMALLEST_SHARE = 0.1, 0.95, 1e-4


class SizedNeighbourhood:
    def __init__(self, neighbourhood: Neighbourhood, share: float) -> None:
        self.neighbourhood = neighbourhood
        self.share = share  # of its pool, that it frees
        self.n_runs = 0
        self.work = 0
        self.gains = Gains()  # the runs that beat the current solution

    def is_cramped(self) -> bool:
        """Its runs do not finish even when it frees nothing: its pool does not decide the solution."""
        return self.share * len(self.neighbourhood.pool) < 0.5

    def resize(self, grow: bool) -> None:
        self.n_runs += 1
        factor = 1 + max(1 / sqrt(self.n_runs), SMALLEST_RESIZING)
        if grow:
            self.share = min(self.share * factor, 1 - (1 - self.share) / factor, LARGEST_SHARE)
        else:
            self.share = max(self.share / factor, 1 - (1 - self.share) * factor, SMALLEST_SHARE)


class Repertoire:
    def __init__(self, state: State) -> None:
        self.state, self.parameters = state, state.parameters.lns
        self.choices: list[SizedNeighbourhood] = []
        self.crosses = self.follows_relaxation = False

    def replace(self, neighbourhoods: list[Neighbourhood]) -> None:
        """By those of another network of the model, which take over their sizes."""
        shares = chain([choice.share for choice in self.choices], repeat(self.parameters.first_share))
        self.choices = list(map(SizedNeighbourhood, neighbourhoods, shares))
        self.crosses = self.follows_relaxation = False

    def pick(self, searcher: Searcher) -> SizedNeighbourhood:
        self._add_guided_choices(searcher)
        random = self.state.random
        rates = [choice.gains.rate() for choice in self.choices]
        if any(rates) and random.random() < self.parameters.exploitation:
            return random.choices(self.choices, rates)[0]
        return min(
            self.choices, key=lambda choice: choice.work * (CRAMPED_PENALTY if choice.is_cramped() else 1)
        )

    def record(self, choice: SizedNeighbourhood, has_gained: bool, work: int) -> None:
        choice.work += work
        choice.gains.fade(self.parameters.gain_memory)
        choice.gains.add(has_gained, work)

    def _add_guided_choices(self, searcher: Searcher) -> None:
        """Each once it has something to go by."""
        state, others = self.state, []
        xs = searcher.network.independent or searcher.network.declared

        def mate() -> dict[Var, int]:
            solution = state.random.choice(state.pool.entries).solution
            return {x: value_in(solution, x) for x in xs}

        if len(state.pool.entries) > 1 and not self.crosses:
            self.crosses, others = True, [mate]
        if state.relaxed is not None and self.parameters.follows_relaxation and not self.follows_relaxation:
            self.follows_relaxation, others = True, [*others, state.relaxed.integral_values]
        for other in others:
            self.choices.append(
                SizedNeighbourhood(Disagreement(searcher, xs, other), self.parameters.first_share)
            )
            self.choices[-1].work = min(choice.work for choice in self.choices[:-1])
