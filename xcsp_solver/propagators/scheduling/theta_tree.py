"""The earliest finish of a set of tasks on one machine, kept in O(log n) a change (Vilím, CPAIOR 2004).

Leaves are in order of earliest start. White tasks are in the set, and at most one grey task joins them.
"""

from cython import bint, cclass, cfunc, exceptval, final, void
from cython.cimports.xcsp_solver.engine.types import INFINITE, Index, Value
from cython.cimports.xcsp_solver.propagators.scheduling.theta_tree import ThetaNode


@final
@cclass
class ThetaTree:
    @cfunc
    @exceptval(check=False)
    def reset(self, n_tasks: Index) -> void:
        self.n_leaves = 1
        while self.n_leaves < n_tasks:
            self.n_leaves *= 2
        self.nodes.assign(2 * self.n_leaves, ThetaNode(0, -INFINITE, 0, -INFINITE))

    @cfunc
    @exceptval(check=False)
    def set_white(self, leaf: Index, earliest: Value, length: Value) -> void:
        self._set(leaf, ThetaNode(length, earliest + length, length, earliest + length))

    @cfunc
    @exceptval(check=False)
    def set_grey(self, leaf: Index, earliest: Value, length: Value) -> void:
        self._set(leaf, ThetaNode(0, -INFINITE, length, earliest + length))

    @cfunc
    @exceptval(check=False)
    def remove(self, leaf: Index) -> void:
        self._set(leaf, ThetaNode(0, -INFINITE, 0, -INFINITE))

    @cfunc
    @exceptval(check=False)
    def _set(self, leaf: Index, node: ThetaNode) -> void:
        nodes = self.nodes.data()
        place = self.n_leaves + leaf
        nodes[place] = node
        while place > 1:
            place //= 2
            left, right = nodes + 2 * place, nodes + 2 * place + 1
            nodes[place].length = left.length + right.length
            nodes[place].finish = max(right.finish, left.finish + right.length)
            nodes[place].grey_length = max(left.grey_length + right.length, left.length + right.grey_length)
            nodes[place].grey_finish = max(
                right.grey_finish, left.finish + right.grey_length, left.grey_finish + right.length
            )

    @cfunc
    @exceptval(check=False)
    def grey_culprit(self) -> Index:
        """The leaf of the grey task that makes the finish latest. Some grey task must make it later."""
        nodes = self.nodes.data()
        place: Index = 1
        by_finish: bint = True
        while place < self.n_leaves:
            left, right = nodes + 2 * place, nodes + 2 * place + 1
            if not by_finish:
                place = 2 * place + (nodes[place].grey_length == left.length + right.grey_length)
            elif nodes[place].grey_finish == right.grey_finish:
                place = 2 * place + 1
            elif nodes[place].grey_finish == left.finish + right.grey_length:
                place, by_finish = 2 * place + 1, False
            else:
                place = 2 * place
        return place - self.n_leaves
