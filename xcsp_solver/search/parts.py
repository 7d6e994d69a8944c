"""A part of the search space: a cube, and what an interrupted search has left of it.

Régin, Rezgui and Malapert, "Embarrassingly parallel search", CP 2013; Heule, Kullmann, Wieringa and Biere,
"Cube and conquer", HVC 2011. The branch at an interruption encodes increasing nogoods, which exclude exactly
what was searched. So a part can go on anywhere, and be cut at any positive decision.
"""

from __future__ import annotations

from typing import NamedTuple

from xcsp_solver.model.atoms import Atom, negation
from xcsp_solver.nogoods.sequence import Decision
from xcsp_solver.search.branching.brancher import Brancher
from xcsp_solver.search.searcher import Searcher


class Part(NamedTuple):
    cube: tuple[Atom, ...] = ()
    branch: tuple[Decision, ...] = ()
    work: int = 0  # since it was last cut

    def halves(self) -> tuple[Part, Part] | None:
        """The side of its first positive decision, and the other side, which is untouched."""
        for place, decision in enumerate(self.branch):
            if decision.positive:
                above = (*self.cube, *(refutation.atom for refutation in self.branch[:place]))
                return (
                    Part((*above, decision.atom), self.branch[place + 1 :]),
                    Part((*above, negation(decision.atom))),
                )
        return None

    def enter(self, searcher: Searcher, brancher: Brancher) -> bool:
        """Prepares a run without learning, which fixes nothing at the root. False if the cube fails."""
        searcher.tree.prepare(brancher, False)
        searcher.floor.lay()
        if searcher.floor.fix(self.cube):
            return False
        searcher.tree.retrace(self.branch)
        return True
