"""The decisions and refutations that lead to the current node."""

from cython import bint, cclass, cfunc, declare, double, exceptval, final, void
from cython.cimports.libc.math import exp, fabs, log
from cython.cimports.xcsp_solver.engine.atoms import Atom, atom_as_tuple, negation
from cython.cimports.xcsp_solver.engine.types import Index, Value
from cython.cimports.xcsp_solver.search.branch import Move, last_decision

from xcsp_solver.nogoods.sequence import Decision

LOG_OF_NOTHING = declare(double, -1e9)


@final
@cclass
class Branch:
    @cfunc
    @exceptval(check=False)
    def decide(self, atom: Atom, n_alternatives: Value) -> void:
        above = 0.0 if self.level_starts.empty() else last_decision(self).log_share
        self.level_starts.push_back(self.moves.size())
        self.moves.push_back(
            Move(atom, True, False, above - log(n_alternatives) if n_alternatives > 1 else above)
        )

    @cfunc
    @exceptval(check=False)
    def refute(self, decision: Move, failed_at_once: bint) -> void:
        self.moves.push_back(Move(negation(decision.atom), False, failed_at_once, decision.log_share))

    @cfunc
    @exceptval(check=False)
    def cut_to(self, n_levels: Index) -> void:
        self.moves.resize(self.level_starts[n_levels])
        self.level_starts.resize(n_levels)

    def decisions(self) -> list[Decision]:
        moves = self.moves.data()
        return [
            Decision(atom_as_tuple(moves[k].atom), moves[k].positive, moves[k].failed_at_once)
            for k in range(self.moves.size())
        ]

    def log_refuted_share(self) -> float:
        """The logarithm of the part of the search space that it has refuted, roughly."""
        total = LOG_OF_NOTHING
        for move in self.moves:
            if not move.positive:
                total = max(total, move.log_share) + log(1 + exp(-fabs(total - move.log_share)))
        return total
